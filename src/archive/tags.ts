import { DiagnosticError, error } from "../base/diagnostics.ts";
import { readBinary } from "../binary/read.ts";
import type { Cell, Target } from "../model/toolchain.ts";
import { abiTag, interpreterTag } from "../toolchain/python/abi-tags.ts";
import { canonicalArch, compareVersions, formatPlatformTag, isWheelArch } from "../toolchain/targets/triples.ts";
import { type LinkedBinary, oldestLinux } from "./linux-policy.ts";

/** The platform tag that these binaries truly meet. It has a reason where that is less than the user may expect. */
export function platformTagFor(
  target: Target,
  binaries: readonly (LinkedBinary & { readonly minimumOs?: string })[],
  ownLibc = "",
): { tag: string; reason?: string } {
  const asked = target.oldest;
  const exceeds = (version: string | undefined) => Boolean(version && asked && compareVersions(version, asked) > 0);
  if (target.os === "linux") {
    const { oldest, cause } = oldestLinux(target, binaries);
    if (oldest && asked && !exceeds(oldest)) return { tag: target.platformTag };
    // A compiler newer than the system can lead to a tag that installers would refuse on this very machine.
    if (oldest && !asked && ownLibc.startsWith("glibc ") && compareVersions(oldest, ownLibc.slice("glibc ".length)) > 0)
      return { tag: target.platformTag, reason: `${cause}, which is newer than a system with ${ownLibc} promises` };
    return { tag: formatPlatformTag({ ...target, oldest }), ...((!oldest || asked) && { reason: cause }) };
  }
  // arm64 code always asks for macOS 11, which a universal2 tag is understood to allow.
  const newer = binaries
    .filter(
      ({ minimumOs }) =>
        exceeds(minimumOs) && !(target.arch === "universal2" && compareVersions(minimumOs ?? "", "11") <= 0),
    )
    .sort((a, b) => compareVersions(b.minimumOs ?? "", a.minimumOs ?? ""))[0];
  if (target.os !== "darwin" || !newer) return { tag: target.platformTag };
  return {
    tag: formatPlatformTag({ ...target, oldest: newer.minimumOs }),
    reason: `${newer.installPath} needs macOS ${newer.minimumOs}`,
  };
}

/** Without `binaries`, the tag that is expected before anything is built. */
export function wheelTag(
  { python, limitedApi, target, buildPython }: Cell,
  binaries?: readonly { readonly path: string; readonly installPath: string }[],
): { tag: string; reason?: string } {
  const abi = limitedApi ? `cp${limitedApi.join("")}-abi3` : `${interpreterTag(python)}-${abiTag(python)}`;
  if (!binaries) return { tag: `${abi}-${target.platformTag}` };
  const read = binaries.map(({ path, installPath }) => ({ ...readBinary(path), installPath }));
  const stray = read.find(
    ({ arch }) => isWheelArch(target.arch) && ![target.arch, "universal2"].includes(canonicalArch(arch)),
  );
  if (stray) {
    const message = `${stray.installPath} was compiled for ${stray.arch}, but the wheel is for ${target.arch}`;
    throw new DiagnosticError(
      error(message, undefined, "Choose the processor with --target, not with compiler flags."),
      1,
    );
  }
  const platform = platformTagFor(target, read, target.native ? buildPython.libc : "");
  return { ...platform, tag: `${abi}-${platform.tag}` };
}
