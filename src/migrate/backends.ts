// What builds the project today, and what it takes to run that.
import { DiagnosticError, error } from "../base/diagnostics.ts";
import type { Observer } from "../base/observer.ts";
import { parseRequirement, satisfies } from "../config/requirements.ts";
import { BACKEND_MODULE } from "../sources/backend.ts";
import { type Document, lineMatching, stringsAt, valueAt } from "./write/document.ts";

export interface Backend {
  /** As in `build-backend`. */
  readonly name: string;
  readonly path: readonly string[];
  /** Whether it is neither setuptools nor the project's own. */
  readonly isForeign: boolean;
  readonly requirements: readonly string[];
}

/** These hand the build to a tool that the recorder cannot hold back. */
const UNREAD = /^(scikit_build_core|py_build_cmake|maturin|sipbuild|enscons|cmeel)\b/;

/** A setuptools that reads `[project]` and today's licence keys, unless the project holds it back. */
function setuptoolsFor(declared: readonly string[]): string[] {
  const capped = declared
    .map(parseRequirement)
    .some(
      ({ name, specifier }) =>
        name === "setuptools" && !["77", "99999"].some((version) => satisfies(version, specifier)),
    );
  return capped ? [] : ["setuptools>=77"];
}

/** Undefined for a folder with no set-up to record. */
export function findBackend(document: Document, observer: Observer): Backend | undefined {
  const given = valueAt(document.data, "build-system", "build-backend");
  const named = typeof given === "string" && given !== BACKEND_MODULE ? given : undefined;
  const declared = stringsAt(document.data, "build-system", "requires");
  const script = observer.read("setup.py")?.toString();
  const isDeclared = /^\[(metadata|options)\]/m.test(observer.read("setup.cfg")?.toString() ?? "");
  if (!named && script === undefined && !isDeclared && !(document.data.project && declared.length > 0))
    return undefined;
  if (named && UNREAD.test(named)) {
    const hint =
      "Remove [build-system] and run init again, which discovers the packages and .pyx files.\n" +
      "Then give each C or C++ module a [[tool.pyxbuild.extensions]] table with its name and sources.";
    const message = `this project is built by ${named}, whose configuration init cannot read`;
    throw new DiagnosticError(error(message, lineMatching(document, /build-backend/), hint));
  }
  const path = named ? stringsAt(document.data, "build-system", "backend-path") : [];
  // Cython comes first where it is named, since many scripts quietly go another way without it.
  const cython = /cython|\.pyx/i.test(script ?? "") ? ["Cython"] : [];
  return {
    name: named ?? "setuptools.build_meta:__legacy__",
    path,
    isForeign: named !== undefined && path.length === 0 && !named.startsWith("setuptools."),
    requirements: [...setuptoolsFor(declared), ...declared, ...cython, ...(named === "mesonpy" ? ["ninja"] : [])],
  };
}
