// Entries of `sources` that nothing would compile.
import { posix } from "node:path";
import { type Diagnostic, error } from "../../base/diagnostics.ts";
import { INCIDENTAL_NAME } from "../../base/snapshot.ts";
import { isKnownSource, isObjectOrArchive, isStub, isTemplate, libraryStem, SUFFIXES } from "../../model/file-kinds.ts";
import { COMPILED_SUFFIXES, detectLanguage } from "../../model/languages.ts";
import type { Entry } from "../../model/project.ts";

/** Documents, data and other build systems' files: hidden, without a suffix, or with one of these. */
const NO_CODE =
  /^\.|^[^.]*$|^(readme|licen[cs]e|copying)\b|\.(md|rst|txt|html|json|toml|ya?ml|cfg|cmake|mk|am|ac|build|typed|pyc)$/i;

function holdsNoCode(path: string): boolean {
  const name = posix.basename(path);
  return NO_CODE.test(name) || INCIDENTAL_NAME.test(name) || isStub(name) || isTemplate(name);
}

function advise(path: string): string {
  if (isObjectOrArchive(path) || libraryStem(path)) return "To link it, list it in extra-objects.";
  if (detectLanguage(path.toLowerCase()))
    return `Letter case counts: rename it to end in ${posix.extname(path).toLowerCase()}.`;
  const suffixes = [...SUFFIXES.pyx, ...SUFFIXES.python, ...COMPILED_SUFFIXES, ...SUFFIXES.swig, ...SUFFIXES.f2py].join(
    " ",
  );
  return `Sources end in ${suffixes}. List a file that is only read in depends, or compile it in a generate step.`;
}

/**
 * An error for each of the files, found for `written`, that would be left out of the binary. Where `lenient`, a pattern
 * that leaves the suffix open, such as `native/*`, may also match what is plainly no code.
 */
export function refuseUnknownSources(written: Entry, files: readonly Entry[], lenient: boolean): Diagnostic[] {
  const isOpen = written.text.endsWith("*");
  return files
    .filter(({ text }) => !isKnownSource(text) && !(lenient && isOpen && holdsNoCode(text)))
    .map(({ text, at }) => {
      const hint = advise(text) + (isOpen ? `\nIf ${written.text} is not meant to match it, narrow the pattern.` : "");
      return error(`${text} is not a kind of source that pyxbuild can compile`, at, hint);
    });
}
