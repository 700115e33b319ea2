// Runs one of src/python/source_generators, which reports all that it depended on.

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { remove } from "../../base/in-use.ts";
import type { Observer } from "../../base/observer.ts";
import { pythonScript, toPosix } from "../../base/paths.ts";
import type { Discovered } from "../../model/task.ts";
import type { Interpreter } from "../../model/toolchain.ts";
import { runCommand } from "../run-commands.ts";

export interface GeneratorRequest {
  readonly generator: "template" | "cffi_builder" | "mypyc_modules" | "f2py_module";
  /** Import names of the packages that it drives, with their distributions. Their versions stand for their files. */
  readonly packages: Readonly<Record<string, string>>;
  readonly job: object;
}

export interface GeneratorRun<Result> {
  readonly result?: Result;
  readonly log: string;
  readonly failure?: string;
  readonly discovered: Discovered;
}

const SCRIPT = "run_generator.py";

export const generatorCommand = ({ executable }: Interpreter, stem: string) => [
  executable,
  "-B",
  pythonScript(SCRIPT),
  `${stem}.job.json`,
  `${stem}.report.json`,
];

/** What decides a generator's result beside its job and what it reports. */
export function generatorIdentity({ packages }: GeneratorRequest, python: Interpreter, observer: Observer) {
  const folder = pythonScript("source_generators");
  const scripts = [
    pythonScript(SCRIPT),
    ...readdirSync(folder)
      .sort()
      .filter((name) => name.endsWith(".py"))
      .map((name) => join(folder, name)),
  ];
  return {
    Python: `${python.implementation} ${python.version.join(".")} ${python.platform} ${python.extensionSuffix}`,
    "pyxbuild's generator": scripts.map((path) => observer.digest(path)?.slice(0, 12)).join(""),
    ...Object.fromEntries(Object.values(packages).map((name) => [name, python.packages[name] ?? ""])),
  };
}

/** Its job and its report are kept in files whose names start with `stem`. */
export async function runGenerator<Result>(
  { generator, packages, job }: GeneratorRequest,
  python: Interpreter,
  stem: string,
  { root, signal }: { root: string; signal: AbortSignal },
): Promise<GeneratorRun<Result>> {
  const report = resolve(root, `${stem}.report.json`);
  remove(report);
  const files = { [`${stem}.job.json`]: JSON.stringify({ generator, known: Object.keys(packages), job }) };
  const command = { argv: generatorCommand(python, stem), env: { PYTHONHASHSEED: "0" }, files };
  const { log, failure } = await runCommand(command, { root, signal });
  if (!existsSync(report)) return { log, failure: failure ?? "Python ended before it had finished", discovered: {} };
  const { result, reads, looks, variables, unaccounted } = JSON.parse(readFileSync(report, "utf8"));
  const discovered = { reads: reads.map(toPosix), looks: looks.map(toPosix), variables };
  return {
    result: result ?? undefined,
    log,
    failure,
    discovered: { ...discovered, ...(unaccounted && { unaccounted }) },
  };
}
