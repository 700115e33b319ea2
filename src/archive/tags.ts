import type { Cell } from "../model/toolchain.ts";
import { abiTag, interpreterTag } from "../toolchain/abi-tags.ts";

export function wheelTag(
  { python, limitedApi, target }: Cell,
  _binaries?: readonly { readonly path: string; readonly installPath: string }[],
): { tag: string; reason?: string } {
  const abi = limitedApi ? `cp${limitedApi.join("")}-abi3` : `${interpreterTag(python)}-${abiTag(python)}`;
  return { tag: `${abi}-${target.platformTag}` };
}
