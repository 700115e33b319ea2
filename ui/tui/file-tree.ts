// The manifest as the rows of a tree.
import type { ManifestEntry } from "../../src/model/sources.ts";

export interface TreeNode {
  readonly path: string;
  readonly name: string;
  readonly depth: number;
  readonly parent?: TreeNode;
  /** Set for a file. */
  readonly entry?: ManifestEntry;
  readonly children: Map<string, TreeNode>;
  /** Of the files here and below that are in the sdist. */
  size: number;
  included: number;
  leftOut: number;
}

export function buildTree(entries: readonly ManifestEntry[]): TreeNode {
  const empty = () => ({ children: new Map(), size: 0, included: 0, leftOut: 0 });
  const root: TreeNode = { path: "", name: "", depth: -1, ...empty() };
  for (const entry of entries) {
    const names = entry.path.split("/").filter(Boolean);
    let node = root;
    for (const [depth, name] of names.entries()) {
      const child = node.children.get(name) ?? {
        path: names.slice(0, depth + 1).join("/"),
        name,
        depth,
        parent: node,
        entry: depth === names.length - 1 ? entry : undefined,
        ...empty(),
      };
      node.children.set(name, child);
      node = child;
    }
    for (let above: TreeNode | undefined = node; above; above = above.parent) {
      above[entry.included ? "included" : "leftOut"]++;
      if (entry.included) above.size += entry.size;
    }
  }
  return root;
}

/** Folders before files, without what lies in a closed folder. */
export function visibleRows(root: TreeNode, isOpen: (folder: TreeNode) => boolean): TreeNode[] {
  const rows: TreeNode[] = [];
  const visit = ({ children }: TreeNode) => {
    const order = (a: TreeNode, b: TreeNode) => Number(!!a.entry) - Number(!!b.entry) || (a.name < b.name ? -1 : 1);
    for (const child of [...children.values()].sort(order)) {
      rows.push(child);
      if (isOpen(child)) visit(child);
    }
  };
  visit(root);
  return rows;
}
