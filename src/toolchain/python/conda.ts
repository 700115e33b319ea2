// A conda environment holds headers and libraries as /usr does, and its Python's own flags say where.
import { dirname, isAbsolute, join } from "node:path";
import type { Observer } from "../../base/observer.ts";
import type { Cell, TargetPython } from "../../model/toolchain.ts";
import { configWords } from "../words.ts";

interface PrefixFolders {
  readonly include?: string;
  readonly lib?: string;
}

/** Any other Python's folders are those of the machine that built it, and are not inherited. */
export function condaFolders({ config }: TargetPython, observer: Observer): PrefixFolders {
  const named = (variable: string, option: RegExp) =>
    configWords(config, variable)
      .flatMap((word, index, words) => (option.test(word) ? word.replace(option, "") || (words[index + 1] ?? []) : []))
      .find((folder) => isAbsolute(folder) && observer.kind(join(dirname(folder), "conda-meta")) === "directory");
  return { include: named("CFLAGS", /^-(isystem|I)/), lib: named("LDSHARED", /^-L/) };
}

/** After the user's own folders, so that those win. */
export function withPrefix(flags: Cell["userFlags"], { include, lib }: PrefixFolders): Cell["userFlags"] {
  return {
    ...flags,
    cpp: [...flags.cpp, ...(include ? ["-isystem", include] : [])],
    link: [...flags.link, ...(lib ? [`-L${lib}`] : [])],
  };
}
