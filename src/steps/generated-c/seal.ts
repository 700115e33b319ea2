// Shipped C ends with a digest of what it was made from, so that a patched sdist is never built from stale C.

import { note } from "../../base/diagnostics.ts";
import { hashValue } from "../../base/digest.ts";
import { expandGlob } from "../../base/glob.ts";
import type { Context } from "../../model/events.ts";
import { isCythonFile } from "../../model/file-kinds.ts";
import type { Project } from "../../model/project.ts";
import type { Layout } from "../../model/sources.ts";
import { SHIPPED_C } from "../../sources/generated-c.ts";
import { resolveManifest } from "../../sources/manifest/resolve.ts";
import { type ShippedModule, shippedCFiles } from "./modules.ts";

const SEAL = /\/\* pyxbuild 1: made from \w+ \*\/\n$/;

export function computeSeal(
  project: Project,
  modules: readonly ShippedModule[],
  manifest: readonly string[],
  { observer }: Context,
): string {
  const sources = [
    ...manifest.filter(isCythonFile),
    ...modules.map(({ unit }) => unit.cython?.source ?? ""),
    ...project.templates
      .flatMap(({ variablesFile }) => variablesFile?.text ?? [])
      .filter((path) => observer.kind(path) === "file"),
    // What cffi writes is no input of Cython's, and is not yet known when the seal is checked.
    ...project.generate
      .flatMap(({ inputs, text }) => (text === undefined ? inputs : []))
      .flatMap(({ text }) => expandGlob(text, observer)),
  ];
  const { directives, options, compileTimeEnv } = project.cython;
  const settings: unknown[] = [
    directives,
    options,
    compileTimeEnv,
    modules.map(({ unit }) => unit.settings.directives),
  ];
  const tables = [...project.templates, ...project.generate.flatMap(({ template }) => template ?? [])];
  settings.push(
    ...tables.map(({ variables, when, source }) => ({ variables, when: when?.text, source: source?.text })),
  );
  if (project.cython.stubs) settings.push("stubs");
  return `/* pyxbuild 1: made from ${hashValue([settings, sources.map((path) => [path, observer.digest(path)])])} */\n`;
}

export function sealed(text: Buffer, seal: string): Buffer {
  return Buffer.from(text.toString("latin1").replace(SEAL, "") + seal, "latin1");
}

/** Whether this is an unpacked sdist whose C still matches its Cython sources. */
export async function hasCurrentShippedC(project: Project, layout: Layout, context: Context): Promise<boolean> {
  if (!project.manifest.generatedC || context.observer.kind(SHIPPED_C) !== "directory") return false;
  const modules = shippedCFiles(project, layout, context);
  const { files } = await resolveManifest(project, layout, { ...context, report: () => {} });
  const seal = computeSeal(project, modules, files, context);
  if (
    modules.every(
      ({ paths }) =>
        context.observer
          .read(paths[0] ?? "")
          ?.subarray(-seal.length)
          .toString() === seal,
    )
  )
    return true;
  context.report(
    note(`the Cython sources have changed since the C in ${SHIPPED_C}/ was made, so they are translated again`),
  );
  return false;
}
