// A profile other than `release` is asked for in order to change the flags, so it wins over the project's own.
import { markerVariables } from "../../config/markers.ts";
import { keysOfType } from "../../model/keys.ts";
import type { Profile } from "../../model/options.ts";
import type { Entry } from "../../model/project.ts";
import type { Settings } from "../../model/settings.ts";

/** Fortified headers warn where nothing is optimised. */
const OPTIMISING =
  /^(-O([1-9sz]|g|fast)?|[-/]O[12xsti][12xstiy]*|[-/]Ob[1-3]|-g(gdb)?0|(-Wp,)?-D_FORTIFY_SOURCE(=\d)?)$/;
const STRIPPING = /^(-s|-Wl,(-s|-S|--strip-all|--strip-debug))$/;

/** The next word is another program's, such as the linker's own `-O1`. */
const HANDS_ON = /^-(X\w+|mllvm)$/;

const COMPILE_KEYS = keysOfType("arguments").filter((key) => key.endsWith("Args") && key !== "extraLinkArgs");

function without(unwanted: RegExp, args: readonly string[]): string[] {
  return args.filter((arg, index) => !unwanted.test(arg) || HANDS_ON.test(args[index - 1] ?? ""));
}

/** What nvcc hands to the host's compiler is the project's own flag all the same. */
function withoutHostFlags(args: readonly string[]): string[] {
  return args.flatMap((arg, index) => {
    const handsOn = (word = "") => /^(-Xcompiler|--compiler-options)$/.test(word);
    const joined = /^(?:-Xcompiler|--compiler-options)=(.*)/.exec(arg)?.[1];
    const list = handsOn(args[index - 1]) ? arg : joined;
    if (list === undefined) return handsOn(arg) ? [] : arg;
    const kept = list.split(",").filter((flag) => !OPTIMISING.test(flag));
    return kept.length > 0 ? `-Xcompiler=${kept.join(",")}` : [];
  });
}

/** `conditions` are those that the settings stand under. One that tests `profile` has already decided. */
export function underProfile(
  settings: Settings,
  profile: Profile = "release",
  conditions: readonly (Entry | undefined)[] = [],
): Settings {
  if (profile === "release" || conditions.some((when) => when && markerVariables(when.text).includes("profile")))
    return settings;
  const linkArgs = without(OPTIMISING, settings.extraLinkArgs);
  return {
    ...settings,
    ...Object.fromEntries(COMPILE_KEYS.map((key) => [key, without(OPTIMISING, settings[key])])),
    cudaArgs: without(OPTIMISING, withoutHostFlags(settings.cudaArgs)),
    extraLinkArgs: profile === "debug" ? without(STRIPPING, linkArgs) : linkArgs,
    defineMacros: settings.defineMacros.filter(({ name }) => name !== "_FORTIFY_SOURCE"),
  };
}
