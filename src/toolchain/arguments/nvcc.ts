// The options of nvcc, with what it hands on to the host's compiler.
import { parseGnu } from "./gnu.ts";
import { type Option, operand, optionTable, readOptions, unknownOption } from "./option.ts";

const NVCC = optionTable([
  [/-optf|--options-file|-MMD?|-M/, "equals", "unknown-inputs"],
  [/--?(keep|save-temps|time|keep-dir)/, "equals", "side-outputs"],
  [/-MF|-o/, "next", "output"],
  [/-I/, "either", "include-dir"],
  [/--include-path/, "equals", "include-dir"],
  [/-isystem|--system-include/, "equals", "system-dir"],
  [/-include|--pre-include/, "equals", "forced-include"],
  [/-[DU]/, "either", "plain"],
  [/-X(compiler|ptxas|cudafe|fatbin)|--(compiler|ptxas)-options|-ccbin|--compiler-bindir/, "equals", "plain"],
  [/-arch|-code|-gencode|--gpu-architecture|--gpu-code|--generate-code|--?std|-x|-t|--threads/, "equals", "plain"],
  [/-rdc|--relocatable-device-code|--?(maxrregcount|default-stream|ftz|prec-div|prec-sqrt|fmad)/, "equals", "plain"],
  [/--?(diag-(suppress|warn|error)|Werror|frandom-seed|compress-mode)/, "equals", "plain"],
  [/-[cgGw]|-O\d|-MD|-m64|-dlink|--objdir-as-tempdir|-lineinfo|--(generate-line-info|device-debug)/, "none", "plain"],
  [/--?(use_fast_math|(expt-)?extended-lambda|expt-relaxed-constexpr|allow-unsupported-compiler)/, "none", "plain"],
  [/--?(Wno-deprecated-[a-z-]+|restrict|extra-device-vectorization)/, "none", "plain"],
]);

export function parseNvcc(words: readonly string[], expand: (words: readonly string[]) => string[]): Option[] {
  const readOption = (at: number) => {
    const word = words[at] as string;
    return NVCC(words, at) ?? (word.startsWith("-") ? unknownOption(word) : operand(word));
  };
  return readOptions(words, readOption).flatMap((option): Option[] => {
    if (!/^(-Xcompiler|--compiler-options)$/.test(option.name)) return [option];
    const handedOn = (option.value ?? "").split(/[,\s]+/).filter(Boolean);
    // Microsoft's options start as paths do.
    if (handedOn.every((word) => /^\/\w+(:\w+)?$/.test(word))) return [option];
    return parseGnu(expand(handedOn), expand).map((each) => ({ ...each, via: each.via ?? "compiler" }));
  });
}
