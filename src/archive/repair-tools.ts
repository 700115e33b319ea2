// The tool that bundles libraries into a wheel, for each system.
import { delimiter, dirname, join } from "node:path";
import { PATH_PREFIX } from "../base/process.ts";
import type { Cell } from "../model/toolchain.ts";

export interface RepairTool {
  readonly name: string;
  readonly requirements: readonly string[];
  /** The Python module to run, and its arguments before the folder and the wheel. */
  readonly command: readonly string[];
  /** Programs of the system's own that it starts. */
  readonly programs?: readonly string[];
  /** The variables whose folders it searches. It is given all its folders in the first. */
  readonly searches: readonly [string, ...string[]];
  /** Others that steer it. */
  readonly variables: readonly string[];
  /** Where to look for libraries, given the project's `library-dirs`. */
  folders(libraryDirs: readonly string[], cell: Cell): (string | undefined)[];
}

const withCompilers = (libraryDirs: readonly string[], { prefixLibraries, target, compiler }: Cell) => [
  ...libraryDirs,
  prefixLibraries,
  ...(target.native ? [] : compiler.systemLibraryDirs),
];

export const REPAIR_TOOLS: Partial<Record<Cell["target"]["os"], RepairTool>> = {
  linux: {
    name: "auditwheel",
    requirements: ["auditwheel>=6.4", "patchelf"],
    command: ["auditwheel", "repair"],
    searches: ["AUDITWHEEL_LD_LIBRARY_PATH", "LD_LIBRARY_PATH"],
    variables: ["AUDITWHEEL_PLAT", "AUDITWHEEL_ZIP_COMPRESSION_LEVEL"],
    folders: withCompilers,
  },
  darwin: {
    name: "delocate",
    requirements: ["delocate>=0.13"],
    command: ["delocate.cmd.delocate_wheel", "--check-archs"],
    programs: ["otool", "install_name_tool", "lipo", "codesign"],
    searches: ["DYLD_FALLBACK_LIBRARY_PATH"],
    variables: ["DYLD_LIBRARY_PATH", "MACOSX_DEPLOYMENT_TARGET"],
    folders: withCompilers,
  },
  windows: {
    name: "delvewheel",
    requirements: ["delvewheel>=1.10"],
    // The project's own DLLs lie beside their modules already, but may need others.
    command: ["delvewheel", "repair", "--ignore-existing", "--analyze-existing"],
    searches: ["PATH"],
    variables: [],
    // A DLL is usually in the `bin` beside its import library's `lib`.
    folders: (libraryDirs, cell) => [
      ...withCompilers(libraryDirs, cell).flatMap((folder) => (folder ? [folder, join(dirname(folder), "bin")] : [])),
      ...(cell.compiler.env[PATH_PREFIX]?.split(delimiter) ?? []),
    ],
  },
};

const WINDOWS_LIBRARIES = [
  "(api|ext)-ms-.*|python3.*|libpypy.*|vcruntime140(_1)?|ucrtbase|msvcrt|ntdll|kernel32|user32|gdi32|advapi32",
  "shell32|shlwapi|ole32|oleaut32|comctl32|comdlg32|ws2_32|wsock32|mswsock|iphlpapi|dnsapi|netapi32|winhttp|wininet",
  "bcrypt|bcryptprimitives|ncrypt|crypt32|secur32|userenv|psapi|pdh|powrprof|dbghelp|rpcrt4|setupapi|version|winmm",
  "cfgmgr32|imm32|wtsapi32|opengl32|glu32|dxgi|d3d1[12]|dwmapi",
];

/** The libraries that every such system has, or its Python. On Linux the wheel's tag tells. */
export const SYSTEM_LIBRARIES = {
  darwin: /^\/(usr\/lib|System)\//,
  windows: new RegExp(`^(${WINDOWS_LIBRARIES.join("|")})\\.dll$`, "i"),
  other: /^lib(c|m|dl|rt|thr|pthread|util|gcc_s|c\+\+|cxxrt)\.so/,
};
