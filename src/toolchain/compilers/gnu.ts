// gcc, clang and MinGW: from a C driver's command to the whole set of tools.
import { basename, dirname, join } from "node:path";
import { type Diagnostic, DiagnosticError, error } from "../../base/diagnostics.ts";
import { hashValue } from "../../base/digest.ts";
import type { Observer } from "../../base/observer.ts";
import type { Context } from "../../model/events.ts";
import type { Compiler, Target } from "../../model/toolchain.ts";
import { installHint } from "../install-hints.ts";
import { isWheelArch, parseTriple } from "../targets/triples.ts";
import { splitWords } from "../words.ts";
import { commandIdentity, compilerVariables } from "./identity.ts";
import { type DriverFacts, inspectDriver } from "./inspect.ts";

const DRIVER = /(?<=^|-)(gcc|clang|cc|icx)(?=(-[\w.-]+)?(\.exe)?$)/;
const CXX_DRIVERS: Record<string, string> = { gcc: "g++", clang: "clang++", cc: "c++", icx: "icpx" };

/** `aarch64-linux-gnu-gcc-12` gives `aarch64-linux-gnu-g++-12`; undefined for a name of no known kind. */
function cxxBeside(c: readonly string[]): string[] | undefined {
  const at = c.findIndex((word) => !word.startsWith("-") && DRIVER.test(basename(word)));
  const word = c[at];
  if (!word) return undefined;
  const name = basename(word).replace(DRIVER, (driver) => CXX_DRIVERS[driver] as string);
  return c.with(at, word.slice(0, -basename(word).length) + name).filter((arg) => !/^-std=/.test(arg));
}

/** What points a driver at the target: clang can compile for any, and gcc for its 32-bit sibling. */
function targetArgs(own: DriverFacts, target: Target): string[] {
  const sysroot = target.sysroot
    ? target.os === "darwin"
      ? ["-isysroot", target.sysroot]
      : [`--sysroot=${target.sysroot}`]
    : [];
  const made = parseTriple(own.triple);
  if (!made || (made.os === target.os && (made.arch === target.arch || target.os === "darwin"))) return sysroot;
  if (made.os === target.os && made.arch === "x86_64" && target.arch === "i686") return ["-m32", ...sysroot];
  if (own.family === "clang" && target.triple) return [`--target=${target.triple}`, ...sysroot];
  // Rare processors are spelled differently by the kernel and by the compiler.
  if (target.native && !isWheelArch(target.arch)) return sysroot;
  const message = `this ${own.family} compiles for ${own.triple}, not for ${target.native ? `this Python (${target.platformTag})` : `the target '${target.name}'`}`;
  throw new DiagnosticError(
    error(message, undefined, "Give --compiler and --target that agree, or leave out --compiler."),
  );
}

/** A binutils program for this driver: with its target's prefix, else LLVM's, else the plain one. */
function companion(tool: string, c: readonly string[], own: DriverFacts, target: Target, observer: Observer): string[] {
  const driver = c.find((word) => DRIVER.test(basename(word))) ?? "";
  const prefix = basename(driver).slice(0, Math.max(0, basename(driver).search(DRIVER)));
  const names = [
    ...(prefix && dirname(driver) !== "." ? [join(dirname(driver), prefix + tool)] : []),
    ...(prefix ? [prefix + tool] : []),
    ...(target.native ? [] : [`${target.triple}-${tool}`, `llvm-${tool}`, `llvm-${tool}-${own.version.split(".")[0]}`]),
  ];
  return [names.find((name) => observer.which(name)) ?? tool];
}

function missingCxx(command: readonly string[], own: DriverFacts, target: Target): Diagnostic {
  const gcc = target.os === "windows" ? "mingw" : target.native ? "g++" : { crossGcc: own.triple };
  const hint = `Install it: ${installHint(own.family === "clang" ? "clang" : gcc)}`;
  return error(
    `this project has C++ sources, but the C++ compiler '${command.join(" ")}' was not found`,
    undefined,
    hint,
  );
}

/** `driver`'s program must exist. `givenCxx` is the user's own choice of C++ driver. */
export async function gnuCompiler(
  driver: readonly string[],
  givenCxx: readonly string[] | undefined,
  target: Target,
  context: Context,
): Promise<Compiler> {
  const { observer } = context;
  const own = await inspectDriver(driver, "c", context);
  const aim = targetArgs(own, target);
  const c = [...driver, ...aim];
  const cxx = [...(givenCxx ?? cxxBeside(driver) ?? [own.family === "clang" ? "clang++" : "g++"]), ...aim];
  const [cFacts, cxxFacts] = await Promise.all([
    aim.length > 0 ? inspectDriver(c, "c", context) : own,
    observer.which(cxx[0] as string)
      ? inspectDriver(cxx, "c++", context).catch((thrown: unknown) => {
          if (thrown instanceof DiagnosticError) return thrown.diagnostics[0] as Diagnostic;
          throw thrown;
        })
      : missingCxx(cxx, own, target),
  ]);
  const working = "family" in cxxFacts ? [cxxFacts, cFacts] : [cFacts];
  const givenArchiver = target.native ? splitWords(observer.env("AR"), "AR") : [];
  const appleArchiver = target.os === "darwin" && process.platform === "darwin" ? ["/usr/bin/libtool"] : undefined;
  const archiver =
    givenArchiver.length > 0 ? givenArchiver : (appleArchiver ?? companion("ar", c, own, target, observer));
  const resourceCompiler = target.os === "windows" ? companion("windres", c, own, target, observer) : undefined;
  return {
    name: target.os === "windows" && own.family === "gcc" ? "mingw" : own.family,
    version: own.version,
    c,
    cxx,
    archiver,
    resourceCompiler,
    ...(!("family" in cxxFacts) && { missing: { cxx: cxxFacts } }),
    env: {},
    identity: hashValue([
      [driver, cxx.slice(0, cxx.length - aim.length), archiver, resourceCompiler ?? []].map((command) =>
        commandIdentity(command, observer),
      ),
      working.map((facts) => facts.identity),
      compilerVariables(observer),
    ]),
    systemIncludeDirs: [...new Set(working.flatMap((facts) => facts.systemIncludeDirs))],
    systemLibraryDirs: cFacts.systemLibraryDirs,
  };
}
