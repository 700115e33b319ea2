// The variables that choose what is built on macOS, as setuptools reads them and cibuildwheel sets them.
import { isAbsolute } from "node:path";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import type { Observer } from "../../base/observer.ts";
import type { Cell, Compiler, Target } from "../../model/toolchain.ts";
import { splitWords } from "../words.ts";
import { appleArch, canonicalArch, compareVersions, type Platform, parsePlatformTag } from "./triples.ts";

const refuse = (message: string, hint: string) => new DiagnosticError(error(message, undefined, hint));

export const processorsOf = (arch: string) => (arch === "universal2" ? ["aarch64", "x86_64"] : [arch]);

const archesIn = (words: readonly string[]) => words.filter((_, at) => words[at - 1] === "-arch");
const withoutArches = (words: readonly string[]) =>
  words.filter((word, at) => word !== "-arch" && words[at - 1] !== "-arch");
const archFlags = (observer: Observer) => splitWords(observer.env("ARCHFLAGS"), "ARCHFLAGS");

/** `own` is what the Python itself was built for. */
export function chosenAppleArch(own: string, observer: Observer): string {
  const named = [...new Set(archesIn(archFlags(observer)))];
  const unknown = named.find((arch) => arch !== "arm64" && arch !== "x86_64");
  if (unknown) throw refuse(`ARCHFLAGS names the processor '${unknown}'`, "Give -arch arm64, -arch x86_64 or both.");
  const ofFlags = named.length > 1 ? "universal2" : named.map(canonicalArch)[0];
  const given = observer.env("_PYTHON_HOST_PLATFORM");
  const platform = given ? parsePlatformTag(given) : undefined;
  if (given && !(platform?.os === "darwin" && /^(aarch64|x86_64|universal2)$/.test(platform.arch)))
    throw refuse(`_PYTHON_HOST_PLATFORM is '${given}'`, "Give a platform such as macosx-11.0-arm64, or unset it.");
  if (platform && ofFlags && platform.arch !== ofFlags) {
    const message = `_PYTHON_HOST_PLATFORM is '${given}', but ARCHFLAGS asks for ${appleArch(ofFlags)}`;
    throw refuse(message, "Make them agree, or unset one.");
  }
  return ofFlags ?? platform?.arch ?? own;
}

/** `pythonOldest` is the oldest macOS that the Python runs on, where that is known. */
export function withDeploymentTarget<P extends Platform>(
  platform: P,
  pythonOldest: string | undefined,
  observer: Observer,
): P {
  if (platform.os !== "darwin") return platform;
  const given = observer.env("MACOSX_DEPLOYMENT_TARGET");
  if (given && !/^\d+(\.\d+){0,2}$/.test(given))
    throw refuse(`MACOSX_DEPLOYMENT_TARGET is '${given}'`, "Give a version, such as 11.0.");
  const wanted = platform.oldest ?? (given || pythonOldest || "11.0");
  // No earlier macOS runs on Apple's processors.
  const oldest = platform.arch === "aarch64" && compareVersions(wanted, "11") < 0 ? "11.0" : wanted;
  return { ...platform, oldest: oldest.includes(".") ? oldest : `${oldest}.0` };
}

/** Each command is for one processor, so `-arch` comes from the target alone. What else ARCHFLAGS holds is passed on. */
export function appleFlags(flags: Cell["userFlags"], target: Target, observer: Observer): Cell["userFlags"] {
  if (target.os !== "darwin") return flags;
  const stray = archesIn(Object.values(flags).flat()).find(
    (arch) => !processorsOf(target.arch).includes(canonicalArch(arch)),
  );
  if (stray) {
    const message = `CFLAGS or its kin has -arch ${stray}, but the build is for ${appleArch(target.arch)}`;
    throw refuse(message, "Name the processors in ARCHFLAGS or with --target instead.");
  }
  const more = target.native ? archFlags(observer) : [];
  return {
    c: withoutArches([...more, ...flags.c]),
    cxx: withoutArches([...more, ...flags.cxx]),
    cpp: withoutArches(flags.cpp),
    link: withoutArches(flags.link),
  };
}

/** clang reads SDKROOT by itself, but passes over one that is not there. */
export function checkSdk(target: Target, compiler: Compiler, observer: Observer): void {
  const sdk = target.os === "darwin" && !target.sysroot && observer.env("SDKROOT");
  if (!sdk) return;
  if (compiler.name === "zig")
    throw refuse("SDKROOT is set, but zig compiles against headers of its own", "Unset it, or use --compiler clang.");
  if (isAbsolute(sdk) && observer.kind(sdk) !== "directory")
    throw refuse(
      `SDKROOT is '${sdk}', which is not a folder`,
      "Give what `xcrun --show-sdk-path` prints, or unset it.",
    );
}
