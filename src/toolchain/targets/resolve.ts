// From `--target` to a platform and its Python.
import { resolve } from "node:path";
import { DiagnosticError, error, nearMiss } from "../../base/diagnostics.ts";
import type { Observer } from "../../base/observer.ts";
import type { Context } from "../../model/events.ts";
import type { TargetSpec } from "../../model/project.ts";
import type { Interpreter, Target, TargetPython } from "../../model/toolchain.ts";
import { chosenAppleArch, withDeploymentTarget } from "./apple-variables.ts";
import { borrowPython } from "./borrowed-python.ts";
import { platformMarkers } from "./markers.ts";
import { describePythonRoot } from "./target-python.ts";
import {
  canonicalArch,
  formatPlatformTag,
  formatTriple,
  isWheelArch,
  type Platform,
  parsePlatformTag,
  parseTriple,
} from "./triples.ts";
import { fromWindowsVariables } from "./windows-variables.ts";

const FORMATS = { linux: "elf", other: "elf", darwin: "macho", windows: "pe" } as const;
const NARROW_ARCHES: Record<string, string> = { x86_64: "i686", aarch64: "armv7l" };

/** The platform that a Python was built for, which for a 32-bit one is not the kernel's. */
function pythonPlatform(python: TargetPython): Platform {
  const platform = parsePlatformTag(python.platform);
  if (!platform) return { os: "other", arch: canonicalArch(python.markers.platform_machine ?? "") };
  if (platform.os !== "linux") return platform;
  const arch = (python.pointerSize === 4 && NARROW_ARCHES[platform.arch]) || platform.arch;
  const musl =
    "libc" in python ? python.libc === "musl" : /musl/.test(python.config.HOST_GNU_TYPE ?? python.extensionSuffix);
  return { os: "linux", arch, libc: musl ? "musl" : "glibc" };
}

export function nativeTarget(python: Interpreter, observer: Observer): Target {
  let platform = pythonPlatform(python);
  if (platform.os === "darwin") {
    const chosen: Platform = { os: "darwin", arch: chosenAppleArch(platform.arch, observer) };
    platform = withDeploymentTarget(chosen, platform.oldest, observer);
  }
  // Only these have tags of their own; elsewhere installers expect what the Python calls itself.
  const isStandard = platform.os !== "other" && platform.libc !== "mingw";
  const platformTag = isStandard ? formatPlatformTag(platform) : python.platform.toLowerCase().replace(/[-. ]/g, "_");
  return { ...platform, name: "native", native: true, format: FORMATS[platform.os], platformTag };
}

/** Whether the machine that runs this Python can run what is built for the target. */
export function canLoadModules(python: Interpreter, { os, arch, libc }: Target): boolean {
  const own = pythonPlatform(python);
  if (os === "darwin")
    return own.os === os && (arch === "universal2" || arch === canonicalArch(python.markers.platform_machine ?? ""));
  return own.os === os && own.arch === arch && (os !== "linux" || own.libc === libc);
}

function parsePlatform(text: string): (Platform & { triple: string }) | undefined {
  const tagged = parsePlatformTag(text);
  if (tagged) return { ...tagged, triple: formatTriple(tagged) };
  const platform = parseTriple(text);
  return platform && { ...platform, triple: platform.oldest ? formatTriple(platform) : text };
}

const EXAMPLES = "a wheel platform such as manylinux_2_17_x86_64, or a triple such as aarch64-linux-gnu";

function unknownTarget(name: string, declared: string[]): DiagnosticError {
  const meant = nearMiss(name, ["native", ...declared]);
  const names = ["native", ...declared].join(", ");
  const hint = meant ? `Did you mean '${meant}'?` : `Give one of ${names}; or ${EXAMPLES}.`;
  return new DiagnosticError(error(`there is no target '${name}'`, undefined, hint));
}

function existingFolder(key: string, path: string, spec: TargetSpec, from: string, observer: Observer): string {
  if (observer.kind(resolve(from, path)) === "directory") return resolve(from, path);
  throw new DiagnosticError(
    error(`the ${key} '${path}' is not a folder`, spec.at, "The path starts at the project's root."),
  );
}

export interface ResolvedTarget {
  readonly target: Target;
  readonly python: TargetPython;
  readonly compiler?: string;
  /** Folders of libraries that the environment adds to every link. */
  readonly libraryDirs?: readonly string[];
}

/** This machine, or what its variables ask for instead. */
function ownTarget(host: Interpreter, target: Target, context: Context): ResolvedTarget {
  const { cross, libraryDirs } = target.libc === "msvc" ? fromWindowsVariables(host, target, context) : {};
  if (cross) return { ...cross, libraryDirs };
  // A Python names the machine's processor, which need not be its own, nor the one that ARCHFLAGS chooses.
  const differs = isWheelArch(target.arch) && canonicalArch(host.markers.platform_machine ?? "") !== target.arch;
  const { platform_machine = "" } = platformMarkers(target);
  return { target, libraryDirs, python: differs ? { ...host, markers: { ...host.markers, platform_machine } } : host };
}

/** `host` is the Python chosen on this machine. It lends its headers to a Linux target that has no `python-root`. */
export function resolveTarget(
  name: string,
  declared: Readonly<Record<string, TargetSpec>>,
  host: Interpreter,
  context: Context,
  from = context.observer.root,
): ResolvedTarget {
  const { observer } = context;
  const spec = Object.hasOwn(declared, name) ? declared[name] : undefined;
  const given = parsePlatform(spec?.triple ?? name);
  if (!given && spec?.triple)
    throw new DiagnosticError(
      error(`'${spec.triple}' names no platform that pyxbuild builds for`, spec.at, `Give ${EXAMPLES}.`),
    );
  if (!given && !spec && name !== "native") throw unknownTarget(name, Object.keys(declared));

  const sysroot = spec?.sysroot && existingFolder("sysroot", spec.sysroot, spec, from, observer);
  const root = spec?.pythonRoot && existingFolder("python-root", spec.pythonRoot, spec, from, observer);
  const own = root ? describePythonRoot(root, given, host.version, spec.at, observer) : undefined;
  const extras = { name, sysroot, runner: spec?.runner };
  const stated = given ?? (own && pythonPlatform(own));
  if (!stated)
    return { ...ownTarget(host, { ...nativeTarget(host, observer), ...extras }, context), compiler: spec?.compiler };
  const platform = withDeploymentTarget(stated, own && pythonPlatform(own).oldest, observer);
  const target: Target = {
    ...platform,
    ...extras,
    native: false,
    format: FORMATS[platform.os],
    triple: given?.triple ?? formatTriple(platform),
    platformTag: formatPlatformTag(platform),
  };
  const python = own ?? borrowPython(host, nativeTarget(host, observer), target, spec?.at, context);
  return { target, python, compiler: spec?.compiler };
}
