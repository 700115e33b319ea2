import { readFileSync } from "node:fs";

type Manager = "apt" | "dnf" | "apk" | "pacman" | "zypper" | "brew" | "winget";

const INSTALL: Record<Manager, string> = {
  apt: "apt install",
  dnf: "dnf install",
  apk: "apk add",
  pacman: "pacman -S",
  zypper: "zypper install",
  brew: "brew install",
  winget: "winget install",
};

const DISTRIBUTIONS: [RegExp, Manager][] = [
  [/debian|ubuntu/, "apt"],
  [/fedora|rhel|centos|amzn/, "dnf"],
  [/alpine/, "apk"],
  [/arch/, "pacman"],
  [/suse/, "zypper"],
];

const XCODE = { command: "xcode-select --install" };
const BUILD_TOOLS = {
  command:
    'winget install Microsoft.VisualStudio.2022.BuildTools --override "--passive --add Microsoft.VisualStudio.Workload.VCTools --includeRecommended"',
};

/** Where a package is not called as the tool is. */
const PACKAGES: Record<string, Partial<Record<Manager, string | { command: string }>>> = {
  gcc: { apt: "gcc libc6-dev", apk: "gcc musl-dev", brew: XCODE, winget: BUILD_TOOLS },
  "g++": { dnf: "gcc-c++", pacman: "gcc", zypper: "gcc-c++", brew: XCODE, winget: BUILD_TOOLS },
  clang: { brew: XCODE, winget: "LLVM.LLVM" },
  "clang-cl": { apt: "clang lld llvm", dnf: "clang lld llvm", brew: "llvm lld", winget: "LLVM.LLVM" },
  msvc: { winget: BUILD_TOOLS },
  mingw: {
    apt: "g++-mingw-w64",
    dnf: "mingw64-gcc-c++",
    apk: "mingw-w64-gcc",
    pacman: "mingw-w64-gcc",
    zypper: "mingw64-cross-gcc-c++",
    brew: "mingw-w64",
    winget: "BrechtSanders.WinLibs.POSIX.UCRT",
  },
  python: {
    apt: "python3 python3-dev python3-venv",
    dnf: "python3-devel",
    apk: "python3-dev",
    winget: "Python.Python.3.13",
  },
  openmp: { apt: "libomp-dev", dnf: "libomp-devel", apk: "openmp-dev", zypper: "libomp-devel", brew: "libomp" },
  libasan: { apt: "gcc", apk: "gcc", pacman: "gcc-libs", zypper: "gcc", dnf: "libasan libubsan" },
  "compiler-rt": { apt: "libclang-rt-dev", zypper: "clang", brew: "llvm" },
  "pkg-config": { dnf: "pkgconf-pkg-config", apk: "pkgconf", pacman: "pkgconf", brew: "pkgconf" },
  gfortran: {
    dnf: "gcc-gfortran",
    pacman: "gcc-fortran",
    zypper: "gcc-fortran",
    brew: "gcc",
    winget: "BrechtSanders.WinLibs.POSIX.UCRT",
  },
  swig: { winget: "SWIG.SWIG" },
  cmake: { winget: "Kitware.CMake" },
  git: { winget: "Git.Git" },
};

function hostManager(): Manager {
  if (process.platform === "darwin") return "brew";
  if (process.platform === "win32") return "winget";
  try {
    const ids =
      readFileSync("/etc/os-release", "utf8")
        .match(/^ID(_LIKE)?=.*/gm)
        ?.join(" ") ?? "";
    return DISTRIBUTIONS.find(([pattern]) => pattern.test(ids))?.[1] ?? "apt";
  } catch {
    return "apt";
  }
}

/** A tool, a Python's headers (`python3.11`, `pypy3`), the gcc for another triple, or packages by their managers' names. */
type Wanted =
  | string
  | { readonly headers: string }
  | { readonly crossGcc: string }
  | { readonly packages: Readonly<Partial<Record<Manager, string>>>; readonly otherwise: string };

function packageName(what: Wanted, manager: Manager): string | { command: string } {
  if (typeof what === "string") return (Object.hasOwn(PACKAGES, what) && PACKAGES[what]?.[manager]) || what;
  if ("crossGcc" in what) {
    if (manager === "apt") return `g++-${what.crossGcc.replace("_", "-")}`;
    return manager === "dnf" ? `gcc-c++-${what.crossGcc}` : `${what.crossGcc}-gcc`;
  }
  if ("packages" in what)
    return (
      what.packages[manager] ?? (manager === "winget" ? { command: `vcpkg install ${what.otherwise}` } : what.otherwise)
    );
  if (manager === "winget") return packageName("python", manager);
  if (manager === "apt") return `${what.headers}-dev`;
  if (manager === "apk") return `${what.headers.replace(/^(python3)\..*/, "$1")}-dev`;
  return manager === "dnf" || manager === "zypper" ? `${what.headers}-devel` : what.headers;
}

/** The command that installs `what` on this system. */
export function installHint(what: Wanted, manager = hostManager()): string {
  const name = packageName(what, manager);
  if (typeof name !== "string") return name.command;
  const needsRoot = manager !== "brew" && manager !== "winget" && process.getuid?.() !== 0;
  return `${needsRoot ? "sudo " : ""}${INSTALL[manager]} ${name}`;
}
