import { resolve } from "node:path";
import { sourceDateEpoch } from "../archive/epoch.ts";
import { sdistName } from "../archive/names.ts";
import { trustedSignature, tryStat } from "../base/snapshot.ts";
import type { ArchiveFile } from "../model/sources.ts";
import type { Finished, Task } from "../model/task.ts";
import { resolveManifest } from "../sources/manifest/resolve.ts";
import { archiveWork, type Packaging, packageHead } from "./packaging.ts";
import { fromSdistRoot } from "./sdist-above.ts";
import { unshippedReads } from "./sdist-gaps.ts";

export async function sdistTasks(packaging: Packaging): Promise<Task[]> {
  const { project, layout, options, context, outDir, buildDir, shippedC } = packaging;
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
  const work = async (finished: Finished) => {
    const versions = project.versionFiles.map(({ path, content }) => ({ path, content }));
    const sources = [...manifest.above, ...manifest.files].filter(
      (source) => !versions.some((one) => one.path === source),
    );
    const own: ArchiveFile[] = [
      ...sources.map((source) => ({ path: source, source })),
      ...versions,
      ...(shippedC?.files(manifest.files) ?? []),
    ];
    const files = manifest.above.length > 0 ? fromSdistRoot(project, own) : own;
    const diagnostics = unshippedReads(packaging, manifest, finished);
    const refused = options.strict && diagnostics.length > 0;
    const write = async (signal: AbortSignal) => {
      if (refused)
        return { ok: false, diagnostics: diagnostics.map((one) => ({ ...one, severity: "error" as const })) };
      const { writeSdist } = await import("../archive/sdist.ts");
      await writeSdist({ root, metadata, files, path: resolve(root, path), epoch, signal });
      return { ok: true, diagnostics };
    };
    return archiveWork(packaging, path, files, ["sdist", diagnostics, refused], write, signatures);
  };
  const head = packageHead(packaging, "sdist", sdistName(metadata), []);
  return [{ ...head, needs: [...head.needs, ...(shippedC?.needs ?? [])], work }];
}
