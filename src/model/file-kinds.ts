// What a file's name says of it, for the files that no compiler takes as a source. Those are in languages.ts.
import { COMPILED_SUFFIXES, detectLanguage, isCuda, isFortran, usualSuffix } from "./languages.ts";

/** Where a template of this Cython file may be. The first that exists is taken. */
export const templatePaths = (path: string) => [`${path}.in`, `${path}.tp`, path.replace(/\.[^./]*$|$/, ".templ$&")];

const TEMPLATE_MARK = /\.in$|(?<=\.(?:pyx|pxd|pxi))\.tp$|\.templ(?=\.(?:pyx|pxd|pxi)$)/;

const withTemplates = (suffix: string) => [suffix, ...templatePaths(suffix).toReversed()];

const TEXT_SUFFIXES = {
  python: [".py"],
  stub: [".pyi"],
  pyx: withTemplates(".pyx"),
  pxd: withTemplates(".pxd"),
  pxi: withTemplates(".pxi"),
  template: [".in"],
  header: [".h", ".hh", ".hpp", ".hxx", ".h++", ".inl", ".inc", ".ipp", ".tpp", ".tcc", ".cuh"],
  swig: [".i"],
  f2py: [".pyf"],
};

export const SUFFIXES = { ...TEXT_SUFFIXES, object: [".o", ".obj"], archive: [".a", ".lib"] };

/** What Cython makes a module from. Where several lie side by side, the first is the source of the others. */
export const CYTHON_SOURCE_SUFFIXES: readonly string[] = [...SUFFIXES.pyx.toReversed(), ...SUFFIXES.python];

/** What is installed beside a module, for type checkers and for cimports. */
export const INTERFACE_SUFFIXES: readonly string[] = [...SUFFIXES.stub, ".pxd"];

/** What Cython can write for a module, after its stem. */
export const TRANSLATION_SUFFIXES: readonly string[] = [usualSuffix("c"), usualSuffix("c++")];
export const CYTHON_OUTPUT_ENDINGS: readonly string[] = [...TRANSLATION_SUFFIXES, ".h", "_api.h", ".html"];

function endingIn(...lists: (readonly string[])[]): (path: string) => boolean {
  const suffixes = lists.flat();
  return (path) => suffixes.some((suffix) => path.endsWith(suffix));
}

function inAnyCase(matches: (path: string) => boolean): (path: string) => boolean {
  return (path) => matches(path.toLowerCase());
}

export const isPython = endingIn(SUFFIXES.python);
export const isStub = endingIn(SUFFIXES.stub);

// Each of Cython's kinds takes in its templates.
export const isPyx = endingIn(SUFFIXES.pyx);
export const isPxd = endingIn(SUFFIXES.pxd);
export const isPxi = endingIn(SUFFIXES.pxi);
/** Read by Cython, but no module of its own. */
export const isDeclaration = endingIn(SUFFIXES.pxd, SUFFIXES.pxi);
/** In Cython's own language. */
export const isCythonFile = endingIn(SUFFIXES.pyx, SUFFIXES.pxd, SUFFIXES.pxi);
export const isCythonSource = endingIn(CYTHON_SOURCE_SUFFIXES);
export const isTemplate = (path: string) => TEMPLATE_MARK.test(path);

export const isHeader = inAnyCase(endingIn(SUFFIXES.header));
export const isSwig = endingIn(SUFFIXES.swig);
export const isF2pySignature = endingIn(SUFFIXES.f2py);
/** For a compiler, or for SWIG or f2py. */
export const isNativeSource = inAnyCase(endingIn(COMPILED_SUFFIXES, SUFFIXES.swig, SUFFIXES.f2py));
/** Packages also install these, to compile them when they run. */
export const mayBeData = (path: string) => isCuda(path) || isFortran(path) || isF2pySignature(path);
export const isObject = inAnyCase(endingIn(SUFFIXES.object));
export const isObjectOrArchive = inAnyCase(endingIn(SUFFIXES.object, SUFFIXES.archive));

/** Whether a build could read it as text. */
export const isSourceText = inAnyCase(endingIn(COMPILED_SUFFIXES, ...Object.values(TEXT_SUFFIXES)));

/** Whether a build does something with it as an entry of `sources`. */
export const isKnownSource = (path: string) =>
  detectLanguage(path) !== undefined ||
  [isCythonSource, isDeclaration, isHeader, isSwig, isF2pySignature].some((is) => is(path));

/** The file that a template is rendered as; any other path is left alone. */
export const stripTemplateSuffix = (path: string) => path.replace(TEMPLATE_MARK, "");

/** Without its suffix, and that of a template. */
export const stripSuffix = (path: string) => stripTemplateSuffix(path).replace(/\.[^./]+$/, "");

/** `libz` for `libz.a` or `libz.so.1`; undefined for a file that is no library. */
export const libraryStem = (name: string) => /^(.*?)\.(a|lib|dll|dll\.a|dylib|so(\.\d+)*)$/.exec(name)?.[1];
