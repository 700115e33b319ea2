// Finds Microsoft's compiler through vswhere, and the environment that it needs through vcvarsall.
import { join } from "node:path";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import type { Observer } from "../../base/observer.ts";
import { PATH_PREFIX, runProgram, windowsProgram } from "../../base/process.ts";
import type { Context } from "../../model/events.ts";
import { remembered } from "../remembered.ts";
import { canonicalArch, hostArch } from "../targets/triples.ts";

/** What vcvarsall sets, by names in upper case. The folders that it adds to PATH are under `PATH_PREFIX`. */
type Variables = Record<string, string>;

const VCVARS_ARCHES: Record<string, string> = { x86_64: "amd64", i686: "x86", aarch64: "arm64" };
const TOOL_FAMILIES = "Microsoft.VisualStudio.Component.VC.Tools";
/** vcvarsall extends these, or is steered by them. */
const READ_BY_VCVARS = ["INCLUDE", "LIB", "LIBPATH", "EXTERNAL_INCLUDE", "VCToolsVersion", "VSINSTALLDIR"];
const SET_BY_VCVARS =
  /^((EXTERNAL_)?INCLUDE|LIB(PATH)?|PLATFORM|(VC|VS|WINDOWS(SDK|LIB)|UCRT|UNIVERSALCRT|VISUALSTUDIO|DEVENV|EXTENSIONSDK|NETFX|FRAMEWORK)\w*)$/;

export function vcvarsArgument(host: string, target: string): string {
  return [...new Set([VCVARS_ARCHES[host], VCVARS_ARCHES[target]])].join("_");
}

/** From what `set` prints after vcvarsall has run. `before` gives a variable's earlier value. */
export function parseVcvars(output: string, before: (name: string) => string | undefined): Variables {
  const all = [...output.matchAll(/^(\w+)=(.*)$/gm)].map(([, name = "", value = ""]) => [name.toUpperCase(), value]);
  const { PATH: path = "", ...variables }: Variables = Object.fromEntries(all);
  const known = new Set(before("PATH")?.split(";"));
  const added = path.split(";").filter((folder) => folder && !known.has(folder));
  const changed = Object.entries(variables).filter(
    ([name, value]) => SET_BY_VCVARS.test(name) && value !== before(name),
  );
  return { ...Object.fromEntries(changed), [PATH_PREFIX]: added.join(";") };
}

/** The processor that the surrounding developer prompt compiles for. cibuildwheel names one without opening a prompt. */
export function promptArch(observer: Observer): string | undefined {
  const arch = observer.env("VSCMD_ARG_TGT_ARCH");
  return arch && observer.env("VCToolsInstallDir") ? canonicalArch(arch) : undefined;
}

/** Empty where the environment is set up already; undefined where Visual Studio's C++ tools are not installed. */
export async function visualStudioVariables(arch: string, context: Context): Promise<Variables | undefined> {
  const { observer, signal } = context;
  if (process.platform !== "win32") return undefined;
  if (observer.env("DISTUTILS_USE_SDK") || promptArch(observer) === arch) return {};
  const programs = observer.env("ProgramFiles(x86)") ?? observer.env("ProgramFiles") ?? "";
  const vswhere = observer.which(join(programs, "Microsoft Visual Studio/Installer/vswhere.exe"));
  if (!vswhere) return undefined;
  const instances = join(observer.env("ProgramData") ?? "", "Microsoft/VisualStudio/Packages/_Instances");
  const given = ["PATH", ...READ_BY_VCVARS].map((name) => observer.env(name));
  return remembered<Variables>(["vcvarsall", arch, given], context, async () => {
    const component = `${TOOL_FAMILIES}.${arch === "aarch64" ? "ARM64" : "x86.x64"}`;
    const query = ["-latest", "-prerelease", "-utf8", "-products", "*", "-requires", component];
    const installation = (
      await runProgram([vswhere, ...query, "-property", "installationPath"], { signal })
    ).stdout.trim();
    signal.throwIfAborted();
    if (!installation) return undefined;
    const folder = join(installation, "VC/Auxiliary/Build");
    const script = [".\\vcvarsall.bat", vcvarsArgument(hostArch(), arch)];
    const { ok, stdout, output } = await runProgram(
      [windowsProgram("cmd.exe"), "/d", "/c", windowsProgram("chcp.com"), "65001", "&&", ...script, "&&", "set"],
      { cwd: folder, env: { VSCMD_SKIP_SENDTELEMETRY: "1" }, signal },
    );
    signal.throwIfAborted();
    const value = parseVcvars(stdout, (name) => process.env[name]);
    // It also reports a failure while exiting with status 0.
    if (!ok || /^\[ERROR:/m.test(output) || !value.INCLUDE) {
      const message = `${join(folder, "vcvarsall.bat")} could not set up the compiler for ${script[1]}`;
      const hint = `Add ${component} and a Windows SDK with the Visual Studio Installer, or build in a developer prompt.`;
      // The variables may hold secrets.
      const detail = output.replace(/^[^\s=]+=.*\r?\n?/gm, "").trim();
      throw new DiagnosticError({ ...error(message, undefined, hint), detail });
    }
    // A new Windows SDK appears beside the one in use.
    const kits = value.WINDOWSSDKDIR ? [join(value.WINDOWSSDKDIR, "Include")] : [];
    return { value, witnesses: [instances, join(folder, "Microsoft.VCToolsVersion.default.txt"), ...kits] };
  });
}
