// The sdist as a tree, with the rule that decided each file.
import { useMemo, useState } from "react";
import type { ManifestEntry } from "../../../src/model/sources.ts";
import type { TuiHost } from "../../../src/model/tui.ts";
import { diagnosticLines, formatLocation } from "../../diagnostic.ts";
import { Line, Lines, useDisplay } from "../../display.tsx";
import { formatSize, plural, printable } from "../../format.ts";
import type { Palette } from "../../palette.ts";
import { useAnswer } from "../answer.ts";
import { buildTree, type TreeNode, visibleRows } from "../file-tree.ts";
import { type Hint, Notice, Rows, Rule, Screen, useBody, wrapped } from "../frame.tsx";
import { dispatch, editedText, useKeys } from "../keys.tsx";
import { clamp, moved, overflowNote, useScrollTop } from "../scroll.ts";

const ABOUT_ROWS = 3;

function verdict({ entry, included, leftOut, size }: TreeNode, paint: Palette): string {
  if (!entry)
    return `${plural(included, "file")} in the sdist, ${formatSize(size)}${leftOut ? `; ${leftOut} left out` : ""}`;
  const state = entry.included ? paint.good("In the sdist:") : paint.warn("Left out:");
  if (!entry.step) return `${state} no rule selects it`;
  const { effect, by, at } = entry.step;
  return `${state} ${effect} by ${printable(by)}${at ? paint.dim(`  ${formatLocation({ ...at, column: undefined })}`) : ""}`;
}

function TreeRow({ node, open, selected }: { node: TreeNode; open: boolean; selected: boolean }) {
  const { paint } = useDisplay();
  const { entry, included } = node;
  const mark = entry ? (included ? " " : "-") : open ? "▾" : "▸";
  const name = printable(node.name) + (entry ? "" : "/");
  const tone = selected ? paint.bold : !included ? paint.dim : entry ? String : paint.accent;
  const note = !included ? "left out" : entry ? "" : plural(included, "file");
  const size = entry || included ? formatSize(entry?.size ?? node.size) : "";
  const lead = `${selected ? paint.accent("›") : " "} ${paint.dim(size.padStart(8))}  ${"  ".repeat(node.depth)}`;
  return <Line>{`${lead}${paint.dim(mark)} ${tone(name)}  ${paint.dim(note)}`}</Line>;
}

function matching(entries: readonly ManifestEntry[], filter: string, withLeftOut: boolean): ManifestEntry[] {
  const fold = (text: string) => text.normalize("NFC").toLowerCase();
  const wanted = fold(filter);
  return entries.filter(({ path, included }) => (included || withLeftOut) && fold(path).includes(wanted));
}

export function ManifestScreen({ active, host }: { active: boolean; host: TuiHost }) {
  const { paint } = useDisplay();
  const { width, height } = useBody();
  const [reloads, setReloads] = useState(0);
  // biome-ignore lint/correctness/useExhaustiveDependencies: a reload is what asks again
  const ask = useMemo(() => (active ? () => host.manifest() : undefined), [active, host, reloads]);
  const { value: entries, problems } = useAnswer(ask);
  const [filter, setFilter] = useState("");
  const [typing, setTyping] = useState(false);
  const [withLeftOut, setWithLeftOut] = useState(false);
  const [folds, setFolds] = useState<ReadonlyMap<string, boolean>>(new Map());
  const [selectedPath, setSelectedPath] = useState("");

  const tree = useMemo(() => buildTree(matching(entries ?? [], filter, withLeftOut)), [entries, filter, withLeftOut]);
  const { rows, isOpen } = useMemo(() => {
    // A big folder starts closed, unless the reader is searching.
    const startsOpen = (node: TreeNode) => filter !== "" || (node.included > 0 && node.children.size <= 20);
    const isOpen = (node: TreeNode) => folds.get(node.path) ?? startsOpen(node);
    return { rows: visibleRows(tree, isOpen), isOpen };
  }, [tree, folds, filter]);
  const found = rows.findIndex(({ path }) => path === selectedPath);
  const cursor = Math.max(0, found < 0 && filter ? rows.findIndex(({ entry }) => entry) : found);
  const selected = rows[cursor];
  const listRows = Math.max(1, height - 2 - ABOUT_ROWS);
  const top = useScrollTop(cursor, rows.length, listRows);

  const select = (node: TreeNode | undefined) => node && setSelectedPath(node.path);
  const fold = (open: boolean) => selected && setFolds(new Map(folds).set(selected.path, open));
  const search = (text: string) => {
    setFilter(text);
    setFolds(new Map());
    if (text) setSelectedPath("");
  };
  useKeys(active, (key) => {
    if (typing) {
      if (["enter", "escape", "up", "down"].includes(key)) setTyping(false);
      const text = key === "escape" ? "" : editedText(filter, key);
      if (text !== filter) search(text);
      return true;
    }
    const next = moved(key, cursor, rows.length - 1, listRows);
    if (next !== undefined) select(rows[next]);
    const isOpenFolder = selected && !selected.entry && isOpen(selected);
    const close = () => (isOpenFolder ? fold(false) : selected?.depth && select(selected.parent));
    const open = () => (isOpenFolder ? select(rows[clamp(cursor + 1, 0, rows.length - 1)]) : fold(true));
    const nextFolder = () => select([...rows.slice(cursor + 1), ...rows].find(({ entry }) => !entry));
    return dispatch(key, {
      "/": () => setTyping(true),
      escape: filter ? () => search("") : undefined,
      a: () => setWithLeftOut(!withLeftOut),
      r: () => setReloads(reloads + 1),
      " ": () => fold(!isOpenFolder),
      enter: () => fold(!isOpenFolder),
      tab: nextFolder,
      left: close,
      h: close,
      right: open,
      l: open,
    });
  });
  if (!active) return null;
  if (problems)
    return (
      <Notice hints={[["r", "try again"]]} lines={problems.flatMap((problem) => diagnosticLines(problem, paint))} />
    );
  if (!entries) return <Notice lines={[paint.dim("Reading the manifest…")]} />;

  const totals = `${plural(tree.included, "file")}, ${formatSize(tree.size)}${withLeftOut ? `; ${tree.leftOut} left out` : ""}`;
  const about = selected ? [paint.bold(printable(selected.path)), verdict(selected, paint)] : [];
  const hints: Hint[] = [typing ? ["enter", "done"] : ["/", "filter"]];
  if (typing || filter) hints.push(["esc", "clear"]);
  if (!typing) hints.push(["a", withLeftOut ? "hide left out" : "show left out"], ["space", "fold"], ["r", "reload"]);
  return (
    <Screen hints={hints} typing={typing}>
      <Rule
        title={filter || typing ? `Filter: ${filter}${typing ? "▏" : ""}` : "Sdist"}
        note={totals}
        focused={typing}
      />
      <Rows height={listRows}>
        {rows.slice(top, top + listRows).map((node) => (
          <TreeRow key={node.path} node={node} open={isOpen(node)} selected={node === selected} />
        ))}
        {!selected && <Line>{paint.dim(`  Nothing matches${withLeftOut ? "" : " in the sdist"}.`)}</Line>}
      </Rows>
      <Rule note={overflowNote(top, rows.length, listRows)} />
      <Lines lines={about.flatMap((line) => wrapped(line, width)).slice(-ABOUT_ROWS)} />
    </Screen>
  );
}
