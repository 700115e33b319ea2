// The names of a platform: compilers' triples and wheels' platform tags.
import { machine } from "node:os";
import type { Target } from "../../model/toolchain.ts";

export type Platform = Pick<Target, "os" | "arch" | "libc" | "oldest">;

const ARCH_ALIASES: [RegExp, string][] = [
  [/^(amd64|x64)$/, "x86_64"],
  [/^(i[3-6]86|x86)$/, "i686"],
  [/^arm64$/, "aarch64"],
  [/^arm(v[78]\w*)?$/, "armv7l"],
  [/^powerpc64le$/, "ppc64le"],
  [/^powerpc64$/, "ppc64"],
];

/** One spelling for each processor: that of Linux wheel tags. */
export function canonicalArch(name: string): string {
  const lower = name.toLowerCase();
  return ARCH_ALIASES.find(([pattern]) => pattern.test(lower))?.[1] ?? lower;
}

/** Whether PyPI has wheels for this processor, so that its names are known here. */
export function isWheelArch(arch: string): boolean {
  return /^(x86_64|i686|aarch64|armv7l|ppc64(le)?|s390x|riscv64|loongarch64|universal2)$/.test(arch);
}

/** On Windows for ARM64, Node calls the machine "unknown". */
export function hostArch(reported = machine(), env = process.env): string {
  const fromWindows = env.PROCESSOR_ARCHITEW6432 ?? env.PROCESSOR_ARCHITECTURE ?? process.arch;
  return canonicalArch(reported === "unknown" ? fromWindows : reported);
}

/** Reads `aarch64-linux-gnu`, `x86_64-pc-windows-msvc`, `arm64-apple-macos11`, zig's `x86_64-linux-gnu.2.17`. */
export function parseTriple(triple: string): Platform | undefined {
  const [, first, rest = ""] = /^(\w+)(-[\w.-]+)$/.exec(triple) ?? [];
  if (!first) return undefined;
  const arch = canonicalArch(first);
  if (/-linux/.test(rest) && !/android/.test(rest)) {
    const oldest = /-gnu[a-z]*\.(\d+\.\d+)$/.exec(rest)?.[1];
    return { os: "linux", arch, libc: /musl/.test(rest) ? "musl" : "glibc", oldest };
  }
  if (/mingw|windows-gnu/.test(rest)) return { os: "windows", arch, libc: "mingw" };
  if (/windows/.test(rest)) return { os: "windows", arch, libc: "msvc" };
  if (/darwin|macos/.test(rest)) return { os: "darwin", arch, oldest: /macosx?\.?(\d+(\.\d+)?)/.exec(rest)?.[1] };
  return undefined;
}

const LEGACY_MANYLINUX: Record<string, string> = { 1: "2.5", 2010: "2.12", 2014: "2.17" };
const WINDOWS_TAGS: Record<string, string> = { x86_64: "win_amd64", i686: "win32", aarch64: "win_arm64" };

/** Reads a wheel's platform tag, or `sysconfig.get_platform()`. */
export function parsePlatformTag(name: string): Platform | undefined {
  const tag = name.replace(/[-.]/g, "_");
  const windowsArch = Object.keys(WINDOWS_TAGS).find((arch) => WINDOWS_TAGS[arch] === tag);
  if (windowsArch) return { os: "windows", arch: windowsArch, libc: "msvc" };
  const msys = /^mingw_(x86_64|i686|aarch64)/.exec(tag)?.[1];
  if (msys) return { os: "windows", arch: msys, libc: "mingw" };
  const [, system, legacy = "", major, minor = "0", processor] =
    /^(manylinux|musllinux|linux|macosx)(1|2010|2014)?(?:_(\d+)(?:_(\d+))?)?_([a-z]\w*)$/.exec(tag) ?? [];
  if (!processor) return undefined;
  const oldest = major ? `${major}.${minor}` : LEGACY_MANYLINUX[legacy];
  if (Boolean(oldest) === (system === "linux")) return undefined;
  const arch = canonicalArch(processor);
  if (system === "macosx") return { os: "darwin", arch, oldest };
  return { os: "linux", arch, libc: system === "musllinux" ? "musl" : "glibc", oldest };
}

export function appleArch(arch: string): string {
  return arch === "aarch64" ? "arm64" : arch;
}

export function formatPlatformTag({ os, arch, libc, oldest }: Platform): string {
  if (os === "windows") return WINDOWS_TAGS[arch] ?? `win_${arch}`;
  const [major = 0, minor = 0] = oldest?.split(".").map(Number) ?? [];
  // From macOS 11 on, installers only ask for tags whose minor version is 0.
  if (os === "darwin") return `macosx_${major}_${major >= 11 ? 0 : minor}_${appleArch(arch)}`;
  return oldest ? `${libc === "musl" ? "musl" : "many"}linux_${major}_${minor}_${arch}` : `linux_${arch}`;
}

const GNU_ARCHES: Record<string, string> = { armv7l: "arm", ppc64le: "powerpc64le", ppc64: "powerpc64" };

/** As gcc and clang spell it. */
export function formatTriple({ os, arch, libc }: Platform): string {
  if (os === "darwin") return `${arch === "universal2" ? "arm64" : appleArch(arch)}-apple-darwin`;
  if (os === "windows") return libc === "mingw" ? `${arch}-w64-mingw32` : `${arch}-pc-windows-msvc`;
  return `${GNU_ARCHES[arch] ?? arch}-linux-${libc === "musl" ? "musl" : "gnu"}${arch === "armv7l" ? "eabihf" : ""}`;
}

/** Orders dotted versions. */
export function compareVersions(a: string, b: string): number {
  const [left, right] = [a, b].map((version) => version.split(".").map(Number)) as [number[], number[]];
  for (let at = 0; at < Math.max(left.length, right.length); at++) {
    const apart = (left[at] ?? 0) - (right[at] ?? 0);
    if (apart) return apart;
  }
  return 0;
}
