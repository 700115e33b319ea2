// The tasks that write the sdist and the wheels.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { sourceDateEpoch } from "../archive/epoch.ts";
import { sdistName, wheelName } from "../archive/names.ts";
import { wheelTag } from "../archive/tags.ts";
import { note } from "../base/diagnostics.ts";
import { hashContent, hashFile, hashValue } from "../base/digest.ts";
import { projectPath } from "../base/paths.ts";
import { trustedSignature, tryStat } from "../base/snapshot.ts";
import type { Context } from "../model/events.ts";
import type { BuildOptions } from "../model/options.ts";
import type { Project } from "../model/project.ts";
import type { ArchiveFile, Layout, WheelFile } from "../model/sources.ts";
import type { Outcome, Task, Work } from "../model/task.ts";
import { resolveManifest } from "../sources/manifest/resolve.ts";
import { wheelFiles } from "../sources/packages/wheel-files.ts";
import type { CellPlan } from "../steps/cell-plan.ts";
import type { ShippedModule } from "../steps/generated-c/modules.ts";
import { computeSeal, sealed } from "../steps/generated-c/seal.ts";
import type { ShippedPlan } from "../steps/generated-c/tasks.ts";
import { texts } from "../steps/scope.ts";

export interface Packaging {
  readonly project: Project;
  readonly layout: Layout;
  readonly options: BuildOptions;
  readonly context: Context;
  readonly buildDir: string;
  readonly outDir: string;
  /** All that compiles. Archives wait for it, so that a failed build leaves the output folder as it was. */
  readonly needs: readonly string[];
}

const PURE_TAG = "py3-none-any";

/** Beyond this many files, hashing them costs as much as packing them, so their times stand in for their content. */
const MOST_HASHED = 3000;

function archiveWork(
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
    action: { type: "call", recipe: extra, run },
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

export async function sdistTask(
  packaging: Packaging,
  shipped?: { plan: ShippedPlan; modules: readonly ShippedModule[] },
): Promise<Task> {
  const { project, layout, context, outDir, buildDir } = packaging;
  const { root, metadata } = project;
  const signatures = new Map<string, string>();
  const sizeOf = (source: string) => {
    const stat = tryStat(`${root}/${source}`);
    if (stat) signatures.set(source, trustedSignature(stat));
    return Number(stat?.size ?? 0);
  };
  const manifest = await resolveManifest(project, layout, context, { prune: [outDir, buildDir], weigh: true, sizeOf });
  const epoch = sourceDateEpoch(context.observer);
  const path = `${outDir}/${sdistName(metadata)}`;
  const work = async () => {
    const seal = shipped ? computeSeal(project, shipped.modules, manifest.files, context) : "";
    const generated = shipped?.plan.files.map((file) => ({
      path: file.path,
      content: sealed(readFileSync(resolve(root, file.source)), seal),
    }));
    const files: ArchiveFile[] = [...manifest.files.map((source) => ({ path: source, source })), ...(generated ?? [])];
    const write = async (signal: AbortSignal) => {
      const { writeSdist } = await import("../archive/sdist.ts");
      await writeSdist({ root, metadata, files, path: resolve(root, path), epoch, signal });
      return { ok: true };
    };
    return archiveWork(packaging, path, files, "sdist", write, signatures);
  };
  const head = packageHead(packaging, "sdist", sdistName(metadata), []);
  return { ...head, needs: [...head.needs, ...(shipped?.plan.needs ?? [])], work };
}

const expectedTag = (plan?: CellPlan) =>
  plan?.products.some(({ binary }) => binary) ? wheelTag(plan.scope.cell).tag : PURE_TAG;

function wheelTask(packaging: Packaging, declared: readonly WheelFile[], folder: string, plan?: CellPlan): Task {
  const { project, options, context } = packaging;
  const { root, metadata } = project;
  const cell = plan?.scope.cell;
  const epoch = sourceDateEpoch(context.observer);
  const work = async (succeeded: (id: string) => boolean) => {
    const products = plan?.products.filter(({ task }) => succeeded(task)) ?? [];
    const made = products.map(
      ({ path, installPath, binary }): WheelFile => ({
        scheme: binary?.kind === "executable" ? "scripts" : "lib",
        path: installPath,
        source: path,
      }),
    );
    const replaced = new Set(made.map(({ scheme, path }) => `${scheme}/${path}`));
    const files = [...declared.filter(({ scheme, path }) => !replaced.has(`${scheme}/${path}`)), ...made];
    const expected = expectedTag(plan);
    const path = `${folder}/${wheelName(metadata, expected)}`;
    return archiveWork(packaging, path, files, [expected, options.repair], async (signal) => {
      const binaries = products
        .filter(({ binary }) => binary)
        .map(({ path, installPath }) => ({ path: resolve(root, path), installPath }));
      const { tag, reason } =
        cell && expected !== PURE_TAG ? wheelTag(cell, binaries) : { tag: PURE_TAG, reason: undefined };
      const { writeWheel } = await import("../archive/wheel.ts");
      let written = resolve(root, folder, wheelName(metadata, tag));
      await writeWheel({ root, metadata, files, tag, path: written, epoch, signal });
      if (cell && options.repair && tag !== PURE_TAG) {
        const { repairWheel } = await import("../archive/repair.ts");
        const libraryDirs = [...new Set(plan?.units.flatMap(({ settings }) => texts(settings.libraryDirs)))];
        written = await repairWheel(written, cell, options, context, libraryDirs);
      }
      return {
        ok: true,
        outputs: [projectPath(root, written)],
        diagnostics: reason && !options.repair ? [note(reason)] : [],
      };
    });
  };
  // The platform of a Linux wheel is known only once its binaries have been read.
  const name = wheelName(metadata, expectedTag(plan)).replace(/-linux_/, "-*linux_");
  return { ...packageHead(packaging, `${cell?.label ?? "pure"}:package:wheel`, name, cell ? [cell.label] : []), work };
}

/** A wheel for each cell. Those that could come to share a name go to folders named after their cells. */
export async function wheelTasks(packaging: Packaging, plans: readonly CellPlan[]): Promise<Task[]> {
  const { project, layout, context, outDir } = packaging;
  const declared = await wheelFiles(project, layout, context);
  if (plans.length === 0) return [wheelTask(packaging, declared, outDir)];
  // The binaries decide which manylinux tag a wheel gets, so two Linux builds for one processor may meet.
  const family = (plan: CellPlan) =>
    expectedTag(plan)
      .replace(/-manylinux.*?_(?=[a-z])/, "-linux_")
      .split(".")[0];
  return plans.map((plan) => {
    const clashes = plans.some((other) => other !== plan && family(other) === family(plan));
    return wheelTask(packaging, declared, clashes ? `${outDir}/${plan.scope.cell.label}` : outDir, plan);
  });
}
