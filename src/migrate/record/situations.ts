// The machines, Pythons and environments that a set-up is recorded in.
import { satisfies } from "../../config/versions.ts";
import type { Interpreter } from "../../model/toolchain.ts";

export interface Platform {
  /** As `sys.platform` has it. */
  readonly os: string;
  readonly arch: "x86_64" | "arm64" | "x86" | "other";
  /** As `platform.machine()` has it. */
  readonly name: string;
}

export interface Machine extends Platform {
  readonly minor: number;
  readonly pypy: boolean;
  readonly freeThreaded: boolean;
}

export interface Situation {
  readonly machine: Machine;
  /** The set-up's own switches. Any other of them is unset. */
  readonly env: Readonly<Record<string, string>>;
  /** What its probes are told, by their id. Any other is really asked. */
  readonly answers: Readonly<Record<string, boolean>>;
}

export const OLDEST_MINOR = 9;
const NEWEST_MINOR = 15;
export const FIRST_FREE_THREADED_MINOR = 13;

/** A value that no set-up expects of a switch. It is a number, as some convert it. */
export const ANY_VALUE = "73313";

/** The first of each system is its usual one. FreeBSD and POWER tell "not Windows" from "Linux or macOS", and the like. */
export const PLATFORMS: readonly Platform[] = [
  { os: "linux", arch: "x86_64", name: "x86_64" },
  { os: "win32", arch: "x86_64", name: "AMD64" },
  { os: "darwin", arch: "arm64", name: "arm64" },
  { os: "linux", arch: "arm64", name: "aarch64" },
  { os: "darwin", arch: "x86_64", name: "x86_64" },
  { os: "win32", arch: "arm64", name: "ARM64" },
  { os: "win32", arch: "x86", name: "x86" },
  { os: "linux", arch: "x86", name: "i686" },
  { os: "linux", arch: "other", name: "ppc64le" },
  { os: "freebsd14", arch: "x86_64", name: "amd64" },
];

const SYSTEMS: Readonly<Record<string, string>> = { linux: "Linux", win32: "Windows", darwin: "macOS" };

export const isMainSystem = (os: string) => os in SYSTEMS;

export function machineOf({ markers, version, implementation, freeThreaded }: Interpreter): Machine {
  const name = markers.platform_machine ?? "";
  const arch = PLATFORMS.find((platform) => platform.name === name)?.arch ?? "other";
  return {
    os: markers.sys_platform ?? "",
    arch,
    name,
    minor: version[1],
    pypy: implementation === "pypy",
    freeThreaded,
  };
}

/** Oldest first. */
export function supportedMinors(requiresPython = ""): number[] {
  const all = Array.from({ length: NEWEST_MINOR - OLDEST_MINOR + 1 }, (_, index) => OLDEST_MINOR + index);
  return all.filter((minor) => admitsPython(requiresPython, minor));
}

export function admitsPython(requiresPython: string, minor: number): boolean {
  return [`3.${minor}.0`, `3.${minor}.99`].some((version) => satisfies(version, requiresPython.replace(/\s/g, "")));
}

/** The variables of `when`. `probes` are the names of those that succeed. */
export function markersOf({ machine, env }: Situation, probes: readonly string[]): Record<string, string> {
  const { os, arch, name, minor, pypy, freeThreaded } = machine;
  return {
    sys_platform: os,
    os_name: os === "win32" ? "nt" : "posix",
    platform_system: os === "darwin" ? "Darwin" : (SYSTEMS[os] ?? "FreeBSD"),
    platform_machine: name,
    python_version: `3.${minor}`,
    python_full_version: `3.${minor}.0`,
    implementation_name: pypy ? "pypy" : "cpython",
    platform_python_implementation: pypy ? "PyPy" : "CPython",
    compiler: os === "win32" ? "msvc" : os === "linux" ? "gcc" : "clang",
    sys_abi_features: `${freeThreaded ? "free-threading" : "gil-enabled"} ${arch === "x86" ? 32 : 64}-bit`,
    profile: "release",
    probes: probes.join(" "),
    ...Object.fromEntries(Object.entries(env).map(([variable, value]) => [`env.${variable}`, value])),
  };
}

/** How it differs from the machine at hand, such as "Windows on AMD64, PyPy, DEBUG=1". */
export function describeSituation({ machine, env, answers }: Situation, host: Machine): string {
  const { os, name, minor, pypy, freeThreaded } = machine;
  const parts = [
    (os !== host.os || name !== host.name) && `${SYSTEMS[os] ?? "FreeBSD"} on ${name}`,
    pypy !== host.pypy && (pypy ? "PyPy" : "CPython"),
    freeThreaded && !host.freeThreaded && "free-threaded Python",
    minor !== host.minor && !pypy && !freeThreaded && `Python 3.${minor}`,
    ...Object.entries(env).map(([variable, value]) =>
      value === ANY_VALUE ? `${variable} set` : `${variable}=${value}`,
    ),
    Object.keys(answers).length > 0 && "another answer to a probe",
  ];
  return parts.filter(Boolean).join(", ") || "this machine";
}
