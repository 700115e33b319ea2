// Answers the interactive screens' questions.
import { homedir } from "node:os";
import { sep } from "node:path";
import { coreMetadata } from "../../archive/metadata.ts";
import { wheelName } from "../../archive/names.ts";
import { expectedTag } from "../../archive/tags.ts";
import { openContext } from "../../build/context.ts";
import { build } from "../../build/pipeline.ts";
import { loadProject } from "../../config/load.ts";
import type { Choice, TuiHost } from "../../model/tui.ts";
import { listSdist } from "../../outputs/sdist-listing.ts";
import { PKG_INFO } from "../../sources/pruned.ts";
import { previewCells } from "../../toolchain/cells.ts";
import { survey } from "../../toolchain/survey.ts";
import type { Invocation } from "../invocation.ts";
import { commandLine, lastProfile, openingTools, rememberChoice } from "./choice.ts";
import { saveTarget } from "./save-target.ts";

function shortened(path: string): string {
  const home = homedir() + sep;
  return path.startsWith(home) ? `~${sep}${path.slice(home.length)}` : path;
}

/** Throws for a mistake in the configuration, before any screen opens. `signal` ends any look-up under way. */
export async function openHost({ options, namesProfile }: Invocation, signal: AbortSignal): Promise<TuiHost> {
  // Afresh for each question: the user may edit the project while the screen is open.
  const look = async () => {
    const context = openContext(options.directory, { signal });
    return { context, project: await loadProject(context) };
  };
  const { root, metadata } = (await look()).project;
  const optionsFor = (choice: Choice) => ({ ...options, ...choice });

  return {
    project: { name: metadata.name, version: metadata.version, folder: shortened(root) },
    profile: namesProfile ? options.profile : (lastProfile(root) ?? options.profile),
    async survey() {
      const { project, context } = await look();
      const found = await survey(project, context);
      const pythons = found.pythons.map((python) => ({ ...python, detail: shortened(python.detail ?? "") }));
      return openingTools(root, options, { ...found, pythons });
    },
    commandFor: (choice) => commandLine(optionsFor(choice)),
    async wheelNames(choice) {
      if (!options.outputs.includes("wheel")) return [];
      const { project, context } = await look();
      const cells = await previewCells(project, optionsFor(choice), context);
      return cells.map((cell) => wheelName(project.metadata, expectedTag(cell)));
    },
    async build(choice, onEvent, stop) {
      rememberChoice(root, choice);
      await build(optionsFor(choice), { onEvent, signal: stop });
    },
    async manifest() {
      const { project, context } = await look();
      const prune = [options.outDir, options.buildDir].filter((folder) => folder !== undefined);
      const { manifest, generated } = await listSdist(project, context, { prune }, options);
      const sizeOf = (path: string) => (path === PKG_INFO ? Buffer.byteLength(coreMetadata(project.metadata)) : 0);
      const made = [...generated].map(([path, step]) => ({ path, step, size: sizeOf(path), included: true }));
      return [...manifest.entries(true), ...made];
    },
    saveTarget: async (name, target) => saveTarget((await look()).project, name, target),
  };
}
