// Describes the Python installed under a folder, which may be for another machine, from its files alone.
import { join } from "node:path";
import { DiagnosticError, error, type Location } from "../../base/diagnostics.ts";
import type { Observer } from "../../base/observer.ts";
import { projectPath } from "../../base/paths.ts";
import type { TargetPython } from "../../model/toolchain.ts";
import { parseSysconfigData } from "../python/sysconfig-data.ts";
import { withMultiarchConfig } from "./borrowed-python.ts";
import { platformMarkers } from "./markers.ts";
import { compareVersions, formatPlatformTag, type Platform, parsePlatformTag, parseTriple } from "./triples.ts";

/** What one file says of one Python. */
interface Sighted {
  readonly implementation: string;
  /** Such as `3.13`. */
  readonly version: string;
  /** Such as `td`. */
  readonly abiFlags: string;
  readonly extensionSuffix: string;
  readonly platform: Platform | undefined;
  readonly config: Readonly<Record<string, string>>;
}

const namesIn = (folder: string, observer: Observer) =>
  observer
    .list(folder)
    .map(({ name }) => name)
    .sort();

function fromSysconfigData(file: string, observer: Observer): Sighted | undefined {
  const config = parseSysconfigData(observer.read(file)?.toString() ?? "");
  const { VERSION: version, EXT_SUFFIX: extensionSuffix, ABIFLAGS: abiFlags = "" } = config;
  if (!version || !extensionSuffix) return undefined;
  const built = parseTriple(config.HOST_GNU_TYPE ?? "");
  const universal = /-arch arm64/.test(config.CFLAGS ?? "") && /-arch x86_64/.test(config.CFLAGS ?? "");
  const apple = built?.os === "darwin" && {
    arch: universal ? "universal2" : built.arch,
    oldest: config.MACOSX_DEPLOYMENT_TARGET || "11.0",
  };
  return {
    implementation: "cpython",
    version,
    abiFlags,
    extensionSuffix,
    config,
    platform: built && { ...built, ...apple },
  };
}

/** PEP 739's file, which Python 3.14 and later install. */
function fromBuildDetails(file: string, observer: Observer): Sighted | undefined {
  const text = observer.read(file)?.toString();
  if (text === undefined) return undefined;
  try {
    const { schema_version, implementation, language, abi, platform } = JSON.parse(text);
    const texts = [implementation.name, language.version, abi.extension_suffix, platform];
    if (!schema_version.startsWith("1.") || texts.some((value) => typeof value !== "string")) throw new TypeError();
    const built = parsePlatformTag(platform);
    return {
      implementation: implementation.name,
      version: language.version,
      abiFlags: abi.flags.join(""),
      extensionSuffix: abi.extension_suffix,
      platform: built && /musl/.test(abi.extension_suffix) ? { ...built, libc: "musl" } : built,
      config: {},
    };
  } catch {
    const at = { file: projectPath(observer.root, file) };
    throw new DiagnosticError(
      error("this is not a build-details.json of version 1", at, "Restore the file that came with that Python."),
    );
  }
}

/** A Windows installation says nothing of itself but in the names of its import libraries. */
function fromWindowsLayout(root: string, wanted: Platform | undefined, observer: Observer): Sighted[] {
  if (wanted?.os !== "windows") return [];
  return namesIn(join(root, "libs"), observer).flatMap((name) => {
    const [, minor, abiFlags = ""] = /^python3(\d+)(t?)\.lib$/.exec(name) ?? [];
    const extensionSuffix = `.cp3${minor}${abiFlags}-${formatPlatformTag(wanted)}.pyd`;
    return minor
      ? [{ implementation: "cpython", version: `3.${minor}`, abiFlags, extensionSuffix, platform: wanted, config: {} }]
      : [];
  });
}

function sightings(root: string, wanted: Platform | undefined, observer: Observer): Sighted[] {
  const libraries = ["lib", "lib64"].flatMap((lib) =>
    namesIn(join(root, lib), observer)
      .filter((name) => /^(python|pypy)3\.\d+t?$/.test(name))
      .map((name) => join(root, lib, name)),
  );
  const described = [...libraries, join(root, "Lib"), root].flatMap((folder) => {
    const data = namesIn(folder, observer)
      .filter((name) => /^_sysconfigdata.*\.py$/.test(name))
      .flatMap((name) => fromSysconfigData(join(folder, name), observer) ?? []);
    // The older file is preferred, as only it records the compiler's flags.
    return data.length > 0 ? data : (fromBuildDetails(join(folder, "build-details.json"), observer) ?? []);
  });
  return [...described, ...fromWindowsLayout(root, wanted, observer)];
}

function suits(built: Platform, wanted: Platform | undefined): boolean {
  if (!wanted) return true;
  if (built.os !== wanted.os || (built.os === "linux" && built.libc !== wanted.libc)) return false;
  return built.arch === wanted.arch || built.os === "darwin";
}

/** Of several Pythons, it takes the one of the `preferred` version, else the newest. */
export function describePythonRoot(
  root: string,
  wanted: Platform | undefined,
  preferred: TargetPython["version"],
  at: Location,
  observer: Observer,
): TargetPython {
  const refuse = (message: string, hint: string) => new DiagnosticError(error(message, at, hint));
  const shown = projectPath(observer.root, root);
  const all = sightings(root, wanted, observer).filter(
    ({ version, extensionSuffix, abiFlags, implementation }) =>
      /^3\.\d+$/.test(version) && /^\.[\w.-]+$/.test(extensionSuffix) && /^\w+$/.test(implementation + abiFlags),
  );
  const isPreferred = ({ version }: Sighted) => Number(version === preferred.slice(0, 2).join("."));
  const [found] = all
    .filter(({ platform }) => platform && suits(platform, wanted))
    .sort(
      (a, b) =>
        isPreferred(b) - isPreferred(a) ||
        compareVersions(b.version, a.version) ||
        a.abiFlags.length - b.abiFlags.length,
    );
  if (!found?.platform) {
    if (all[0])
      throw refuse(
        `the Python in ${shown} is for another platform: its modules end in ${all[0].extensionSuffix}`,
        "Make triple and python-root agree.",
      );
    throw refuse(
      `there is no Python in ${shown}`,
      "python-root is the folder that holds lib/python3.X/_sysconfigdata*.py or build-details.json; for Windows it holds libs/python3X.lib, and triple must be given.",
    );
  }
  const { implementation, version, abiFlags, extensionSuffix, config } = found;
  const platform = found.platform.os === "darwin" && wanted ? { ...found.platform, arch: wanted.arch } : found.platform;
  const headers = [`include/python${version}${abiFlags}`, `include/${implementation}${version}`, "include", "Headers"]
    .map((folder) => join(root, folder))
    .find((folder) => observer.kind(join(folder, "Python.h")) === "file");
  if (!headers)
    throw refuse(
      `Python ${version} in ${shown} has no headers`,
      `Unpack its development package there too, such as Debian's libpython${version}-dev.`,
    );
  const micro = Number(
    /define\s+PY_MICRO_VERSION\s+(\d+)/.exec(observer.read(join(headers, "patchlevel.h"))?.toString() ?? "")?.[1] ?? 0,
  );
  // The recorded folders are those of the machine that it was installed on.
  const moved = (folder = "") =>
    config.prefix && folder.startsWith(config.prefix) ? join(root, folder.slice(config.prefix.length)) : "";
  const python: TargetPython = {
    implementation,
    version: [3, Number(version.slice(2)), micro],
    extensionSuffix,
    includeDirs: [headers],
    freeThreaded: abiFlags.includes("t"),
    debug: abiFlags.includes("d"),
    pointerSize: Number(config.SIZEOF_VOID_P ?? (/^(i686|armv7l)$/.test(platform.arch) ? 4 : 8)),
    platform: formatPlatformTag(platform),
    basePrefix: root,
    config: { ...config, LIBDIR: moved(config.LIBDIR), LIBPL: moved(config.LIBPL) },
    markers: {
      ...platformMarkers(platform),
      implementation_name: implementation,
      implementation_version: `${version}.${micro}`,
      platform_python_implementation: { cpython: "CPython", pypy: "PyPy" }[implementation] ?? implementation,
      python_version: version,
      python_full_version: `${version}.${micro}`,
    },
  };
  return withMultiarchConfig(python, config.MULTIARCH ?? "", observer);
}
