// A Fortran source together with all that it includes.
import { isAbsolute, posix } from "node:path";
import type { Location } from "../../base/diagnostics.ts";
import { scanFortran } from "./fortran-text.ts";

export interface FortranGraph {
  /** The source first. */
  readonly files: readonly string[];
  /** The other places where an included file could appear. */
  readonly absent: readonly string[];
  readonly provides: readonly string[];
  /** Without its own. */
  readonly uses: readonly { readonly name: string; readonly at: Location }[];
  readonly includesByMacro: boolean;
  readonly hasConditions: boolean;
}

/** Compilers differ in where they look first, so every match counts. `read` gives undefined for no file. */
export function readFortranGraph(
  source: string,
  folders: readonly string[],
  width: number | undefined,
  read: (path: string) => string | undefined,
): FortranGraph {
  const places = new Set([source]);
  const absent: string[] = [];
  const scanned = [];
  for (const path of places) {
    const text = read(path);
    const facts = text === undefined ? undefined : scanFortran(text, width);
    if (facts) scanned.push({ path, ...facts });
    else absent.push(path);
    for (const name of facts?.includes ?? [])
      for (const folder of [posix.dirname(path), posix.dirname(source), ".", ...folders])
        places.add(isAbsolute(name) ? name : posix.join(folder, name));
  }
  const provides = [...new Set(scanned.flatMap((file) => file.provides))];
  return {
    files: scanned.map(({ path }) => path),
    absent,
    provides,
    uses: scanned
      .flatMap(({ path, uses }) => uses.map(({ name, line }) => ({ name, at: { file: path, line } })))
      .filter(({ name }) => !provides.includes(name)),
    includesByMacro: scanned.some((file) => file.includesByMacro),
    hasConditions: scanned.some((file) => file.hasConditions),
  };
}
