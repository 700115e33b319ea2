// npm run stubs -- [--work DIR] [PROJECT...]
// Generates the stubs of real projects, and holds them against stubtest, mypy and pyright.
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { parse, stringify } from "smol-toml";
import { testRequirements, toolPath } from "../../scripts/tool-environment.ts";
import { projectNamed } from "../corpus/projects.ts";
import { migratedTree, runPyxbuild } from "../corpus/pyxbuild-build.ts";
import { DEFAULT_WORK, onlyFile, Workspace } from "../corpus/workspace.ts";
import { wrongLines } from "./type-checkers.ts";

const LEAST_PASSING = 0.95;

/** An import, a call that works, and one that raises TypeError. */
const CALLS: Record<string, readonly [string, string, string]> = {
  cytoolz: ["from cytoolz.itertoolz import take", "take(2, [1, 2, 3])", 'take("2", [1, 2, 3])'],
  msgpack: ["from msgpack._cmsgpack import Unpacker", "Unpacker(read_size=16)", 'Unpacker(read_size="16")'],
  pyroaring: ["from pyroaring import BitMap", "BitMap([1]).add(2)", 'BitMap([1]).add("2")'],
  cftime: ["from cftime import datetime", "datetime(2000, 1, 2)", 'datetime("2000", 1, 2)'],
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { work: { type: "string", default: DEFAULT_WORK } },
});

// Leaving through exit() also ends the build that is running.
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(130));

/** Builds a wheel with generated stubs in place of the project's own. Returns the names of its modules. */
async function buildWithStubs(space: Workspace, tree: string): Promise<string[]> {
  await migratedTree(space, tree);
  for (const name of readdirSync(tree, { recursive: true, encoding: "utf8" }))
    if (/\.pyi$|py\.typed$/.test(name)) rmSync(join(tree, name));
  const file = join(tree, "pyproject.toml");
  const config = parse(readFileSync(file, "utf8")) as { tool: { pyxbuild: { cython?: object } } };
  config.tool.pyxbuild.cython = { ...config.tool.pyxbuild.cython, stubs: true };
  writeFileSync(file, stringify(config));
  const { binaries } = JSON.parse(await runPyxbuild(space, tree, ["build", "--wheel", "--profile", "dev", "--json"]));
  return (binaries as { kind: string; name: string }[]).flatMap(({ kind, name }) => (kind === "extension" ? name : []));
}

async function installWithMypy(space: Workspace, wheel: string): Promise<string> {
  const python = space.python.replace(space.path("env"), () => space.path("stubs-env"));
  const mypy = testRequirements().filter((line) => line.startsWith("mypy=="));
  await space.run([toolPath("uv"), "venv", "--clear", "--python", space.python, space.path("stubs-env")]);
  await space.run([toolPath("uv"), "pip", "install", "--python", python, wheel, ...mypy]);
  return python;
}

async function measure(space: Workspace): Promise<boolean> {
  const { name, version } = space.project;
  const calls = CALLS[name];
  if (!calls) throw new Error(`${name} is not one of ${Object.keys(CALLS).join(", ")}`);
  const tree = space.path("stubs");
  const modules = await buildWithStubs(space, tree);
  const python = await installWithMypy(space, onlyFile(join(tree, "dist"), ".whl"));
  const cwd = space.path("stubs-env");
  const counter = fileURLToPath(new URL("public_names.py", import.meta.url));
  const { names, failing }: Record<"names" | "failing", string[]> = JSON.parse(
    await space.run([python, counter, ...modules], { cwd }),
  );
  const share = 1 - failing.length / names.length;

  const [opening, right, wrong] = calls;
  const refused = `try:\n    ${wrong}\nexcept TypeError:\n    pass\nelse:\n    raise SystemExit("it was accepted")`;
  await space.run([python, "-c", [opening, right, refused].join("\n")], { cwd });
  const verdicts = Object.entries(await wrongLines(join(cwd, "use.py"), `${calls.join("\n")}\n`, python));
  const isCaught = ([, lines]: [string, string[]]) => lines.join("\n") === wrong;

  const passing = `${names.length - failing.length} of ${names.length} public names (${(100 * share).toFixed(1)}%)`;
  console.log(`${name} ${version}: ${passing} pass stubtest`);
  for (const failure of failing) console.log(`  fails: ${failure}`);
  for (const verdict of verdicts) console.log(`  ${verdict[0]} ${isCaught(verdict) ? "catches" : "MISSES"} ${wrong}`);
  return share >= LEAST_PASSING && verdicts.every(isCaught);
}

for (const name of positionals.length > 0 ? positionals : Object.keys(CALLS))
  if (!(await measure(new Workspace(values.work, projectNamed(name))))) process.exitCode = 1;
