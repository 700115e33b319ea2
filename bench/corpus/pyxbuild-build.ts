// Migrates a project with `pyxbuild init`, and builds it.
import { appendFileSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { hashFile, hashValue } from "../../src/base/digest.ts";
import type { Migration } from "../../src/migrate/migrate.ts";
import { type Archives, archivesIn } from "./own-build.ts";
import type { Edit } from "./projects.ts";
import type { Workspace } from "./workspace.ts";

const dist = fileURLToPath(new URL("../../dist", import.meta.url));

/** Results are kept for as long as the command under test stays the same. */
export function commandDigest(): string {
  const files = readdirSync(dist, { recursive: true, encoding: "utf8" }).filter(
    (name) => /\.(m?js|py)$/.test(name) && statSync(join(dist, name)).isFile(),
  );
  return hashValue(files.sort().map((name) => hashFile(join(dist, name))));
}

export function runPyxbuild(space: Workspace, tree: string, args: readonly string[], alsoGood = 0): Promise<string> {
  const command = [process.execPath, join(dist, "cli.js"), ...args, "--python", space.python];
  return space.run(command, { cwd: tree, env: space.project.env }, alsoGood);
}

function applyEdits(tree: string, edits: readonly Edit[]): void {
  const file = join(tree, "pyproject.toml");
  for (const { what, from, to } of edits) {
    const text = readFileSync(file, "utf8");
    if (!text.includes(from)) throw new Error(`the edit "${what}" no longer applies to ${file}`);
    writeFileSync(
      file,
      text.replace(from, () => to),
    );
  }
}

/** A fresh tree at `destination`, after `init` and the project's edits, and what `init` said. */
export async function initialise(
  space: Workspace,
  destination: string,
): Promise<Pick<Migration, "leftovers" | "compared">> {
  const { edits = [] } = space.project;
  await space.environment();
  const tree = await space.freshTree(destination);
  applyEdits(
    tree,
    edits.filter(({ beforeInit }) => beforeInit),
  );
  const later = edits.filter(({ beforeInit }) => !beforeInit);
  const { leftovers, compared } = JSON.parse(
    await runPyxbuild(space, tree, ["init", "--json"], later.length > 0 ? 1 : 0),
  );
  applyEdits(tree, later);
  return { leftovers, compared };
}

export async function migratedTree(space: Workspace, destination: string): Promise<string> {
  await initialise(space, destination);
  return destination;
}

async function archivesOf(space: Workspace, name: string, inputs: unknown, makeTree: () => Promise<string>) {
  const out = space.path(`${name}-dist`);
  await space.step(`${name}-build`, [await space.environment(), commandDigest(), inputs], async () => {
    rmSync(out, { recursive: true, force: true });
    // `check` builds the wheel from the sdist, which shows that the sdist is complete.
    await runPyxbuild(space, await makeTree(), ["check", "--out-dir", out]);
    return true;
  });
  return archivesIn(out);
}

export function migratedArchives(space: Workspace): Promise<Archives> {
  return archivesOf(space, "migrated", space.project.edits, () => migratedTree(space, space.path("migrated")));
}

export function byHandArchives(space: Workspace, table: string): Promise<Archives> {
  return archivesOf(space, "by-hand", table, async () => {
    const tree = await space.freshTree(space.path("by-hand"));
    appendFileSync(join(tree, "pyproject.toml"), `\n${table}`);
    return tree;
  });
}

/** Builds a fresh tree, from the cache where it can, and has `--verify` run every task again. Throws if one differs. */
export async function verifyResults(space: Workspace): Promise<string> {
  const tree = await migratedTree(space, space.path("verified"));
  const count = async (status: string, ...flags: string[]) => {
    const { tasks } = JSON.parse(await runPyxbuild(space, tree, ["build", "--json", ...flags]));
    return (tasks as { status: string }[]).filter((task) => task.status === status).length;
  };
  const cached = await count("cached");
  return `${await count("ran", "--verify")} tasks gave the same again; ${cached} of them had come from the cache`;
}
