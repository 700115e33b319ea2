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
  ["index.ts", "abi", "check", "editable", "export", "migrate", "watch"],
  ["ui"],
  ["cli"],
];

const files = ["src", "ui"].flatMap((top) =>
  readdirSync(join(repository, top), { recursive: true, encoding: "utf8" })
    .filter((name) => /\.tsx?$/.test(name))
    .map((name) => {
      const path = `${top}/${toPosix(name)}`;
      const text = readFileSync(join(repository, path), "utf8");
      const imports = [...text.matchAll(/(?:from |import\(|^import )["`]([^"`]+)["`]/gm)].map(
        (match) => match[1] as string,
      );
      return { path, text, imports };
    }),
);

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
  const edges = files.flatMap(({ path, imports }) =>
    imports
      .filter((target) => target.startsWith("."))
      .map((target) => [path, posix.join(posix.dirname(path), target)] as const),
  );
  expect(edges.length).toBeGreaterThan(files.length);
  expect(edges.filter(([from, to]) => /^(src|ui)\//.test(to) && !mayImport(partOf(from), partOf(to)))).toEqual([]);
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
