// What `manifest.generated-c` means for a project's files. Making and using that C is in steps/generated-c.
import type { Observer } from "../base/observer.ts";
import { isCythonFile, TRANSLATION_SUFFIXES } from "../model/file-kinds.ts";
import type { Project } from "../model/project.ts";

/** Where an sdist keeps Cython's output, as `<module/path>.c`, `.cpp`, `.h` and `_api.h`. */
export const SHIPPED_C = "_cython_c";

export const shippedStem = (module: string) => `${SHIPPED_C}/${module.replaceAll(".", "/")}`;

/** Such a module can be built without its Cython source. */
export function hasShippedC(module: string, observer: Observer): boolean {
  return TRANSLATION_SUFFIXES.some((suffix) => observer.kind(shippedStem(module) + suffix) === "file");
}

/** Whether the sdist builds without this file, since it holds the C. */
export const isReplacedByShippedC = ({ manifest }: Project, path: string) => manifest.generatedC && isCythonFile(path);

/** Packing writes it anew, so it is never a source. */
export const shippedFolders = ({ manifest }: Project) => (manifest.generatedC ? [SHIPPED_C] : []);
