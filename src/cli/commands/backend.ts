// The hidden command behind pyxbuild_backend and the editable import hook: backend [OPTIONS] -- STEP PYTHON FOLDER
// Its answer goes to stdout as JSON.

import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { distInfoName } from "../../archive/names.ts";
import { distInfoFiles } from "../../archive/wheel.ts";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import { openContext } from "../../build/context.ts";
import { findNeeds } from "../../build/prepare.ts";
import { loadProject } from "../../config/load.ts";
import { parseRequirement } from "../../config/requirements.ts";
import type { Builder } from "../../editable/refresh.ts";
import { discoverLayout } from "../../sources/packages/layout.ts";
import { OLDEST_CYTHON } from "../../toolchain/python/cython.ts";
import type { Invocation } from "../invocation.ts";
import { commandContext, printJson, runBuild } from "../output.ts";

/** The hook that builds shows the project's warnings, so the hooks before it do not. */
const quietContext = ({ options, signal }: Invocation) => openContext(options.directory, { signal });

async function unlistedRequirements(invocation: Invocation, step: string): Promise<string[]> {
  const context = quietContext(invocation);
  const project = await loadProject(context);
  if (step === "sdist-requirements" && !project.manifest.generatedC && project.cffi.length === 0) return [];
  const needs = await findNeeds(project, discoverLayout(project, context), context, invocation.options.profile);
  const listed = project.buildRequires.map(({ text }) => parseRequirement(text).name);
  const needed = [...(needs.cython ? [OLDEST_CYTHON] : []), ...needs.requirements];
  return needed.filter((text) => !listed.includes(parseRequirement(text).name));
}

async function writeMetadata(invocation: Invocation, folder: string): Promise<string> {
  const { root, metadata } = await loadProject(quietContext(invocation));
  const name = distInfoName(metadata);
  for (const file of distInfoFiles(root, metadata, "py3-none-any")) {
    // The tag is not known until the binaries are built, and installers do not look for it here.
    if (file.path === `${name}/WHEEL`) continue;
    const path = join(folder, file.path);
    mkdirSync(dirname(path), { recursive: true });
    if ("source" in file) copyFileSync(resolve(root, file.source), path);
    else writeFileSync(path, file.content);
  }
  return name;
}

/** Resolves to the hook's answer, or to an exit status. */
async function perform(invocation: Invocation): Promise<string | string[] | number> {
  const { options, args } = invocation;
  const [step = "", python = "", folder = ""] = args;
  if (args.length > 3) {
    const hint = "A setting that is only on or off takes true or false.";
    throw new DiagnosticError(error(`a config setting cannot have the value \`${step}\``, undefined, hint));
  }
  const builder: Builder = (chosen) => runBuild(invocation, chosen);
  if ([options.pythons, options.compilers, options.targets].some((chosen) => chosen.length > 1)) {
    const hint = "Give `python`, `compiler` and `target` once each, or run pyxbuild itself to build a matrix.";
    throw new DiagnosticError(error("an installer takes one wheel from a build", undefined, hint));
  }
  switch (step) {
    case "sdist-requirements":
    case "wheel-requirements":
      return unlistedRequirements(invocation, step);
    case "metadata":
      return writeMetadata(invocation, folder);
    case "sdist":
    case "wheel": {
      const pythons = options.pythons.length > 0 ? options.pythons : [python];
      const { exitCode, artifacts } = await builder({ ...options, outputs: [step], outDir: folder, pythons });
      return exitCode || basename(artifacts[0]?.path ?? "");
    }
    case "editable": {
      const { buildEditable } = await import("../../editable/install.ts");
      return buildEditable(options, python, folder, builder, commandContext(invocation));
    }
    case "rebuild": {
      const { rebuild } = await import("../../editable/refresh.ts");
      return rebuild(folder, python, builder);
    }
    default:
      throw new DiagnosticError(
        error(`unknown backend step \`${step}\``, undefined, "This command is for pip; run pyxbuild build."),
      );
  }
}

export async function run(invocation: Invocation): Promise<number> {
  const answer = await perform(invocation);
  if (typeof answer === "number") return answer;
  printJson(answer);
  return 0;
}
