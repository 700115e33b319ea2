import { cpSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { execa } from "execa";
import { findPython, type TestPython } from "../../scripts/test-pythons.ts";
import { choosePython } from "../../src/toolchain/python/choose.ts";
import { hostArch } from "../../src/toolchain/targets/triples.ts";
import { contextIn } from "../support/diagnostics.ts";
import { type JsonReport, scratchFolder, type TestProject } from "../support/project.ts";
import { missing, python, toolPath } from "../support/tools.ts";

export const ARCH = hostArch();
export const OTHER_ARCH = ARCH === "x86_64" ? "aarch64" : "x86_64";

/** For `skipIf`. */
export async function lacksPythons(...requests: TestPython[]): Promise<boolean> {
  for (const request of requests) if (missing(`Python ${request}`, await findPython(request))) return true;
  return false;
}

/** Installs a wheel for that Python and runs `code` there. It takes uv, as the current pip does not serve Python 3.9. */
export async function runWith(request: string, wheel: string, code: string): Promise<string> {
  const [interpreter, folder] = [(await findPython(request)) as string, scratchFolder()];
  const options = ["--offline", "--no-index", "--no-cache", "--python", interpreter, "--target", folder];
  await execa(toolPath("uv"), ["pip", "install", ...options, wheel]);
  return (await execa(interpreter, ["-c", code], { cwd: folder })).stdout;
}

export function wheelsOf(project: TestProject, report: JsonReport): string[] {
  return report.artifacts.filter((path) => path.endsWith(".whl")).map((path) => project.path(path));
}

/** The part of a wheel's name after the version. */
export function tagOf(wheel: string): string {
  return basename(wheel, ".whl").split("-").slice(2).join("-");
}

/** The path of a file of this name below a folder. */
export function below(folder: string, name: string): string {
  const found = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((path) => basename(path) === name);
  if (found.length === 0) throw new Error(`no file is called ${name} in ${folder}`);
  return join(folder, found[0] as string);
}

/**
 * Copies the test Python's headers to stand in for those of a Python for Windows or macOS, which cannot be installed
 * here. The caller replaces pyconfig.h. Returns the version, such as `3.11`.
 */
export async function copyPythonHeaders(destination: (version: string) => string): Promise<string> {
  const { includeDirs, version } = await choosePython(python, contextIn(scratchFolder()));
  const short = version.slice(0, 2).join(".");
  cpSync(includeDirs[0] as string, destination(short), { recursive: true });
  return short;
}

/** The least that Python.h needs to know of a 64-bit platform. */
export function standInConfig(longSize: number, wcharSize: number, more: string): string {
  const sizes = { INT: 4, LONG: longSize, LONG_LONG: 8, VOID_P: 8, SIZE_T: 8, WCHAR_T: wcharSize, PID_T: 4, TIME_T: 8 };
  const defines = Object.entries(sizes).map(([type, size]) => `#define SIZEOF_${type} ${size}\n`);
  return `#pragma once\n${defines.join("")}#define HAVE_SSIZE_T 1\n#define HAVE_SYS_TYPES_H 1\n${more}`;
}
