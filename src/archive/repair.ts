import { mkdirSync, readdirSync, renameSync, rmSync } from "node:fs";
import { basename, delimiter, dirname, join, resolve } from "node:path";
import { partialPath } from "../base/atomic.ts";
import { DiagnosticError, error, warning } from "../base/diagnostics.ts";
import { runProgram } from "../base/process.ts";
import type { Context } from "../model/events.ts";
import type { BuildOptions } from "../model/options.ts";
import type { Cell } from "../model/toolchain.ts";
import { provision } from "../toolchain/python/provision.ts";

/** 1980, where the zip format's time begins. */
const FIRST_ZIP_TIME = "315532800";

/**
 * Bundles the outside libraries that a Linux wheel needs, through auditwheel, and returns the new wheel, which takes the
 * old one's place. `libraryDirs` are searched besides the system's folders.
 */
export async function repairWheel(
  path: string,
  cell: Cell,
  options: Pick<BuildOptions, "offline">,
  context: Context,
  libraryDirs: readonly string[] = [],
): Promise<string> {
  const { observer, signal } = context;
  if (cell.target.os !== "linux") {
    const hint = `Run ${cell.target.os === "windows" ? "delvewheel" : "delocate"} on it.`;
    context.report(warning(`--repair is for Linux wheels, so ${basename(path)} is left as it is`, undefined, hint));
    return path;
  }
  // A wheel with a manylinux or musllinux tag needs nothing from outside.
  if (!/-linux_\w+\.whl$/.test(path)) return path;

  // Isolated, so that the patchelf program is beside the Python.
  const tools = await provision(
    cell.buildPython,
    ["auditwheel>=6.4", "patchelf"],
    { ...options, isolated: true },
    context,
  );
  const searched = [
    ...libraryDirs.map((folder) => resolve(observer.root, folder)),
    ...(cell.target.native ? [] : cell.compiler.systemLibraryDirs),
  ];
  const env = {
    PATH: [dirname(tools.executable), observer.env("PATH")].join(delimiter),
    AUDITWHEEL_LD_LIBRARY_PATH: [
      ...searched,
      observer.env("AUDITWHEEL_LD_LIBRARY_PATH"),
      observer.env("LD_LIBRARY_PATH"),
    ]
      .filter(Boolean)
      .join(delimiter),
    SOURCE_DATE_EPOCH: observer.env("SOURCE_DATE_EPOCH") || FIRST_ZIP_TIME,
  };
  const folder = partialPath(path);
  mkdirSync(folder);
  try {
    const command = [tools.executable, "-I", "-m", "auditwheel", "repair", "--wheel-dir", folder, resolve(path)];
    const result = await runProgram(command, { cwd: observer.root, env, signal });
    signal.throwIfAborted();
    const [repaired] = readdirSync(folder);
    if (!result.ok || !repaired) {
      const hint = "If it could not find a library, add that library's folder to library-dirs or LD_LIBRARY_PATH.";
      throw new DiagnosticError(
        { ...error(`auditwheel could not repair ${basename(path)}`, undefined, hint), detail: result.output },
        1,
      );
    }
    renameSync(join(folder, repaired), join(dirname(path), repaired));
    if (repaired !== basename(path)) rmSync(path);
    return join(dirname(path), repaired);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
