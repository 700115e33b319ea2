// npm run cython-tests -- [--count N] [--seed TEXT] [--only REGEXP] [--profile NAME] [--jobs N] [--work DIR]
// Builds a sample of Cython's own tests with the linked runtime and without, and compares what they do.
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { ensureTools } from "../../scripts/tool-environment.ts";
import { runProgram } from "../../src/base/process.ts";
import { DEFAULT_WORK, onlyFile, Workspace } from "../corpus/workspace.ts";
import { sampleProject, sampleTests } from "./sample.ts";

const CYTHON = {
  name: "cython",
  version: "3.3.2",
  sha256: "e789d9fd939b74fb8c572fc2b689e3b14bd141ba95243693a546064c8179a1d3",
  test: [],
};
const TEST_SECONDS = 300;

const { values } = parseArgs({
  options: {
    count: { type: "string", default: "220" },
    seed: { type: "string", default: "1" },
    only: { type: "string", default: "" },
    profile: { type: "string", default: "dev" },
    jobs: { type: "string" },
    work: { type: "string", default: DEFAULT_WORK },
  },
});

// Leaving through exit() also ends the build that is running.
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(130));

const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));
const python = ensureTools();
const space = new Workspace(values.work, CYTHON);
const tree = space.path("sdist");
if (!existsSync(tree)) await space.freshTree(tree);
const tests = join(tree, "tests");
const sample = sampleTests(tests, values.seed, Number(values.count), new RegExp(values.only));

interface Built {
  readonly folder: string;
  readonly warnings: readonly string[];
}

async function build(side: "with" | "without"): Promise<Built> {
  console.error(`Building ${sample.length} modules ${side} the runtime`);
  const [wheels, folder] = [space.path(`${side}-wheel`), space.path(side)];
  for (const old of [wheels, folder]) rmSync(old, { recursive: true, force: true });
  writeFileSync(join(tests, "pyproject.toml"), sampleProject(sample, side === "with" && "auto"));
  const options = [
    ...["--wheel", "--json", "--python", python, "--profile", values.profile],
    ...["--build-dir", space.path(`${side}-build`), "--out-dir", wheels],
    ...(values.jobs ? ["--jobs", values.jobs] : []),
  ];
  const report = await space.run([process.execPath, here("../../dist/cli.js"), "build", ...options], { cwd: tests });
  await space.run([python, "-m", "zipfile", "--extract", onlyFile(wheels, ".whl"), folder]);
  return { folder, warnings: JSON.parse(report).diagnostics.map(({ message }: { message: string }) => message) };
}

const moduleFile = ({ folder }: Built, name: string) => readdirSync(folder).find((file) => file.startsWith(`${name}.`));

/** One line for each thing observed. */
async function observe(built: Built, name: string): Promise<string[]> {
  if (!moduleFile(built, name)) return ["not built"];
  const signal = AbortSignal.timeout(TEST_SECONDS * 1000);
  const report = space.path("observed.txt");
  writeFileSync(report, "");
  const command = [python, "-B", here("observe_module.py"), built.folder, name, report];
  const result = await runProgram(command, { cwd: tests, env: { PYTHONHASHSEED: "0" }, signal });
  return [...readFileSync(report, "utf8").split("\n"), `Python ${result.ok ? "finished" : result.ending}`];
}

const [linked, plain] = [await build("with"), await build("without")];
const tally = { compared: 0, withRuntime: 0, examples: 0, failingInBoth: 0, different: 0 };
for (const { name, path } of sample) {
  const [got, expected] = [await observe(linked, name), await observe(plain, name)];
  const differences = [
    ...expected.filter((line) => !got.includes(line)).map((line) => `without: ${line}`),
    ...got.filter((line) => !expected.includes(line)).map((line) => `with:    ${line}`),
    ...linked.warnings
      .filter((message) => message.startsWith(`${name}:`) && !plain.warnings.includes(message))
      .map((message) => `warns:   ${message}`),
  ];
  const examples = got.filter((line) => /^(passed|failed) /.test(line));
  const file = moduleFile(linked, name);
  if (differences.length > 0) {
    tally.different++;
    console.log(`${path} differs\n${differences.map((line) => `  ${line.slice(0, 400)}\n`).join("")}`);
  } else if (!file || examples.length === 0) {
    console.log(`${path} ${file ? "runs no example" : "does not build"}, with the runtime or without`);
  } else {
    tally.compared++;
    tally.examples += examples.length;
    tally.failingInBoth += examples.filter((line) => line.startsWith("failed")).length;
    if (readFileSync(join(linked.folder, file)).includes("_pyxbuild_core_")) tally.withRuntime++;
  }
}
console.log(
  `${tally.compared} modules behave the same, and ${tally.different} differ. Of the former, ${tally.withRuntime} hold ` +
    `the runtime; they ran ${tally.examples} examples, of which ${tally.failingInBoth} fail alike on both sides.`,
);
if (tally.different > 0 || tally.withRuntime === 0) process.exitCode = 1;
