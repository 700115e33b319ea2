// The options of cl.exe and link.exe, and of clang-cl and lld-link.
import { parseGnu } from "./gnu.ts";
import { GNU_DRIVER } from "./gnu-driver.ts";
import { type Option, operand, optionTable, readOptions, unknownOption } from "./option.ts";

const COMPILER = optionTable([
  [/[-/]clang:/, "joined", "plain"],
  [/[-/](Yu|Fp|FU|AI|reference|headerUnit|analyze:plugin|B[12x])/, "joined", "unknown-inputs"],
  [/[-/](Z[iI]$|Yc|F[AadmRr]|doc|analyze)/, "joined", "side-outputs"],
  [/[-/]Fo:?/, "joined", "output"],
  [/[-/]sourceDependencies/, "next", "output"],
  [/[-/]FI/, "either", "forced-include"],
  [/[-/](external:I|imsvc)/, "either", "system-dir"],
  [/[-/]I/, "either", "include-dir"],
  [/[-/]T[cp]/, "either", "file"],
  [/[-/](winsysroot|[DU])/, "either", "plain"],
  [
    /[-/](c|nologo|bigobj|Brepro|utf-8|permissive-?|showIncludes|sdl-?|T[CP]|M[DT]d?|MP\d*|FS|J|Z[7lp]\d*)/,
    "none",
    "plain",
  ],
  [/[-/]([OWwGQ]|EH|RTC|v[dm]|Zc:|std:|arch:|fp:|openmp|guard:|favor:|volatile:)[\w:+.-]*/, "none", "plain"],
  [/[-/](diagnostics|experimental|external|(source|execution)-charset):[\w:+.-]*/, "none", "plain"],
  [/--(target|driver-mode)=/, "joined", "plain"],
]);

const LINKER = optionTable([
  [/[-/](USEPROFILE|LTCG:PG[OU]|PGD:)/i, "joined", "unknown-inputs"],
  [
    /[-/](DEBUG(?!:NONE)|MAP|PDB|PDBSTRIPPED|MANIFESTFILE|(FAST)?GENPROFILE|LINKREPRO)(?=:|$)/i,
    "joined",
    "side-outputs",
  ],
  [/[-/](OUT|IMPLIB):/i, "joined", "output"],
  [/[-/]LIBPATH:/i, "joined", "library-dir"],
  [/[-/](DEFAULTLIB|WHOLEARCHIVE):/i, "joined", "library"],
  [/[-/]((DEF|MANIFESTINPUT|NATVIS|STUB):|ORDER:@)/i, "joined", "file"],
  [
    /[-/](NOLOGO|DLL|Brepro|MACHINE|INCREMENTAL|IGNORE|OPT|LTCG|EXPORT|INCLUDE|NODEFAULTLIB|DEBUG)(?=:|$)/i,
    "joined",
    "plain",
  ],
  [
    /[-/](SUBSYSTEM|STACK|HEAP|ENTRY|NOENTRY|DELAYLOAD|GUARD|WX|FORCE|RELEASE|MANIFEST(UAC)?)(?=:|$)/i,
    "joined",
    "plain",
  ],
  [
    /[-/](DYNAMICBASE|NXCOMPAT|HIGHENTROPYVA|LARGEADDRESSAWARE|CETCOMPAT|VERSION|winsysroot)(?=:|$)/i,
    "joined",
    "plain",
  ],
]);

/** Where these tools run on Unix, a word that starts with `/` may be a path. */
const isOption = (word: string) => /^-|^\/[^/:]*(:|$)/.test(word);

export function parseCl(words: readonly string[]): Option[] {
  const all = readOptions(words, (at) => {
    const word = words[at] as string;
    return COMPILER(words, at) ?? GNU_DRIVER(words, at) ?? (isOption(word) ? unknownOption(word) : operand(word));
  });
  const forClang = ({ name }: Option) => name.endsWith("clang:");
  const handedOn = all.filter(forClang).map(({ value = "" }) => value);
  return [
    ...all.filter((option) => !forClang(option)),
    ...parseGnu(handedOn, (same) => [...same]).map((option) => ({ via: "compiler" as const, ...option })),
  ];
}

export function parseLink(words: readonly string[]): Option[] {
  return readOptions(words, (at) => {
    const word = words[at] as string;
    const option = LINKER(words, at) ?? (isOption(word) ? unknownOption(word) : operand(word, "library"));
    // The linker searches for a bare name, whatever its ending.
    return option.effect === "library" && /[\\/]/.test(option.value ?? "") ? { ...option, effect: "file" } : option;
  });
}
