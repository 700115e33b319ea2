// Finds Microsoft's compiler through vswhere, and the environment that it needs through vcvarsall.
import { join } from "node:path";
import { runProgram } from "../../base/process.ts";
import type { Context } from "../../model/events.ts";
import { remembered } from "../remembered.ts";
import { canonicalArch, hostArch } from "../targets/triples.ts";

/** INCLUDE, LIB and LIBPATH, and in PATH only the folders of the tools. */
type Variables = Record<string, string>;

const VCVARS_ARCHES: Record<string, string> = { x86_64: "amd64", i686: "x86", aarch64: "arm64" };

export function vcvarsArgument(host: string, target: string): string {
  return [...new Set([VCVARS_ARCHES[host], VCVARS_ARCHES[target]])].join("_");
}

/** From what `set` prints after vcvarsall has run. */
export function parseVcvars(output: string, pathBefore: string): Variables {
  const variables: Variables = {};
  for (const [, name = "", value = ""] of output.matchAll(/^(INCLUDE|LIB|LIBPATH|PATH)=(.*)$/gim))
    variables[name.toUpperCase()] = value;
  const known = new Set(pathBefore.split(";"));
  const added = (variables.PATH ?? "").split(";").filter((folder) => folder && !known.has(folder));
  return { ...variables, PATH: added.join(";") };
}

/** Empty inside a developer prompt for this processor; undefined where Visual Studio's C++ tools are not installed. */
export async function visualStudioVariables(arch: string, context: Context): Promise<Variables | undefined> {
  const { observer, signal } = context;
  if (process.platform !== "win32") return undefined;
  if (canonicalArch(observer.env("VSCMD_ARG_TGT_ARCH") ?? "") === arch) return {};
  const vswhere = observer.which(
    join(observer.env("ProgramFiles(x86)") ?? "", "Microsoft Visual Studio/Installer/vswhere.exe"),
  );
  if (!vswhere) return undefined;
  const instances = join(observer.env("ProgramData") ?? "", "Microsoft/VisualStudio/Packages/_Instances");
  const path = observer.env("PATH") ?? "";
  return remembered<Variables>(["vcvars", arch, path], context, async () => {
    const component = `Microsoft.VisualStudio.Component.VC.Tools.${arch === "aarch64" ? "ARM64" : "x86.x64"}`;
    const query = ["-latest", "-prerelease", "-utf8", "-products", "*", "-requires", component];
    const installation = (
      await runProgram([vswhere, ...query, "-property", "installationPath"], { signal })
    ).stdout.trim();
    signal.throwIfAborted();
    if (!installation) return undefined;
    const folder = join(installation, "VC/Auxiliary/Build");
    const script = [".\\vcvarsall.bat", vcvarsArgument(hostArch(), arch)];
    const { ok, stdout } = await runProgram(["cmd.exe", "/d", "/c", "chcp", "65001", "&&", ...script, "&&", "set"], {
      cwd: folder,
      signal,
    });
    signal.throwIfAborted();
    if (!ok) return undefined;
    const witnesses = [instances, join(folder, "Microsoft.VCToolsVersion.default.txt")];
    return { value: parseVcvars(stdout, path), witnesses };
  });
}
