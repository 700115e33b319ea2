import { DiagnosticError, error } from "../base/diagnostics.ts";
import { readBinary } from "../binary/read.ts";
import type { Cell, Target } from "../model/toolchain.ts";
import { abiTag, interpreterTag } from "../toolchain/abi-tags.ts";
import { canonicalArch, compareVersions, isWheelArch, platformTagOf } from "../toolchain/triples.ts";
import { type LinkedBinary, oldestLinux } from "./linux-policy.ts";

/** The platform tag that these binaries truly meet. It has a reason where that is less than the user may expect. */
export function platformTagFor(
  target: Target,
  binaries: readonly (LinkedBinary & { readonly minimumOs?: string })[],
): { tag: string; reason?: string } {
  const asked = target.oldest;
  const exceeds = (version: string | undefined) => Boolean(version && asked && compareVersions(version, asked) > 0);
  if (target.os === "linux") {
    const { oldest, cause } = oldestLinux(target, binaries);
    if (oldest && asked && !exceeds(oldest)) return { tag: target.platformTag };
    return { tag: platformTagOf({ ...target, oldest }), ...((!oldest || asked) && { reason: cause }) };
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
    tag: platformTagOf({ ...target, oldest: newer.minimumOs }),
    reason: `${newer.installPath} needs macOS ${newer.minimumOs}`,
  };
}

/** Without `binaries`, the tag that is expected before anything is built. */
export function wheelTag(
  { python, limitedApi, target }: Cell,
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
  const platform = platformTagFor(target, read);
  return { ...platform, tag: `${abi}-${platform.tag}` };
}
