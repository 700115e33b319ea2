import { posix } from "node:path";
import { type Diagnostic, error } from "../../base/diagnostics.ts";
import { isInside, projectPath } from "../../base/paths.ts";
import type { Context } from "../../model/events.ts";
import { isCOrCxx, languageArgs, needsCxx } from "../../model/languages.ts";
import type { Project } from "../../model/project.ts";
import { OUT, type Unit } from "../../model/sources.ts";
import type { Cell } from "../../model/toolchain.ts";
import { readSource, sourceText } from "../../sources/scan/source-text.ts";
import { likelyIncludePath } from "../dialects/search-paths.ts";
import { type CertainInclude, certainIncludes } from "./certain-includes.ts";
import { developmentPackageHint } from "./system-packages.ts";
import { EMPTY_PROGRAM, tryToBuild } from "./trial.ts";

const NOT_FOUND = "pyxbuild_finds_no_such_header";

/** The entry of `uses` that would provide a header. */
type SuggestUse = (header: string) => string | undefined;

/** Finds, before anything compiles, the headers that a unit is sure to include and the compiler is sure to miss. */
export class HeaderCheck {
  readonly #cell: Cell;
  readonly #context: Context;
  readonly #suggestUse: SuggestUse;
  readonly #libraries: readonly Unit[];
  /** The file names of the headers that this build will write. */
  readonly #generated: ReadonlySet<string>;
  readonly #includes = new Map<string, CertainInclude[]>();

  constructor(project: Project, units: readonly Unit[], cell: Cell, context: Context, suggestUse: SuggestUse) {
    this.#suggestUse = suggestUse;
    this.#cell = cell;
    this.#context = context;
    this.#libraries = units.filter(({ kind }) => kind === "static" || kind === "shared");
    const stems = units.flatMap(({ name, cython }) =>
      cython ? [name, name.split(".").at(-1), posix.basename(cython.source).split(".")[0]] : [],
    );
    this.#generated = new Set([
      ...stems.flatMap((stem) => [`${stem}.h`, `${stem}_api.h`]),
      ...project.generate.flatMap(({ outputs }) => outputs.map(({ text }) => posix.basename(text))),
    ]);
  }

  async missingFor(unit: Unit): Promise<Diagnostic[]> {
    const { settings, cython } = unit;
    const includeDirs = [unit, ...this.#libraries].flatMap((each) => [
      ...each.settings.includeDirs.map(({ text }) => text),
      ...(each.cython?.headerDirs ?? []),
      ...(each === unit && !cython ? [] : each.settings.sources.map(({ text }) => posix.dirname(text))),
    ]);
    const language = needsCxx(settings) ? "c++" : "c";
    const args = [...settings.extraCompileArgs, ...languageArgs(settings, language)];
    // A sub-build may install any header there.
    if ([...includeDirs, ...args].some((text) => text.includes(`${OUT}/`))) return [];
    const folders = likelyIncludePath(this.#cell, includeDirs, [...args, ...settings.cArgs]);

    const problems: Diagnostic[] = [];
    for (const { text, at, quoted } of this.#unfound(unit, folders)) {
      const program = `#ifdef __has_include\n#if !__has_include(${quoted ? `"${text}"` : `<${text}>`})\n#error ${NOT_FOUND}\n#endif\n#endif\n${EMPTY_PROGRAM}`;
      const trial = {
        text: program,
        language,
        includeDirs: [...new Set(includeDirs)],
        args,
      } as const;
      if (!(await tryToBuild(trial, this.#cell, this.#context)).output.includes(NOT_FOUND)) continue;
      problems.push(
        error(
          `${unit.name} includes ${text}, which the compiler cannot find`,
          at,
          hintFor(text, this.#suggestUse(text)),
        ),
      );
    }
    return problems;
  }

  #unfound({ settings, cython }: Unit, folders: readonly string[]): CertainInclude[] {
    const { observer } = this.#context;
    const sources = settings.sources.map(({ text }) => text);
    const seen = new Set(sources.filter((path) => isCOrCxx(path) && !path.startsWith(OUT)));
    const declared = (cython?.externHeaders ?? []).map((header) => ({ ...header, quoted: true }));
    const pending = [...declared, ...[...seen].flatMap((path) => this.#readIncludes(path))];
    const unfound = new Map<string, CertainInclude>();
    for (const include of pending) {
      const { text, at, quoted } = include;
      // The C++ library's headers have no ending, and lie in folders that only the C++ compiler knows.
      if (!/[./]/.test(text) || text.endsWith("_export.h") || this.#generated.has(posix.basename(text))) continue;
      const found = [...(quoted ? [posix.dirname(at.file)] : []), ...folders]
        .map((folder) => projectPath(observer.root, posix.isAbsolute(text) ? text : `${folder}/${text}`))
        .find((path) => observer.kind(path) === "file");
      if (!found) {
        if (!unfound.has(text)) unfound.set(text, include);
      } else if (isInside(observer.root, found) && !/(^|\/)site-packages\//.test(found) && !seen.has(found)) {
        seen.add(found);
        for (const next of this.#readIncludes(found)) pending.push(next);
      }
    }
    return [...unfound.values()];
  }

  #readIncludes(path: string): CertainInclude[] {
    const includes =
      this.#includes.get(path) ?? certainIncludes(sourceText(readSource(path, this.#context.observer)), path);
    this.#includes.set(path, includes);
    return includes;
  }
}

function hintFor(header: string, use: string | undefined): string {
  if (use) return `Add "${use}" to uses.`;
  const present =
    "If you have it already, add its folder to include-dirs, or name its package in uses as pkg-config:NAME.";
  return `${developmentPackageHint({ header })}\n${present}`;
}
