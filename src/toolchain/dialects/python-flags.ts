// The flags that the target Python was built with, as far as they suit this build.
import { isForDebugging } from "../../model/options.ts";
import type { Cell } from "../../model/toolchain.ts";
import { configWords } from "../words.ts";

/** Flags whose value is the next word. */
const TAKES_VALUE =
  /^-(I|L|B|D|U|isystem|isysroot|iquote|idirafter|include|arch|framework|Xlinker|u|undefined|z|-param)$/;

/** About the machine and the folders that Python was built in, or about the kind of binary. */
const NOT_INHERITED =
  /^-(g|I|L|B|i(system|sysroot|quote|dirafter)|arch |mmacos|-sysroot|specs|pipe|fPI[CE]|shared|bundle|undefined |f(no-)?(lto|fat-lto)|fuse-linker-plugin|fprofile|f(debug|file|macro)-prefix-map|fvisibility|Wl,(-rpath|-R|-L|--sysroot)|Xlinker [^-]|Xlinker -(rpath|R))/;

/** Understood by every gcc and clang, on every processor. */
const PORTABLE =
  /^-(O[0-3sg]?$|[DU]|fwrapv$|fno-strict-(overflow|aliasing)$|pthread$|W(all|sign-compare|format|error=format-security)$)/;

const C_ONLY = /^-(std=|W(error=)?(strict-prototypes|implicit-function-declaration|declaration-after-statement))/;
const OPTIMISING = /^-O|_FORTIFY_SOURCE/;

/** A variable of sysconfig as flags, each with its value. */
function configFlags(cell: Cell, name: string): string[][] {
  const flags: string[][] = [];
  for (const word of configWords(cell.python.config, name)) {
    const last = flags.at(-1);
    if (last?.length === 1 && TAKES_VALUE.test(last[0] as string)) last.push(word);
    else flags.push([word]);
  }
  return flags.filter(([flag]) => flag?.startsWith("-"));
}

function inherited(cell: Cell, flags: string[][], unwanted: (RegExp | false)[] = []): string[] {
  const builtByClang = /clang/.test(cell.python.config.CC ?? "") || cell.target.os === "darwin";
  const sameCompiler = cell.target.native && cell.compiler.name === (builtByClang ? "clang" : "gcc");
  const texts = flags.map((flag) => flag.join(" "));
  const suits = (text: string) =>
    (sameCompiler || PORTABLE.test(text)) &&
    ![NOT_INHERITED, ...unwanted].some((pattern) => pattern !== false && pattern.test(text));
  return flags.filter((_, at) => suits(texts[at] as string) && texts.lastIndexOf(texts[at] as string) === at).flat();
}

/** For Pythons that record no flags, as on Windows. */
const USUAL_FLAGS = [["-DNDEBUG"], ["-O2"], ["-fwrapv"], ["-Wall"]];

export function pythonCompileFlags(cell: Cell, cxx: boolean): string[] {
  const { profile } = cell;
  const flags = [
    ...configFlags(cell, "CC"),
    ...(cell.python.config.CFLAGS ? configFlags(cell, "CFLAGS") : USUAL_FLAGS),
  ];
  return [
    ...inherited(cell, flags, [
      cxx && C_ONLY,
      profile !== "release" && OPTIMISING,
      isForDebugging(profile) && /^-D ?NDEBUG/,
      // They would turn off the check of signed overflow.
      profile === "sanitize" && /^-f(wrapv|no-strict-overflow)$/,
    ]),
    ...(profile === "release" ? [] : ["-O0"]),
    ...(isForDebugging(profile) ? ["-g"] : []),
  ];
}

export function pythonLinkFlags(cell: Cell): string[] {
  return inherited(cell, configFlags(cell, "LDSHARED"), [/^-([ODUlf]|W[^l])/]);
}

/** Links the interpreter into a program, which must then find it: the one use of a path into Python's prefix. */
export function embeddingFlags(cell: Cell): string[] {
  const { config, version } = cell.python;
  const shared = config.Py_ENABLE_SHARED === "1" || Boolean(config.PYTHONFRAMEWORK);
  const folders = [config.LIBDIR, config.LIBPL].filter((folder) => folder !== undefined && folder !== "");
  const needsRunpath = shared && cell.target.native && config.LIBDIR && !/^(\/usr)?\/lib/.test(config.LIBDIR);
  return [
    ...folders.map((folder) => `-L${folder}`),
    ...(needsRunpath ? ["-Xlinker", "-rpath", "-Xlinker", config.LIBDIR as string] : []),
    `-lpython${config.LDVERSION ?? version.slice(0, 2).join(".")}`,
    ...[...configFlags(cell, "LIBS"), ...configFlags(cell, "SYSLIBS")]
      .filter(([flag]) => /^-(l|framework)/.test(flag ?? ""))
      .flat(),
    // Extension modules take the interpreter's symbols from the program.
    ...(shared ? [] : ["-rdynamic"]),
  ];
}
