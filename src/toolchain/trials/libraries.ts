import { join } from "node:path";
import { type Diagnostic, error, nearMiss } from "../../base/diagnostics.ts";
import type { Context } from "../../model/events.ts";
import { OUT, type Unit } from "../../model/sources.ts";
import type { Cell } from "../../model/toolchain.ts";
import { dialectFor } from "../dialects/index.ts";
import { likelyLibraryPath, speaksMsvc } from "../dialects/search-paths.ts";
import { developmentPackageHint } from "./system-packages.ts";
import { EMPTY_PROGRAM, tryToBuild } from "./trial.ts";

/** The unit's `libraries` that the linker will not find. `own` are the project's libraries. */
export async function missingLibraries(
  { name, settings }: Unit,
  own: readonly Unit[],
  cell: Cell,
  context: Context,
): Promise<Diagnostic[]> {
  const libraryDirs = [settings, ...own.map((library) => library.settings)].flatMap((each) =>
    each.libraryDirs.map(({ text }) => text),
  );
  const args = settings.extraLinkArgs;
  // What a generate step will write cannot be looked for yet.
  if ([...libraryDirs, ...args].some((text) => text.includes(OUT))) return [];
  const ownNames = own.map((library) => library.name);
  const folders = likelyLibraryPath(cell, libraryDirs, args);
  const candidates = dialectFor(cell).libraryCandidates;
  const links = (libraries: string[]) =>
    tryToBuild({ text: EMPTY_PROGRAM, language: "c", link: { libraries, libraryDirs, args } }, cell, context);

  const problems: Diagnostic[] = [];
  for (const { text, at } of settings.libraries) {
    const isIn = (folder: string) =>
      candidates(text).some((file) => context.observer.kind(join(folder, file)) === "file");
    if (ownNames.includes(text) || folders.some(isIn)) continue;
    // The linker has folders of its own, and other arguments may be what it objects to.
    if ((await links([text])).ok || !(await links([])).ok) continue;
    const bare = text.replace(/^(-l|lib)|\.(so|a|lib|dylib)$/g, "");
    const guess = bare !== text && (await links([bare])).ok ? bare : nearMiss(text, ownNames);
    const hint = guess
      ? `Did you mean "${guess}"?`
      : `${developmentPackageHint({ library: text })}\nIf it is installed elsewhere, add its folder to library-dirs, or ${speaksMsvc(cell.compiler) ? "/LIBPATH:" : "-L"} to LDFLAGS.`;
    problems.push(
      error(`${name} needs the library ${text}, but the linker finds no ${candidates(text).join(" or ")}`, at, hint),
    );
  }
  return problems;
}
