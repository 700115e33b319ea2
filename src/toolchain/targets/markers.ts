import { appleArch, type Platform } from "./triples.ts";

const WINDOWS_MACHINES: Record<string, string> = { x86_64: "AMD64", i686: "x86", aarch64: "ARM64" };

/** The PEP 508 variables that describe a machine which is not at hand. Its kernel is unknown. */
export function platformMarkers({ os, arch }: Platform): Record<string, string> {
  const [sys_platform, platform_system, platform_machine] =
    os === "windows"
      ? ["win32", "Windows", WINDOWS_MACHINES[arch] ?? arch]
      : os === "darwin"
        ? ["darwin", "Darwin", arch === "universal2" ? "arm64" : appleArch(arch)]
        : ["linux", "Linux", arch];
  const os_name = os === "windows" ? "nt" : "posix";
  return { os_name, sys_platform, platform_system, platform_machine, platform_release: "", platform_version: "" };
}
