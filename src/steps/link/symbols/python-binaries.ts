// The files in which a Python's own symbols are.
import { join } from "node:path";
import { tryStat } from "../../../base/snapshot.ts";
import type { TargetPython } from "../../../model/toolchain.ts";
import { type Library, type Loader, newSearch } from "./loader.ts";

const API_SAMPLES = ["PyLong_FromLong", "PyPyLong_FromLong"];

function libraryFolders({ config, basePrefix }: TargetPython): string[] {
  const folders = [config.LIBDIR, join(basePrefix, "lib"), config.PYTHONFRAMEWORKPREFIX];
  return folders.flatMap((folder) => (folder ? [folder, join(folder, config.MULTIARCH ?? "")] : []));
}

/** The program, then its library, as far as they are there. */
export function pythonFiles(python: TargetPython): string[] {
  const { config, basePrefix, version } = python;
  const program =
    "executable" in python
      ? `${python.executable}`
      : join(basePrefix, "bin", `python${config.LDVERSION ?? version.slice(0, 2).join(".")}`);
  const name = config.INSTSONAME ?? "";
  const libraries = name.endsWith(".a") ? [] : libraryFolders(python).map((folder) => join(folder, name));
  return [[program], libraries].flatMap((paths) => paths.find((path) => tryStat(path)?.isFile()) ?? []);
}

export interface PythonBinaries {
  readonly binaries: readonly Library[];
  /** Whether the C API is among them, so that a name of it that they lack is really missing. */
  readonly complete: boolean;
}

export function readPython(python: TargetPython, loader: Loader): PythonBinaries {
  const binaries: Library[] = [];
  const complete = () => binaries.some(({ offers }) => API_SAMPLES.some((name) => offers.has(name)));
  const search = newSearch([]);
  for (const path of pythonFiles(python)) {
    const binary = complete() ? undefined : loader.open(path);
    if (!binary) continue;
    binaries.push(binary);
    // The system's folders may hold another build of this version, so the Python's own come first.
    const own = binary.runpaths.length > 0 ? search : newSearch(libraryFolders(python));
    for (const library of loader.dependencies(binary, own, (name) => /libpy(thon|py)|\/Python$/.test(name)))
      if (typeof library !== "string") binaries.push(library);
  }
  return { binaries, complete: complete() };
}
