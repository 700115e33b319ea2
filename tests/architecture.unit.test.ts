import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { toPosix } from "../src/base/paths.ts";
import { repository } from "./support/project.ts";

/** A part imports only from itself and from the rows above its own. */
const ORDER = [
  ["base"],
  ["model"],
  ["config"],
  ["sources"],
  ["binary"],
  ["engine"],
  ["toolchain"],
  ["uses"],
  ["archive"],
  ["steps"],
  ["outputs"],
  ["build"],
  ["release"],
  ["index.ts", "abi", "check", "editable", "export", "migrate", "watch"],
  ["run"],
  ["ui"],
  ["cli"],
];

const MOST_LOOSE_FILES = 16;

function sourcesBelow(...folders: string[]): string[] {
  return folders.flatMap((top) =>
    readdirSync(join(repository, top), { recursive: true, encoding: "utf8" })
      .filter((name) => /\.(tsx?|c?js|py|sh)$/.test(name))
      .map((name) => `${top}/${toPosix(name)}`),
  );
}

const sources = sourcesBelow("src", "ui").map((path) => ({ path, text: readFileSync(join(repository, path), "utf8") }));
const files = sources.filter(({ path }) => /\.tsx?$/.test(path));

type Edge = readonly [from: string, to: string];

/** Imports inside functions count too. */
function importEdges({ path, text }: (typeof files)[number]): Edge[] {
  const targets = [...text.matchAll(/(?:from |import\(|^import )["`](\.[^"`]+)["`]/gm)];
  return targets.map(([, target = ""]) => [path, posix.join(posix.dirname(path), target)]);
}

const typeScriptEdges = files.flatMap(importEdges);

/** An `import type` is gone by the time that the code runs. */
const runTimeEdges = files.flatMap(({ path, text }) =>
  importEdges({ path, text: text.replace(/^(import|export) type \{[^;]*;/gm, "") }),
);

/** The dotted names that Python text may import: `from a import b` gives `a` and `a.b`. */
function pythonImports(text: string): string[] {
  const names = (list: string) => list.split(",").flatMap((item) => /[\w.]+/.exec(item) ?? []);
  return [...text.matchAll(/^ *(?:from (\S+) )?import (\([^)]*|.*)/gm)].flatMap(([, from, list = ""]) =>
    from ? [from, ...names(list).map((name) => `${from.replace(/\.$/, "")}.${name}`)] : names(list),
  );
}

const pythonEdges = sources
  .filter(({ path }) => path.endsWith(".py"))
  .flatMap(({ path, text }) =>
    pythonImports(text).flatMap((name) => {
      const dots = name.length - name.replace(/^\.+/, "").length;
      const start = dots > 0 ? posix.join(path, "../".repeat(dots)) : "src/python";
      const module = posix.join(start, name.slice(dots).replaceAll(".", "/"));
      const found = sources.filter((file) => [`${module}.py`, posix.join(module, "__init__.py")].includes(file.path));
      return found.map((file): Edge => [path, file.path]);
    }),
  );

/** One line for each import that leads back to a file on the way to it. */
function cycles(edges: readonly Edge[]): string[] {
  const visited = new Set<string>();
  const visit = (file: string, trail: string[]): string[] => {
    if (trail.includes(file)) return [[...trail.slice(trail.indexOf(file)), file].join(" -> ")];
    if (visited.has(file)) return [];
    visited.add(file);
    return edges.flatMap(([from, to]) => (from === file ? visit(to, [...trail, file]) : []));
  };
  return [...new Set(edges.flatMap(([from]) => visit(from, [])))];
}

const partOf = (path: string) => (path.startsWith("src/") ? path.split("/")[1] : path.split("/")[0]) as string;
const rankOf = (part: string) => ORDER.findIndex((row) => row.includes(part));

function mayImport(from: string, to: string): boolean {
  if (from === "ui") return ["ui", "base", "model"].includes(to);
  return from === to || rankOf(to) < rankOf(from);
}

test("every part has a place in the order", () => {
  expect([...new Set(files.map(({ path }) => partOf(path)))].sort()).toEqual(ORDER.flat().sort());
});

test("imports run one way", () => {
  expect(typeScriptEdges.length).toBeGreaterThan(files.length);
  expect(
    typeScriptEdges.filter(([from, to]) => /^(src|ui)\//.test(to) && !mayImport(partOf(from), partOf(to))),
  ).toEqual([]);
});

test.each([
  ["TypeScript", runTimeEdges],
  ["Python", pythonEdges],
])("no %s file imports itself, however indirectly", (_, edges) => {
  expect(edges.length).toBeGreaterThan(5);
  expect(cycles(edges)).toEqual([]);
});

test(`no folder holds more than ${MOST_LOOSE_FILES} loose source files`, () => {
  const folders = sourcesBelow("src", "ui", "scripts", "bench", "tests").map((path) => posix.dirname(path));
  const crowded = folders.filter((folder) => folders.filter((other) => other === folder).length > MOST_LOOSE_FILES);
  // A command's file is found by its name, so those stay side by side.
  expect([...new Set(crowded)].filter((folder) => folder !== "src/cli/commands")).toEqual([]);
});

test("programs start in one place", () => {
  const starters = files.filter(({ text }) => /"execa"|"node:child_process"/.test(text));
  expect(starters.map(({ path }) => path)).toEqual(["src/base/process.ts", "src/base/watchdog.ts"]);
});

test("only the command line reads argv or exits", () => {
  const offenders = files.filter(
    ({ path, text }) => partOf(path) !== "cli" && /process\.(argv|exit\(|exitCode)/.test(text),
  );
  expect(offenders.map(({ path }) => path)).toEqual([]);
});
