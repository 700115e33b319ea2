// Which of a module's macros and flags its runtime must be compiled with too.
import { languageArgs } from "../../../model/languages.ts";
import { NO_SETTINGS, type Settings } from "../../../model/settings.ts";
import type { Cell } from "../../../model/toolchain.ts";
import type { Effect, Option } from "../../../toolchain/arguments/option.ts";
import { parseArguments } from "../../../toolchain/arguments/parse.ts";
import { speaksMsvc } from "../../../toolchain/dialects/search-paths.ts";

/** A compiler's way of writing options. */
type Syntax = "gnu" | "cl";

export const syntaxOf = ({ compiler }: Cell): Syntax => (speaksMsvc(compiler) ? "cl" : "gnu");

const macroIn = ({ name, value }: Option) =>
  /^([-/][DU]|--\w+-macro)$/.test(name) ? /^\w+/.exec(value ?? "")?.[0] : undefined;

const textOf = ({ words }: Option) => words.join(" ");

/** Macros that Cython's support code, Python's headers or the C library's may test. */
const TESTED_MACRO = /^(CYTHON|PYREX|Py|PY_|MS_WIN|WIN32|NDEBUG$|_)/;

/** Macros that could pair the module's allocations, or its idea of a type, with another than the runtime's. */
const REPLACING_MACRO = /^[a-z]|^CYTHON_(USE_MODULE_STATE|PEP489_MULTI_PHASE_INIT|REFNANNY)$/;

const SEARCHES: readonly Effect[] = ["quote-dir", "include-dir", "system-dir", "after-dir", "library-dir", "library"];

/** Warnings and threads, which change nothing in the support code. */
const BESIDE_THE_POINT = /^([-/]([Ww]|openmp)|-(pedantic|pthread$|pipe$|fopenmp))/;

/** These bring in code, or name a file after the object, so a runtime that several modules share cannot follow them. */
const FOR_ONE_MODULE: readonly Effect[] = [
  "forced-include",
  "file",
  "profile",
  "names-folder",
  "unknown-inputs",
  "side-outputs",
];

const compileWords = (settings: Settings) => [
  ...settings.extraCompileArgs,
  ...languageArgs(settings, settings.language),
];

function matters(option: Option): boolean {
  const macro = macroIn(option);
  if (macro) return TESTED_MACRO.test(macro);
  return option.via !== "linker" && !SEARCHES.includes(option.effect) && !BESIDE_THE_POINT.test(textOf(option));
}

function macrosMatching({ defineMacros, undefMacros }: Settings, pattern: RegExp) {
  return {
    defineMacros: defineMacros.filter(({ name }) => pattern.test(name)),
    undefMacros: undefMacros.filter((name) => pattern.test(name)),
  };
}

/** `userFlags` are the environment's, which reach every compile. Undefined where no runtime is sure to suit. */
export function linkedRuntimeSettings(
  settings: Settings,
  userFlags: readonly string[],
  syntax: Syntax,
): Settings | undefined {
  const own = parseArguments(syntax, compileWords(settings));
  const all = [...parseArguments(syntax, userFlags), ...own].filter(({ via }) => via !== "linker");
  const macros = [...settings.defineMacros.map(({ name }) => name), ...all.flatMap((option) => macroIn(option) ?? [])];
  const kept = own.filter(matters);
  const unsure =
    macros.some((name) => REPLACING_MACRO.test(name)) ||
    all.some(({ name, effect }) => name === "-x" || FOR_ONE_MODULE.includes(effect)) ||
    kept.some(({ via }) => via);
  if (unsure) return undefined;
  // Left for the link to optimise, it would be compiled once for each module after all.
  const noLto = all.some((option) => textOf(option).startsWith("-flto")) ? ["-fno-lto"] : [];
  return {
    ...NO_SETTINGS,
    ...macrosMatching(settings, TESTED_MACRO),
    language: settings.language === "c++" ? "c++" : "c",
    // Its warnings are nothing that a user could mend. Every compiler knows this spelling.
    extraCompileArgs: [...kept.flatMap(({ words }) => words), ...noLto, "-w"],
  };
}

const LAYOUT_MACRO = /^(CYTHON_|Py_)/;

/** What modules must agree on to import one separate runtime. */
export function layoutSettings(settings: Settings, syntax: Syntax) {
  const flags = parseArguments(syntax, compileWords(settings)).filter((option) =>
    LAYOUT_MACRO.test(macroIn(option) ?? ""),
  );
  return { ...macrosMatching(settings, LAYOUT_MACRO), extraCompileArgs: flags.flatMap(({ words }) => words) };
}

/** About the code to make, in C as in C++. */
const ANY_LANGUAGE =
  /^-(m|O|g|arch |f(no-)?(sanitize|omit-frame-pointer|strict-(aliasing|overflow)|stack-protector|plt|semantic-interposition))/;

/** A separate runtime is C, and takes the flags that all its members have. */
export function separateRuntimeSettings(members: readonly Settings[], syntax: Syntax): Settings {
  const [first = NO_SETTINGS] = members;
  const inAll = (key: "extraCompileArgs" | "extraLinkArgs") => {
    const optionsOf = (settings: Settings) => parseArguments(syntax, settings[key]).filter(({ via }) => !via);
    const texts = members.map((member) => optionsOf(member).map(textOf));
    return optionsOf(first)
      .filter((option) => ANY_LANGUAGE.test(textOf(option)) && texts.every((own) => own.includes(textOf(option))))
      .flatMap(({ words }) => words);
  };
  const layout = layoutSettings(first, syntax);
  return {
    ...NO_SETTINGS,
    ...layout,
    extraCompileArgs: [...inAll("extraCompileArgs"), ...layout.extraCompileArgs, "-w"],
    extraLinkArgs: inAll("extraLinkArgs"),
    optional: members.every(({ optional }) => optional),
  };
}
