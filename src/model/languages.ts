// The languages that a compiler takes. Other kinds of file are in file-kinds.ts.

import { extname } from "node:path";
import type { KeyOfType } from "./keys.ts";
import type { Settings } from "./settings.ts";

export interface Language {
  /** Case counts. A source that pyxbuild or a tool writes takes the first. */
  readonly suffixes: readonly [string, ...string[]];
  /** The program that compiles it. The first two are the cell's compiler, and link what holds it. */
  readonly driver: "c" | "cxx" | "fortran" | "cuda";
  /** The key whose arguments reach it; for the cell's compiler, after `extra-compile-args`. */
  readonly argumentKey: KeyOfType<"arguments"> | undefined;
  /** Whether an exported setup.py can list it. */
  readonly inSetuptools: boolean;
}

const TABLE = {
  c: { suffixes: [".c"], driver: "c", argumentKey: "cArgs", inSetuptools: true },
  "c++": { suffixes: [".cpp", ".cc", ".cxx", ".c++", ".C"], driver: "cxx", argumentKey: "cxxArgs", inSetuptools: true },
  "objective-c": { suffixes: [".m"], driver: "c", argumentKey: "cArgs", inSetuptools: true },
  "objective-c++": { suffixes: [".mm"], driver: "cxx", argumentKey: "cxxArgs", inSetuptools: true },
  assembly: { suffixes: [".s", ".S", ".sx", ".asm"], driver: "c", argumentKey: undefined, inSetuptools: false },
  resource: { suffixes: [".rc"], driver: "c", argumentKey: undefined, inSetuptools: true },
  fortran: {
    suffixes: [".f90", ".f95", ".f03", ".f08", ".f", ".for", ".F90", ".F95", ".F03", ".F08", ".F", ".FOR"],
    driver: "fortran",
    argumentKey: "fortranArgs",
    inSetuptools: false,
  },
  cuda: { suffixes: [".cu"], driver: "cuda", argumentKey: "cudaArgs", inSetuptools: false },
} as const satisfies Record<string, Language>;

export type SourceLanguage = keyof typeof TABLE;
export const LANGUAGES: Readonly<Record<SourceLanguage, Language>> = TABLE;

const BY_SUFFIX = new Map(
  Object.entries(LANGUAGES).flatMap(([name, { suffixes }]) =>
    suffixes.map((suffix) => [suffix, name as SourceLanguage] as const),
  ),
);

export const COMPILED_SUFFIXES: readonly string[] = [...BY_SUFFIX.keys()];

/** What Cython and SWIG can write. */
export const C_AND_CXX_SUFFIXES: readonly string[] = [...TABLE.c.suffixes, ...TABLE["c++"].suffixes];

export function detectLanguage(path: string): SourceLanguage | undefined {
  return BY_SUFFIX.get(extname(path));
}

export function isCxx(language: SourceLanguage | undefined): boolean {
  return language !== undefined && LANGUAGES[language].driver === "cxx";
}

export const isCOrCxx = (path: string) => C_AND_CXX_SUFFIXES.includes(extname(path));

export const isFortran = (path: string) => detectLanguage(path) === "fortran";
export const isCuda = (path: string) => detectLanguage(path) === "cuda";

/** Assembly in Microsoft's syntax. */
export const isMasm = (path: string) => path.endsWith(".asm");

/** Assembly that no preprocessor reads. */
export const isPlainAssembly = (path: string) => path.endsWith(".s");

/** Whether its tool tells what it includes. */
export const reportsIncludes = (path: string) =>
  !isMasm(path) && !isPlainAssembly(path) && detectLanguage(path) !== "resource";

/** The suffix of a source written in this language; where a unit names none, it is C. */
export function usualSuffix(language: SourceLanguage = "c"): string {
  return LANGUAGES[language].suffixes[0];
}

export function languageArgs(settings: Settings, language: SourceLanguage = "c"): readonly string[] {
  const key = LANGUAGES[language].argumentKey;
  return key ? settings[key] : [];
}

export function needsCxx({ language, sources }: Settings): boolean {
  return isCxx(language) || sources.some(({ text }) => isCxx(detectLanguage(text)));
}
