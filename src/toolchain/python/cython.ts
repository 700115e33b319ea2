import { basename, join } from "node:path";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import { type Digest, hashValue } from "../../base/digest.ts";
import type { Observer } from "../../base/observer.ts";
import { isInside, pythonScript } from "../../base/paths.ts";
import { isCythonFile, isHeader } from "../../model/file-kinds.ts";
import { isCOrCxx } from "../../model/languages.ts";
import type { Interpreter } from "../../model/toolchain.ts";

export const OLDEST_CYTHON = "cython>=3.0";

export interface Cython {
  readonly version: string;
  /** Of the compiler's sources, so it is the same wherever they are installed and changes with any patch. */
  readonly identity: Digest;
  /** The standard `.pxd` files. */
  readonly includes: string;
}

/** Where a Python finds installed packages. The project's own folders, put there by an editable install, do not count. */
export function packageFolders(python: Interpreter, root: string): string[] {
  return python.sysPath.filter((folder) => !isInside(root, folder) || /^(site|dist)-packages$/.test(basename(folder)));
}

export function findCython(python: Interpreter, observer: Observer): Cython {
  const home = python.sysPath
    .map((folder) => join(folder, "Cython"))
    .find((folder) => observer.kind(folder) === "directory");
  const version =
    home && /^__version__ = ["'](.+)["']/m.exec(observer.read(join(home, "Shadow.py"))?.toString() ?? "")?.[1];
  if (!home || !version) {
    const hint = `Reinstall it: ${python.executable} -m pip install --force-reinstall cython`;
    throw new DiagnosticError(error(`${python.executable} has no working Cython`, undefined, hint));
  }
  const sources = ["Compiler", "Utility"].flatMap((part) =>
    observer
      .list(join(home, part))
      .map((entry) => entry.name)
      .filter((name) =>
        part === "Utility" ? isCOrCxx(name) || isHeader(name) || isCythonFile(name) : name.endsWith(".py"),
      )
      .sort()
      .map((name) => observer.digest(join(home, part, name))),
  );
  const worker = ["cython_worker.py", "cython_startup.py"].map((name) => observer.digest(pythonScript(name)));
  const identity = hashValue([version, sources, worker]);
  return { version, identity, includes: join(home, "Includes") };
}
