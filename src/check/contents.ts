// A wheel can build from an incomplete sdist and simply hold less. This finds what it would lack.
import { type Diagnostic, error } from "../base/diagnostics.ts";
import { loadProject } from "../config/load.ts";
import type { Context } from "../model/events.ts";
import { discoverLayout } from "../sources/packages/layout.ts";
import { isModuleName } from "../sources/packages/names.ts";
import { wheelFiles } from "../sources/packages/wheel-files.ts";
import { draftsForEveryPlatform } from "../sources/units/every-platform.ts";

export interface Contents {
  /** What the wheel would hold, as a message names it, with the file that it comes from. */
  readonly items: ReadonlyMap<string, string | undefined>;
  /** The top-level packages and modules. */
  readonly topLevel: readonly string[];
}

/** Reports no warnings: the builds have shown them. */
export async function expectedContents(loud: Context): Promise<Contents> {
  const context = { ...loud, report: () => {} };
  const project = await loadProject(context);
  const layout = discoverLayout(project, context);
  const items = new Map<string, string | undefined>();
  for (const { kind, name, settings } of draftsForEveryPlatform(project, layout, context.observer).drafts)
    if (kind === "extension" && name) items.set(`the extension ${name}`, settings.sources[0]?.text);
  for (const file of await wheelFiles(project, layout, context))
    items.set(file.path, "source" in file ? file.source : undefined);
  const names = [...layout.packages.filter(({ regular }) => regular), ...layout.pyModules].map(({ name }) => name);
  const topLevel = names.filter((name) => isModuleName(name) && !names.some((other) => name.startsWith(`${other}.`)));
  return { items, topLevel };
}

export function lostContents(project: Contents, sdist: Contents): Diagnostic[] {
  return [...project.items]
    .filter(([item]) => !sdist.items.has(item))
    .map(([item, source]) => {
      const hint = source && `See why with: pyxbuild --manifest-only --why ${source}`;
      return error(`a wheel built from the sdist lacks ${item}`, source ? { file: source } : undefined, hint);
    });
}
