// Whether a cell is built for the stable ABI.
import { note } from "../base/diagnostics.ts";
import type { Context } from "../model/events.ts";
import type { BuildOptions } from "../model/options.ts";
import { type Entry, FIRST_ABI3T_MINOR, type Project } from "../model/project.ts";
import type { Cell } from "../model/toolchain.ts";
import { abiTag } from "./python/abi-tags.ts";
import { markerTest } from "./trials/probes.ts";

/** What the project asks for where these markers hold. */
export function limitedApiUnder(project: Project, holds: (when: Entry) => boolean): Entry | undefined {
  const override = project.limitedApiOverrides.findLast(({ when }) => holds(when));
  return override ? override.version : project.limitedApi;
}

/** The command line wins over the project. */
export function chooseStableAbi(
  project: Project,
  options: Pick<BuildOptions, "limitedApi">,
  { python, target, markers }: Pick<Cell, "python" | "target" | "markers">,
  context: Context,
): Pick<Cell, "limitedApi" | "abi3t" | "suffix"> {
  const written = limitedApiUnder(project, markerTest({ markers }, [], context.observer));
  const wanted = options.limitedApi ?? written?.text ?? "none";
  if (wanted === "none") return { suffix: python.extensionSuffix };
  const [major = 3, minor = 0] = wanted.split(".").map(Number);
  const abi3t = project.abi3t && minor >= FIRST_ABI3T_MINOR;
  const obstacle =
    (python.implementation !== "cpython" && `${python.implementation} has no stable ABI`) ||
    (python.freeThreaded && !abi3t && "free-threaded Python does not load abi3 modules") ||
    (python.version[1] < minor && `Python ${python.version.slice(0, 2).join(".")} is older than that`);
  if (obstacle) {
    const message = `limited-api is ${wanted}, but ${obstacle}: this wheel is for ${abiTag(python)} only`;
    context.report(note(message, options.limitedApi ? undefined : written?.at));
    return { suffix: python.extensionSuffix };
  }
  const suffix = target.os === "windows" ? `${python.debug ? "_d" : ""}.pyd` : `.${abi3t ? "abi3t" : "abi3"}.so`;
  return { limitedApi: [major, minor], abi3t, suffix };
}
