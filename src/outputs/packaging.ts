// What the tasks of all outputs have in common.

import { resolve } from "node:path";
import { sourceDateEpoch } from "../archive/epoch.ts";
import { hashContent, hashFile, hashValue } from "../base/digest.ts";
import { trustedSignature, tryStat } from "../base/snapshot.ts";
import type { Context } from "../model/events.ts";
import type { BuildOptions } from "../model/options.ts";
import type { Project } from "../model/project.ts";
import type { ArchiveFile, Layout } from "../model/sources.ts";
import type { Outcome, Work } from "../model/task.ts";
import type { CellPlan } from "../steps/cell-plan.ts";
import type { ShippedPlan } from "../steps/generated-c/tasks.ts";
import { inProcess } from "../steps/in-process.ts";

export interface Packaging {
  readonly project: Project;
  readonly layout: Layout;
  readonly options: BuildOptions;
  readonly context: Context;
  readonly buildDir: string;
  readonly outDir: string;
  readonly plans: readonly CellPlan[];
  readonly shippedC?: ShippedPlan;
  /** All that compiles. Archives wait for it, so that a failed build leaves the output folder as it was. */
  readonly needs: readonly string[];
}

/** Beyond this many files, hashing them costs as much as packing them, so their times stand in for their content. */
export const MOST_HASHED = 3000;

export function archiveWork(
  { project, context }: Packaging,
  path: string,
  files: readonly ArchiveFile[],
  extra: unknown,
  run: (signal: AbortSignal) => Promise<Outcome>,
  signatures?: ReadonlyMap<string, string>,
): Work {
  const hashed = files.length <= MOST_HASHED;
  const states = files.map((file) => {
    const scheme = "scheme" in file ? file.scheme : "";
    if (!("source" in file)) return `${scheme} ${file.path} ${hashContent(file.content)}`;
    const known = !hashed && signatures?.get(file.source);
    if (known) return `${scheme} ${file.path} ${known}`;
    const source = resolve(project.root, file.source);
    const stat = tryStat(source);
    return `${scheme} ${file.path} ${stat && (hashed ? stat.mode & 0o100n : trustedSignature(stat) || hashFile(source))}`;
  });
  return {
    step: inProcess(extra, run),
    inputs: [
      ...(hashed ? files.flatMap((file) => ("source" in file ? file.source : [])) : []),
      ...project.metadata.licenseFiles,
    ],
    outputs: [path],
    published: true,
    keyParts: {
      "the metadata": hashValue(project.metadata),
      "the list of files": hashContent(states.join("\n")),
      SOURCE_DATE_EPOCH: `${sourceDateEpoch(context.observer) ?? ""}`,
    },
    cacheable: false,
  };
}

export function packageHead({ buildDir, needs }: Packaging, id: string, name: string, cells: readonly string[]) {
  const folders = { build: buildDir, packages: [] };
  return { id, kind: "package", name, subject: name, cells, needs, folders, optional: false, guessMs: 100 } as const;
}
