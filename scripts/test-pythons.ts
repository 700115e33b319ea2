import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { DiagnosticError } from "../src/base/diagnostics.ts";
import { Observer } from "../src/base/observer.ts";
import { choosePython } from "../src/toolchain/python/choose.ts";

/** The CPythons that the platform tests build for. */
export const TEST_PYTHONS = ["3.9", "3.11", "3.12", "3.13"] as const;
export type TestPython = (typeof TEST_PYTHONS)[number];

/** The program that `--python` would choose, if there is one and it has its headers. */
export async function findPython(request: string): Promise<string | undefined> {
  const context = { observer: new Observer(resolve()), signal: new AbortController().signal, report() {}, status() {} };
  try {
    const { executable, includeDirs } = await choosePython(request, context);
    return includeDirs.some((folder) => existsSync(join(folder, "Python.h"))) ? executable : undefined;
  } catch (thrown) {
    if (thrown instanceof DiagnosticError) return undefined;
    throw thrown;
  }
}
