// Makes the wheel of an editable install (PEP 660).
import { basename, join, resolve } from "node:path";
import { sourceDateEpoch } from "../archive/epoch.ts";
import { wheelName } from "../archive/names.ts";
import { expectedTag } from "../archive/tags.ts";
import { writeWheel } from "../archive/wheel.ts";
import { DiagnosticError, error } from "../base/diagnostics.ts";
import { hashValue } from "../base/digest.ts";
import { openContext } from "../build/context.ts";
import { openBuildDirectory } from "../engine/build-directory.ts";
import type { BuiltBinary, Context } from "../model/events.ts";
import type { BuildOptions } from "../model/options.ts";
import type { Metadata } from "../model/project.ts";
import { wheelFiles } from "../sources/packages/wheel-files.ts";
import { describeInterpreter } from "../toolchain/python/interpreter.ts";
import { hookFiles, hookName } from "./hook.ts";
import { type Builder, refresh } from "./refresh.ts";
import { keepRequirements } from "./requirements.ts";

/** Each executable becomes a command that brings the build up to date and then starts the real one. */
function withPrograms(metadata: Metadata, binaries: readonly BuiltBinary[]): Metadata {
  // On Windows, the libraries that go beside a program count as executables too.
  const programs = binaries.filter(({ kind, installPath }) => kind === "executable" && !installPath.endsWith(".dll"));
  if (programs.length === 0) return metadata;
  const commands = Object.fromEntries(programs.map(({ name }) => [name, `${hookName(metadata.name)}:run_program`]));
  const { entryPoints } = metadata;
  return {
    ...metadata,
    entryPoints: { ...entryPoints, console_scripts: { ...entryPoints.console_scripts, ...commands } },
  };
}

/** PyInstaller looks at folders, never asking an import hook, so it is told of the tree. */
function withFreezerHooks(metadata: Metadata): Metadata {
  const { entryPoints, name } = metadata;
  const own = entryPoints.pyinstaller40 ?? {};
  const hooks = { ...own, "hook-dirs": `${hookName(name)}.freezer:hook_dirs` };
  const kept = own["hook-dirs"] ? { "pyxbuild.own-hook-dirs": { [hookName(name)]: own["hook-dirs"] } } : undefined;
  return { ...metadata, entryPoints: { ...entryPoints, pyinstaller40: hooks, ...kept } };
}

/** Resolves to the wheel's file name, or to the exit status of a build that failed. */
export async function buildEditable(
  asked: BuildOptions,
  installingPython: string,
  wheelFolder: string,
  builder: Builder,
  context: Context,
): Promise<string | number> {
  if (asked.targets.some((target) => target !== "native") || asked.pythons.length > 0) {
    const message = "an editable install is built for the Python that installs it";
    throw new DiagnosticError(error(message, undefined, "Leave out the `target` and `python` settings."));
  }
  const { root } = context.observer;
  const buildDir = resolve(root, openBuildDirectory(root, asked.buildDir && resolve(asked.buildDir)));
  const installs = join(buildDir, "editable");
  const base = await describeInterpreter(installingPython, context);
  const python = await keepRequirements(base, installs, context);
  const options = { ...asked, directory: root, buildDir, pythons: [python], force: false };
  // Installs that would build differently must not share a tree.
  const folder = join(installs, hashValue(options).slice(0, 12));
  const install = { folder, options, python };

  const result = await refresh({ ...install, options: { ...options, force: asked.force } }, builder);
  if (result.exitCode !== 0 || !result.loaded) return result.exitCode;

  // The build has already shown the project's warnings.
  const quiet = openContext(root, { signal: context.signal });
  const { project, layout, cells } = result.loaded;
  const seen = { PATH: process.env.PATH ?? null, ...result.snapshot?.env };
  const env = Object.fromEntries(Object.entries(seen).filter(([name]) => !name.startsWith("PYXBUILD_")));
  const hook = hookFiles({ ...install, name: project.metadata.name, env }, layout, result, base, quiet.observer);
  const outsidePackages = (await wheelFiles(project, layout, quiet)).filter(({ scheme }) => scheme !== "lib");
  const tag = cells[0] ? expectedTag(cells[0].cell) : "py3-none-any";
  const path = join(wheelFolder, wheelName(project.metadata, tag));
  await writeWheel({
    root,
    metadata: withFreezerHooks(withPrograms(project.metadata, result.binaries)),
    files: [...hook.map((file) => ({ ...file, scheme: "lib" as const })), ...outsidePackages],
    tag,
    path,
    epoch: sourceDateEpoch(quiet.observer),
    signal: context.signal,
  });
  return basename(path);
}
