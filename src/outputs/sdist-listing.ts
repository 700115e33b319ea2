// The sdist's files as a user sees them: the manifest's, and those that packing generates.
import type { Context } from "../model/events.ts";
import type { BuildOptions } from "../model/options.ts";
import type { Project } from "../model/project.ts";
import type { Manifest, ManifestStep } from "../model/sources.ts";
import { type ManifestOptions, resolveManifest } from "../sources/manifest/resolve.ts";
import { discoverLayout } from "../sources/packages/layout.ts";
import { PKG_INFO } from "../sources/pruned.ts";
import { withEveryCffiModule } from "../steps/generate/cffi.ts";
import { shippedCFiles } from "../steps/generated-c/modules.ts";

export async function listSdist(
  written: Project,
  context: Context,
  options: ManifestOptions,
  tools: BuildOptions,
): Promise<{ manifest: Manifest; generated: Map<string, ManifestStep> }> {
  const project = await withEveryCffiModule(written, context, tools);
  const layout = discoverLayout(project, context);
  const manifest = await resolveManifest(project, layout, context, options);
  const generated = new Map<string, ManifestStep>([[PKG_INFO, { effect: "added", by: "written from [project]" }]]);
  for (const { path, at } of project.versionFiles.filter((file) => !manifest.files.includes(file.path)))
    generated.set(path, { effect: "added", by: "written from the version", at });
  for (const { unit, paths } of shippedCFiles(project, layout, context))
    for (const path of paths) generated.set(path, { effect: "added", by: `generated-c of ${unit.name}`, at: unit.at });
  return { manifest, generated };
}
