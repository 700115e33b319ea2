import { DiagnosticError, error } from "../base/diagnostics.ts";
import { readBinary } from "../binary/read.ts";
import type { Cell, Target } from "../model/toolchain.ts";
import { abiTag, interpreterTag } from "../toolchain/python/abi-tags.ts";
import { processorsOf } from "../toolchain/targets/apple-variables.ts";
import { canonicalArch, compareVersions, formatPlatformTag, isWheelArch } from "../toolchain/targets/triples.ts";
import { type LinkedBinary, oldestLinux } from "./linux-policy.ts";
import { type AbiNeed, strictestNeed, symbolNeeds } from "./stable-abi.ts";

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

/** Without `minor`, for the cell's Python alone. */
function abiPart({ python, abi3t }: Cell, minor: number | undefined): string {
  return minor ? `cp3${minor}-abi3${abi3t ? ".abi3t" : ""}` : `${interpreterTag(python)}-${abiTag(python)}`;
}

/** The tag that is expected before anything is built. */
export const expectedTag = (cell: Cell) => `${abiPart(cell, cell.limitedApi?.[1])}-${cell.target.platformTag}`;

export interface WheelBinary {
  readonly path: string;
  readonly installPath: string;
  /** A program may embed Python, and `data` was not built here. */
  readonly role: "module" | "program" | "data";
}

/** A package may carry libraries for several platforms, and stand-ins that are none. */
function readData({ path, installPath, role }: WheelBinary, target: Target) {
  try {
    const info = readBinary(path);
    const shared = processorsOf(canonicalArch(info.arch)).some((arch) => processorsOf(target.arch).includes(arch));
    return info.format === target.format && shared ? [{ ...info, installPath, role }] : [];
  } catch (thrown) {
    if (thrown instanceof DiagnosticError) return [];
    throw thrown;
  }
}

/** The tag that the binaries truly meet. `shortfall` says why it is for fewer Pythons than `limited-api` asks. */
export function wheelTag(
  cell: Cell,
  binaries: readonly WheelBinary[],
  compiled: readonly AbiNeed[] = [],
): { tag: string; reason?: string; shortfall?: string } {
  const { limitedApi, target, buildPython } = cell;
  const read = binaries.flatMap((binary) =>
    binary.role === "data" ? readData(binary, target) : [{ ...readBinary(binary.path), ...binary }],
  );
  const modules = read.filter(({ role }) => role === "module");
  const oldest = limitedApi?.[1];
  const need = oldest ? strictestNeed([...compiled, ...symbolNeeds(modules, oldest)], oldest) : undefined;
  const abi = abiPart(cell, need ? need.minor : oldest);
  const stray = read.find(
    ({ arch }) =>
      isWheelArch(target.arch) && ![...processorsOf(target.arch), "universal2"].includes(canonicalArch(arch)),
  );
  if (stray) {
    const message = `${stray.installPath} was compiled for ${stray.arch}, but the wheel is for ${target.arch}`;
    throw new DiagnosticError(
      error(message, undefined, "Choose the processor with --target, not with compiler flags."),
      1,
    );
  }
  const platform = platformTagFor(target, read, target.native ? buildPython.libc : "");
  return { ...platform, tag: `${abi}-${platform.tag}`, shortfall: need?.cause };
}
