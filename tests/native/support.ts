import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { execa } from "execa";
import { expect } from "vitest";
import { readBinary } from "../../src/binary/read.ts";
import { onLinux } from "../support/processes.ts";
import type { Files } from "../support/project.ts";
import { install, type JsonReport, projectWith, TestProject } from "../support/project.ts";
import { cModule, DEV, extension, QUICK } from "../support/sources.ts";
import { python } from "../support/tools.ts";

/** Builds a fixture's wheel and installs it. */
export async function installFixture(name: string, compiler: string, args = DEV) {
  const project = TestProject.fixture(name);
  const report = await project.build(["--wheel", "--compiler", compiler, ...args]);
  const environment = await install(project.artifact(".whl"));
  const files = readdirSync(environment.folder, { recursive: true, encoding: "utf8" });
  /** The installed file whose name starts so. */
  const file = (start: string) =>
    join(environment.folder, files.find((path) => basename(path).startsWith(start)) ?? start);
  return { project, report, file, ...environment };
}

/** Python code that lets a scratch environment see the NumPy of the tests. */
export async function borrowNumpy(): Promise<string> {
  const { stdout } = await execa(python, ["-c", "import numpy; print(ascii(numpy.__path__[0][:-len('/numpy')]))"]);
  return `import sys; sys.path.append(${stdout}); import numpy`;
}

/** What `nm -D` lists as defined. Other systems have no such nm, so there pyxbuild's own reader answers. */
export async function dynamicSymbols(binary: string): Promise<string[]> {
  if (!onLinux) return [...readBinary(binary).exports].sort();
  const { stdout } = await execa("nm", ["-D", "--defined-only", "--format=posix", binary]);
  return stdout
    .split("\n")
    .map((line) => line.split(" ")[0] as string)
    .sort();
}

/** The errors of a build that must fail with this status. */
export async function failure(project: TestProject, exitCode: 1 | 2, args: string[] = []) {
  const result = await project.run(["build", "--json", ...QUICK, ...args]);
  expect(result.exitCode, result.all).toBe(exitCode);
  const report: JsonReport = JSON.parse(result.stdout);
  return { ...report, errors: report.diagnostics.filter(({ severity }) => severity === "error") };
}

/** The table for the C extension `pkg.NAME`, made from `pkg/NAME.c`. */
export const cExtension = (name: string, keys = "") => extension(`pkg.${name}`, [`pkg/${name}.c`], keys);

/** A project whose extension `pkg.one` has these keys, on line 7 and after. */
export function oneModule(keys: string, expression = "1", head = "", files: Files = {}): TestProject {
  const module = { "pkg/__init__.py": "", "pkg/one.c": cModule("one", expression, head) };
  return projectWith(cExtension("one", keys), { ...module, ...files });
}
