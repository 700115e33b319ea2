// Every way in which pyxbuild's archives may differ from a project's own, and why.
import { fileURLToPath } from "node:url";
import type { Archives } from "./own-build.ts";
import type { Workspace } from "./workspace.ts";

export interface Explanation {
  /** For lines of describe_archives.py, led by `+` where only pyxbuild has them and by `-` where only the project does. */
  readonly matches: RegExp;
  /** Default: any. */
  readonly projects?: readonly string[];
  readonly what: string;
  readonly why: string;
}

export const EXPLANATIONS: readonly Explanation[] = [];

export function explanationOf(difference: string, project: string): Explanation | undefined {
  return EXPLANATIONS.find(
    ({ matches, projects }) => matches.test(difference) && (projects?.includes(project) ?? true),
  );
}

export async function differencesBetween(space: Workspace, own: Archives, ours: Archives): Promise<string[]> {
  const script = fileURLToPath(new URL("describe_archives.py", import.meta.url));
  const describe = async ({ sdist, wheel }: Archives) =>
    new Set((await space.run([space.python, "-X", "utf8", script, sdist, wheel])).split(/\r?\n/));
  const [before, after] = [await describe(own), await describe(ours)];
  return [
    ...[...before].filter((line) => !after.has(line)).map((line) => `-${line}`),
    ...[...after].filter((line) => !before.has(line)).map((line) => `+${line}`),
  ];
}
