// Running, timing and checking the builds of every tool in one environment.
import { mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { delimiter, dirname, join, resolve } from "node:path";
import { execa, type Options } from "execa";
import { toolPath } from "../scripts/tool-environment.ts";

export const work = resolve("build/bench");
export const python = toolPath("python", "bench");
export const cli = resolve("dist/cli.js");
const cache = join(work, "cache");

export const environment = {
  VIRTUAL_ENV: dirname(dirname(python)),
  PATH: [dirname(python), process.env.PATH].join(delimiter),
  PYXBUILD_CACHE_DIR: cache,
  // Naming the compiler also stops Meson from picking up ccache by itself.
  CC: process.env.CC ?? "gcc",
  CCACHE_DISABLE: "1",
  // Loading extra certificates would slow `node -e 0`, and so flatter the comparison with it.
  NODE_EXTRA_CA_CERTS: undefined,
  BENCH_USAGE_FILE: join(work, "usage.json"),
};

export interface Row {
  readonly work: string;
  readonly ours: number;
  readonly unit?: "MB";
  readonly peer?: string;
  readonly theirs?: number;
  readonly remark?: string;
}

/** `runs` is how many samples each median takes. */
export type Section = (runs: number) => Promise<Row[]>;

type RunOptions = Pick<Options, "cwd" | "env">;

export function run([program = "", ...args]: readonly string[], { cwd, env }: RunOptions = {}) {
  return execa(program, args, { cwd, env: { ...environment, ...env }, stdin: "ignore" });
}

/** Wall-clock seconds. */
export async function timed(argv: readonly string[], options: RunOptions = {}): Promise<number> {
  const start = performance.now();
  await run(argv, options);
  return (performance.now() - start) / 1000;
}

export const pyxbuild = (...args: string[]) => [process.execPath, cli, ...args];

/** The same, leaving its use of the machine for `lastUsage`. */
export const watchedPyxbuild = (...args: string[]) => [
  process.execPath,
  "--require",
  resolve("bench/usage.cjs"),
  cli,
  ...args,
];

export function lastUsage(): { cpuSeconds: number; megabytes: number } {
  return JSON.parse(readFileSync(environment.BENCH_USAGE_FILE, "utf8"));
}

/** A backend's own hook, with no front end and no isolation to pay for. */
export function hook(backend: string, name: string, interpreter = python): string[] {
  return [interpreter, "-c", `import os, ${backend}; os.makedirs("dist", exist_ok=True); ${backend}.${name}("dist")`];
}

export function emptyCache(): void {
  rmSync(cache, { recursive: true, force: true });
}

function median(samples: readonly number[]): number {
  const sorted = samples.toSorted((a, b) => a - b);
  return ((sorted[(sorted.length - 1) >> 1] as number) + (sorted[sorted.length >> 1] as number)) / 2;
}

/** Takes the sides in turn, so that a change in the machine's speed falls on all alike. */
export async function medians<Side extends string>(
  runs: number,
  sides: Record<Side, (run: number) => Promise<number>>,
) {
  const samples = (Object.keys(sides) as Side[]).map((side) => ({ side, seconds: [] as number[] }));
  for (let index = 0; index < runs; index++)
    for (const { side, seconds } of samples) seconds.push(await sides[side](index));
  for (const { side, seconds } of samples)
    console.error(
      `  ${side}: ${seconds
        .slice(0, 7)
        .map((value) => value.toPrecision(3))
        .join(" ")}`,
    );
  return Object.fromEntries(samples.map(({ side, seconds }) => [side, median(seconds)])) as Record<Side, number>;
}

/** Installs the project's one wheel into a folder of its own, and returns that. */
export async function installWheel(project: string): Promise<string> {
  const target = `${project}-installed`;
  const [wheel = ""] = readdirSync(join(project, "dist")).filter((name) => name.endsWith(".whl"));
  rmSync(target, { recursive: true, force: true });
  mkdirSync(target);
  await run([
    python,
    "-m",
    "pip",
    "install",
    "--no-index",
    "--no-deps",
    "--target",
    target,
    join(project, "dist", wheel),
  ]);
  return target;
}

export async function exercise(importRoot: string, ...args: string[]): Promise<string> {
  return (await run([python, resolve("bench/exercise.py"), ...args], { env: { PYTHONPATH: importRoot } })).stdout;
}
