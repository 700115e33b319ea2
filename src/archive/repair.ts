// Making a wheel need no library from outside it.
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { basename, delimiter, dirname, join, posix, resolve } from "node:path";
import { DiagnosticError, error } from "../base/diagnostics.ts";
import { pythonScript } from "../base/paths.ts";
import { runProgram } from "../base/process.ts";
import { readBinary } from "../binary/read.ts";
import type { Context } from "../model/events.ts";
import type { BuildOptions } from "../model/options.ts";
import type { Outcome } from "../model/task.ts";
import type { Cell } from "../model/toolchain.ts";
import { provision } from "../toolchain/python/provision.ts";

/** 1980, where the zip format's time begins. */
const FIRST_ZIP_TIME = "315532800";

const SEARCH_VARIABLES = ["AUDITWHEEL_LD_LIBRARY_PATH", "LD_LIBRARY_PATH"];
const LOADER_CACHE = "/etc/ld.so.cache";

const WINDOWS_LIBRARIES = [
  "(api|ext)-ms-.*|python3.*|libpypy.*|vcruntime140(_1)?|ucrtbase|msvcrt|ntdll|kernel32|user32|gdi32|advapi32",
  "shell32|shlwapi|ole32|oleaut32|comctl32|comdlg32|ws2_32|wsock32|mswsock|iphlpapi|dnsapi|netapi32|winhttp|wininet",
  "bcrypt|bcryptprimitives|ncrypt|crypt32|secur32|userenv|psapi|pdh|powrprof|dbghelp|rpcrt4|setupapi|version|winmm",
  "cfgmgr32|imm32|wtsapi32|opengl32|glu32|dxgi|d3d1[12]|dwmapi",
];

/** The libraries that every such system has, or its Python; and the tool that bundles the others. */
const OTHER_SYSTEMS = {
  darwin: { has: /^\/(usr\/lib|System)\//, tool: "delocate" },
  windows: { has: new RegExp(`^(${WINDOWS_LIBRARIES.join("|")})\\.dll$`, "i"), tool: "delvewheel" },
  other: { has: /^lib(c|m|dl|rt|thr|pthread|util|gcc_s|c\+\+|cxxrt)\.so/, tool: "this system's own tool" },
};

export interface Unrepaired {
  /** Absolute, and alone in its folder. */
  readonly path: string;
  readonly binaries: readonly { readonly path: string; readonly installPath: string }[];
  /** The paths of all its files. */
  readonly members: readonly string[];
  /** Searched besides the system's folders. */
  readonly libraryDirs: readonly string[];
}

type Repaired = Pick<Outcome, "reads" | "looks" | "variables"> & {
  readonly path: string;
  /** The names of the libraries that were added. */
  readonly bundled: readonly string[];
};

function requireSelfContained({ binaries, members }: Unrepaired, os: keyof typeof OTHER_SYSTEMS): void {
  const { has, tool } = OTHER_SYSTEMS[os];
  const shipped = new Set(members.map((path) => posix.basename(path).toLowerCase()));
  const isShipped = (name: string) => !name.startsWith("/") && shipped.has(posix.basename(name).toLowerCase());
  for (const { path, installPath } of binaries) {
    const outside = readBinary(path).needed.filter((name) => !has.test(name) && !isShipped(name));
    if (outside.length === 0) continue;
    const message = `${installPath} needs ${outside.join(", ")}, and --repair bundles libraries only for Linux`;
    throw new DiagnosticError(error(message, undefined, `Build without --repair, and run ${tool} on the wheel.`), 1);
  }
}

/** Replaces the wheel with one that holds the outside libraries that it needs, or throws. */
export async function repairWheel(
  wheel: Unrepaired,
  cell: Cell,
  options: Pick<BuildOptions, "offline">,
  context: Context,
): Promise<Repaired> {
  const { path } = wheel;
  const { observer, signal } = context;
  if (cell.target.os !== "linux") requireSelfContained(wheel, cell.target.os);
  // A wheel with a manylinux or musllinux tag needs nothing from outside.
  if (!/-linux_\w+\.whl$/.test(path)) return { path, bundled: [] };

  // Isolated, so that the patchelf program is beside the Python.
  const tools = await provision(
    cell.buildPython,
    ["auditwheel>=6.4", "patchelf"],
    { ...options, isolated: true },
    context,
  );
  const searched = [
    ...wheel.libraryDirs.map((folder) => resolve(observer.root, folder)),
    cell.prefixLibraries,
    ...(cell.target.native ? [] : cell.compiler.systemLibraryDirs),
    ...SEARCH_VARIABLES.map((name) => observer.env(name)),
  ];
  const scratch = join(dirname(path), "auditwheel");
  const [made, report] = [join(scratch, "wheel"), join(dirname(path), "touched.json")];
  const env = {
    PATH: [dirname(tools.executable), observer.env("PATH")].join(delimiter),
    AUDITWHEEL_LD_LIBRARY_PATH: searched.filter(Boolean).join(delimiter),
    SOURCE_DATE_EPOCH: observer.env("SOURCE_DATE_EPOCH") || FIRST_ZIP_TIME,
    TMPDIR: scratch,
  };
  mkdirSync(made, { recursive: true });
  const command = [tools.executable, "-I", pythonScript("watched_auditwheel.py"), report];
  const result = await runProgram([...command, "repair", "--wheel-dir", made, path], {
    cwd: observer.root,
    env,
    signal,
  });
  signal.throwIfAborted();
  const [name] = readdirSync(made);
  if (!result.ok || !name) {
    const hint = "If it could not find a library, add that library's folder to library-dirs or LD_LIBRARY_PATH.";
    throw new DiagnosticError(
      { ...error(`auditwheel could not repair ${basename(path)}`, undefined, hint), detail: result.output },
      1,
    );
  }
  const { reads, looks, bundled }: Record<"reads" | "looks" | "bundled", string[]> = JSON.parse(
    readFileSync(report, "utf8"),
  );
  rmSync(path);
  renameSync(join(made, name), join(dirname(path), name));
  rmSync(scratch, { recursive: true, force: true });
  return {
    path: join(dirname(path), name),
    // The loader's cache stands for a file added to ld.so.conf.d, which is no file read and no name sought.
    reads: [...reads, ...(observer.kind(LOADER_CACHE) === "file" ? [LOADER_CACHE] : [])],
    looks,
    bundled,
    variables: [...SEARCH_VARIABLES, "AUDITWHEEL_PLAT", "AUDITWHEEL_ZIP_COMPRESSION_LEVEL"],
  };
}
