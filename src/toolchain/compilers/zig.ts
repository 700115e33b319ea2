// `zig cc`: clang with the C libraries of every target, so that it needs no sysroot.
import { realpathSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import { hashValue } from "../../base/digest.ts";
import type { Observer } from "../../base/observer.ts";
import { cacheSection } from "../../base/paths.ts";
import { runProgram } from "../../base/process.ts";
import type { Context } from "../../model/events.ts";
import type { Compiler, Interpreter, Target } from "../../model/toolchain.ts";
import { folderHolding } from "../kept-files.ts";
import { remembered } from "../remembered.ts";
import { appleArch } from "../targets/triples.ts";
import { compilerVariables } from "./identity.ts";
import { parseVerboseOutput } from "./inspect.ts";

/** The zig of the `ziglang` package, if this Python has it. */
export function findZigPackage(python: Interpreter, observer: Observer): string | undefined {
  return python.sysPath.map((folder) => observer.which(join(folder, "ziglang", "zig"))).find(Boolean);
}

const ZIG_ARCHES: Record<string, string> = {
  universal2: "aarch64",
  i686: "x86",
  armv7l: "arm",
  ppc64le: "powerpc64le",
  ppc64: "powerpc64",
};

export function zigTargetArgs({ os, arch, libc, oldest, native }: Target): string[] {
  // Otherwise zig uses every instruction that this very processor has.
  if (native && os === "linux") return ["-mcpu=baseline"];
  const float = arch === "armv7l" ? "eabihf" : "";
  const linux = libc === "musl" ? `linux-musl${float}` : `linux-gnu${float}${oldest ? `.${oldest}` : ""}`;
  const system = os === "darwin" ? `macos.${oldest}` : os === "windows" ? "windows-gnu" : linux;
  return ["-target", `${ZIG_ARCHES[arch] ?? arch}-${system}`];
}

/**
 * Enough of macOS's C library for a bundle or a dylib, whose other symbols are looked up when it loads. zig's full
 * description of it is too new for most releases of lld.
 */
const SYSTEM_STUB = `--- !tapi-tbd
tbd-version: 4
targets: [ x86_64-macos, arm64-macos ]
install-name: '/usr/lib/libSystem.B.dylib'
exports:
  - targets: [ x86_64-macos, arm64-macos ]
    symbols: [ dyld_stub_binder ]
...
`;
const SYSTEM_NAMES = ["System", "c", "m", "dl", "pthread"];

/** zig's own Mach-O linker makes no bundles and ignores export lists, so lld does it where it is installed. */
function machoLinker(zig: string, target: Target, observer: Observer) {
  const lld = observer.which("ld.lld");
  const beside = lld && join(dirname(realpathSync(lld)), "ld64.lld");
  const ld64 = observer.which("ld64.lld") ?? (beside && observer.which(beside));
  if (!ld64) return undefined;
  const triple = `--target=${appleArch(target.arch)}-apple-macos${target.oldest}`;
  const stubs = folderHolding(Object.fromEntries(SYSTEM_NAMES.map((name) => [`lib${name}.tbd`, SYSTEM_STUB])));
  const system = ["-nostdlib", `-L${stubs}`, "-lSystem"];
  return { ld64, command: [zig, "clang", triple, "-fuse-ld=lld", `--ld-path=${ld64}`, ...system] };
}

export async function zigCompiler(zig: string, target: Target, context: Context): Promise<Compiler> {
  const { observer, signal } = context;
  const aim = zigTargetArgs(target);
  const cache = cacheSection("zig");
  const env = { ZIG_GLOBAL_CACHE_DIR: cache, ZIG_LOCAL_CACHE_DIR: cache };
  const variables = compilerVariables(observer);
  const facts = await remembered([zig, aim, variables], context, async () => {
    context.status(
      `zig's first link for ${target.platformTag} builds its runtime libraries; for C++ that takes minutes`,
    );
    const ask = (...args: string[]) => runProgram([zig, ...args], { cwd: observer.root, env, input: "", signal });
    const [version, verbose] = await Promise.all([ask("version"), ask("c++", ...aim, "-E", "-v", "-x", "c++", "-")]);
    signal.throwIfAborted();
    if (!verbose.ok) {
      const problem = error(
        `zig cannot compile for the target '${target.name}'`,
        undefined,
        "Choose another with --compiler.",
      );
      throw new DiagnosticError({ ...problem, detail: verbose.stderr });
    }
    // zig names its own folders relative to where it runs.
    const includeDirs = parseVerboseOutput(verbose.stderr).includeDirs.map((folder) => resolve(observer.root, folder));
    return { value: { version: version.stdout.trim(), includeDirs }, witnesses: [zig] };
  });
  const linker = target.os === "darwin" ? machoLinker(zig, target, observer) : undefined;
  return {
    name: "zig",
    version: facts.version,
    c: [zig, "cc", ...aim],
    cxx: [zig, "c++", ...aim],
    archiver: [zig, "ar"],
    ...(linker && { linker: linker.command }),
    env,
    identity: hashValue(["zig", facts.version, aim, variables, linker && observer.fingerprint(linker.ld64)]),
    systemIncludeDirs: facts.includeDirs,
    systemLibraryDirs: [],
  };
}
