import { resolve } from "node:path";
import { sourceDateEpoch } from "../archive/epoch.ts";
import { sdistName } from "../archive/names.ts";
import { trustedSignature, tryStat } from "../base/snapshot.ts";
import type { ArchiveFile } from "../model/sources.ts";
import type { Task } from "../model/task.ts";
import { resolveManifest } from "../sources/manifest/resolve.ts";
import { archiveWork, type Packaging, packageHead } from "./packaging.ts";

export async function sdistTasks(packaging: Packaging): Promise<Task[]> {
  const { project, layout, context, outDir, buildDir, shippedC } = packaging;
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
    const generated = shippedC?.files(manifest.files) ?? [];
    const files: ArchiveFile[] = [...manifest.files.map((source) => ({ path: source, source })), ...generated];
    const write = async (signal: AbortSignal) => {
      const { writeSdist } = await import("../archive/sdist.ts");
      await writeSdist({ root, metadata, files, path: resolve(root, path), epoch, signal });
      return { ok: true };
    };
    return archiveWork(packaging, path, files, "sdist", write, signatures);
  };
  const head = packageHead(packaging, "sdist", sdistName(metadata), []);
  return [{ ...head, needs: [...head.needs, ...(shippedC?.needs ?? [])], work }];
}
