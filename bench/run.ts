// npm run bench -- [--runs N] [--write] [SECTION...]
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { ensureEnvironment, toolsFolder } from "../scripts/tool-environment.ts";
import { environment, python, type Row, run, type Section, work } from "./harness.ts";
import { cold } from "./sections/cold.ts";
import { editing } from "./sections/edits.ts";
import { fastavro } from "./sections/fastavro.ts";
import { manifest } from "./sections/manifest.ts";
import { pip } from "./sections/pip.ts";
import { scale } from "./sections/scale.ts";

const SECTIONS: Record<string, Section> = { cold, fastavro, editing, pip, scale, manifest };
const PEERS = ["setuptools", "cython", "meson-python", "meson", "ninja"];
const PAGE = "docs/performance.md";

function duration(seconds: number): string {
  const units = [
    ["s", 1],
    ["ms", 1e3],
    ["µs", 1e6],
    ["ns", 1e9],
  ] as const;
  const [unit, scale] = units.find(([, factor]) => seconds * factor >= 1) ?? units[3];
  return `${Number((seconds * scale).toPrecision(3))} ${unit}`;
}

function table(rows: readonly Row[]): string {
  const lines = rows.map(({ work, ours, unit, peer = "", theirs, remark }) => {
    const own = (unit ? `${ours.toFixed(0)} ${unit}` : duration(ours)) + (remark ? ` (${remark})` : "");
    return [work, own, peer, theirs ? duration(theirs) : "", theirs ? `${(theirs / ours).toFixed(2)}×` : ""];
  });
  const head = [
    ["Work", "pyxbuild", "Beside", "Its time", "Its time ÷ pyxbuild's"],
    ["---", "---:", "---", "---:", "---:"],
  ];
  return [...head, ...lines].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

async function machine(): Promise<string> {
  const code = `import importlib.metadata as m, platform; print(f"CPython {platform.python_version()}", *(f"{n} {m.version(n)}" for n in ${JSON.stringify(PEERS)}), sep=", ")`;
  const [compiler] = (await run([environment.CC, "--version"])).stdout.split("\n");
  return `${availableParallelism()} cores of ${cpus()[0]?.model.trim()}; ${compiler}; Node ${process.versions.node}; ${(await run([python, "-c", code])).stdout}.`;
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { runs: { type: "string", default: "3" }, write: { type: "boolean" } },
});
const unknown = positionals.filter((name) => !SECTIONS[name]);
if (unknown.length > 0)
  throw new Error(`no section ${unknown.join(", ")}; there are ${Object.keys(SECTIONS).join(", ")}`);

// Without its receipt the environment is brought up to the peers' current releases.
rmSync(join(toolsFolder, "bench", "requirements.txt"), { force: true });
ensureEnvironment("bench", ["--upgrade", ...PEERS]);
mkdirSync(work, { recursive: true });

const resultsFile = join(work, "results.json");
const results: Record<string, Row[]> =
  positionals.length > 0 && existsSync(resultsFile) ? JSON.parse(readFileSync(resultsFile, "utf8")) : {};
for (const [name, section] of Object.entries(SECTIONS)) {
  if (positionals.length > 0 && !positionals.includes(name)) continue;
  console.error(`${name}:`);
  results[name] = await section(Number(values.runs));
  writeFileSync(resultsFile, JSON.stringify(results));
}

const report = `${table(Object.keys(SECTIONS).flatMap((name) => results[name] ?? []))}\n\n${await machine()}`;
console.log(report);
if (values.write)
  writeFileSync(
    PAGE,
    readFileSync(PAGE, "utf8").replace(/(?<=<!-- bench -->\n).*(?=<!-- \/bench -->)/s, () => `${report}\n`),
  );
