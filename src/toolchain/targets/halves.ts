// A universal2 build is two builds, one for each processor, whose binaries are joined.
import type { Observer } from "../../base/observer.ts";
import type { Cell, Target } from "../../model/toolchain.ts";
import { processorsOf, withDeploymentTarget } from "./apple-variables.ts";
import { appleArch, formatPlatformTag, formatTriple } from "./triples.ts";

/** The target itself, where it is for one processor. */
export function splitTarget(whole: Target, observer: Observer): Target[] {
  if (whole.arch !== "universal2") return [whole];
  return processorsOf(whole.arch).map((arch) => {
    const half = withDeploymentTarget({ ...whole, arch }, undefined, observer);
    return { ...half, platformTag: formatPlatformTag(half), ...(whole.triple && { triple: formatTriple(half) }) };
  });
}

/** None for a cell of one processor. */
export function halvesOf({ halves = [], ...whole }: Cell): Cell[] {
  return halves.map(({ target, compiler }) => {
    const machine = { platform_machine: appleArch(target.arch) };
    return {
      ...whole,
      target,
      compiler,
      label: `${whole.label}-${machine.platform_machine}`,
      python: { ...whole.python, markers: { ...whole.python.markers, ...machine } },
      markers: { ...whole.markers, ...machine },
    };
  });
}
