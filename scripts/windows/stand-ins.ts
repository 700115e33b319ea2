// Microsoft's compiler cannot be had under Wine. zig's LLVM over MinGW's headers and runtime plays its part, and clang-cl's.

import { cpSync, existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { execa } from "execa";
import { SYSTEM_LIBRARIES } from "../../src/archive/repair-tools.ts";
import { ensureTools } from "../tool-environment.ts";
import { driveC } from "./wine.ts";

const MINGW = "x86_64-w64-mingw32";
const sources = fileURLToPath(new URL("stand-ins", import.meta.url));
const folder = join(driveC, "stand-ins");

const VISUAL_STUDIO = "Program Files (x86)/Microsoft Visual Studio";
const VC = `${VISUAL_STUDIO}/2022/BuildTools/VC`;
const TOOLS_VERSION = "14.44.35207";

const PROGRAMS = [
  `${VISUAL_STUDIO}/Installer/vswhere`,
  ...["x64", "arm64"].flatMap((arch) =>
    ["cl", "link", "lib"].map((name) => `${VC}/Tools/MSVC/${TOOLS_VERSION}/bin/Hostx64/${arch}/${name}`),
  ),
  ...["clang-cl", "lld-link", "llvm-lib"].map((name) => `llvm/${name}`),
];

const compile = (source: string, output: string, ...args: string[]) =>
  execa(`${MINGW}-gcc`, ["-O1", "-s", join(sources, source), "-o", output, ...args]);

async function copyMingw(): Promise<void> {
  const locate = async (file: string) => dirname((await execa(`${MINGW}-gcc`, [`-print-file-name=${file}`])).stdout);
  const [runtime, gcc] = [await locate("libkernel32.a"), await locate("libgcc.a")];
  const copy = (from: string, to: string) => execa("cp", ["--recursive", "--dereference", from, join(folder, to)]);
  await copy(`${runtime}/../include`, "include");
  await copy(`${gcc}/include/c++`, "c++");
  await copy(runtime, "lib");
  // The Windows SDK's import libraries, under their own names.
  for (const name of readdirSync(runtime).map((file) => file.replace(/^lib|\.a$/g, "")))
    if (SYSTEM_LIBRARIES.windows.test(`${name}.dll`) && !/^(api|ext)-/.test(name))
      cpSync(join(folder, `lib/lib${name}.a`), join(folder, `lib/${name}.lib`));
  for (const name of readdirSync(gcc).filter((file) => /\.(a|o)$/.test(file))) await copy(join(gcc, name), "lib");
}

async function unpackZig(): Promise<void> {
  const wheel = readdirSync(join(driveC, "wheels")).find((name) => name.startsWith("ziglang")) as string;
  const code = `import sys, zipfile
with zipfile.ZipFile(sys.argv[1]) as wheel:
    wheel.extractall(sys.argv[2], [n for n in wheel.namelist() if n.startswith(("ziglang/zig.exe", "ziglang/lib/include/"))])`;
  await execa(ensureTools(), ["-c", code, join(driveC, "wheels", wheel), folder]);
}

export async function installStandIns(): Promise<void> {
  rmSync(folder, { recursive: true, force: true });
  cpSync(sources, folder, { recursive: true });
  await Promise.all([copyMingw(), unpackZig()]);
  await compile("capture.c", join(folder, "capture.exe"), "-municode");
  await compile("launcher.c", join(folder, "launcher.exe"), "-municode");
  for (const program of PROGRAMS) cpSync(join(folder, "launcher.exe"), join(driveC, `${program}.exe`));

  const scripts = join(driveC, VC, "Auxiliary/Build");
  cpSync(join(sources, "vcvarsall.bat"), join(scripts, "vcvarsall.bat"));
  writeFileSync(join(scripts, "Microsoft.VCToolsVersion.default.txt"), `${TOOLS_VERSION}\r\n`);
  mkdirSync(join(driveC, "ProgramData/Microsoft/VisualStudio/Packages/_Instances"), { recursive: true });

  const random = join(driveC, "windows/system32/bcryptprimitives.dll");
  if (!existsSync(random)) await compile("random.c", random, "-shared", "-ladvapi32");
}
