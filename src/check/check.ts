// Follows a release's way to a user: sdist, wheel from the sdist, installation, import.

import { mkdirSync, mkdtempSync, realpathSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { extract } from "tar";
import { type Diagnostic, DiagnosticError, error, warning } from "../base/diagnostics.ts";
import { remove } from "../base/in-use.ts";
import { Observer } from "../base/observer.ts";
import { loadProject } from "../config/load.ts";
import { findProjectRoot } from "../config/root.ts";
import type { BuildResult, BuiltBinary, Context } from "../model/events.ts";
import type { BuildOptions } from "../model/options.ts";
import { choosePython } from "../toolchain/python/choose.ts";
import { expectedContents, lostContents } from "./contents.ts";
import { foreignPython, unpackFor } from "./foreign.ts";
import { importEach, installWheel } from "./imports.ts";
import { type CheckedStub, checkStubs } from "./stubs.ts";
import { archiveWarnings, projectWarnings } from "./upload.ts";

export interface CheckedWheel {
  readonly name: string;
  readonly installed: boolean;
  readonly imports: readonly { readonly module: string; readonly ok: boolean; readonly error?: string }[];
  /** With `cython.stubs`: those that stubtest compared. */
  readonly stubs?: readonly CheckedStub[];
}

export interface CheckResult {
  readonly exitCode: BuildResult["exitCode"];
  /** The archive's file name, once it is built. */
  readonly sdist?: string;
  readonly wheels: readonly CheckedWheel[];
}

type Build = (options: BuildOptions) => Promise<BuildResult>;

/** Failures go to `context.report`. The archives are kept only if `options.outDir` is set. */
export async function check(options: BuildOptions, build: Build, context: Context): Promise<CheckResult> {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), "pyxbuild-check-")));
  try {
    return await checkIn(scratch, options, build, context);
  } finally {
    remove(scratch, { recursive: true });
  }
}

function findArchive(result: BuildResult, ending: string, root: string): string {
  return resolve(root, result.artifacts.find(({ path }) => path.endsWith(ending))?.path ?? "");
}

/** Each choice as a list of its own; one empty list where the default is wanted. */
const oneAtATime = (choices: readonly string[]) => (choices.length > 0 ? choices.map((choice) => [choice]) : [[]]);

const moduleName = ({ kind, name }: BuiltBinary) => (kind === "extension" ? name.replace(/\.__init__$/, "") : []);

async function checkIn(scratch: string, options: BuildOptions, build: Build, context: Context): Promise<CheckResult> {
  const { root } = context.observer;
  const outDir = options.outDir ?? join(scratch, "dist");
  const packed = await build({ ...options, outputs: ["sdist"], outDir });
  if (packed.exitCode !== 0) return { exitCode: packed.exitCode, wheels: [] };
  const archive = findArchive(packed, ".tar.gz", root);
  const sdist = basename(archive);
  const unpacked = join(scratch, "sdist");
  mkdirSync(unpacked);
  await extract({ file: archive, cwd: unpacked, strip: 1, strict: true, preserveOwner: false });
  const directory = findProjectRoot(unpacked);

  const places = { directory, outDir, buildDir: undefined, targetsFrom: root };

  let failed = false;
  const fail = (failure: Diagnostic) => {
    failed = true;
    context.report(failure);
  };
  const advise = (problem: Diagnostic) =>
    options.strict && problem.severity === "warning"
      ? fail({ ...problem, severity: "error" })
      : context.report(problem);
  const project = await loadProject({ ...context, report: () => {} });
  const firstPython = await choosePython(options.pythons[0], context);
  [...(await projectWarnings(project, firstPython, options, context)), ...archiveWarnings(archive)].forEach(advise);

  const wheels: CheckedWheel[] = [];
  const contents = await expectedContents(context);
  for (const [request] of oneAtATime(options.pythons)) {
    // Chosen from the project's own folder, where its virtual environment is.
    const base = await choosePython(request, context);
    const cells = oneAtATime(options.compilers).flatMap((compilers) =>
      oneAtATime(options.targets).map((targets) => ({ pythons: [base.executable], compilers, targets })),
    );
    for (const cell of cells) {
      const built = await build({ ...options, ...cell, ...places, outputs: ["wheel"] });
      if (built.exitCode === 130) return { exitCode: 130, sdist, wheels };
      if (built.exitCode !== 0) {
        const hint =
          "If pyxbuild build --wheel works, the sdist lacks a file: see pyxbuild --manifest-only --why PATH.";
        fail(error(`no wheel could be built from ${sdist}`, undefined, hint));
        continue;
      }
      if (wheels.length === 0)
        lostContents(contents, await expectedContents({ ...context, observer: new Observer(directory) })).forEach(fail);

      const wheel = findArchive(built, ".whl", directory);
      const name = basename(wheel);
      archiveWarnings(wheel).forEach(advise);
      const compiled = built.binaries.flatMap(moduleName);
      const modules = [...new Set([...contents.topLevel, ...compiled])]
        .sort()
        .map((module) => ({ name: module, compiled: compiled.includes(module) }));
      try {
        const foreign = await foreignPython(cell.targets[0] ?? "native", base, context);
        if (foreign && !foreign.command) {
          const hint = "To import it, give the target a python-root and a runner in [tool.pyxbuild.targets].";
          context.report(warning(`${name} is for another machine, so it was built but not imported`, undefined, hint));
          wheels.push({ name, installed: false, imports: [] });
          continue;
        }
        context.status(`Installing ${name} in a scratch environment`);
        const folder = join(scratch, `env${wheels.length}`);
        const importer = foreign?.command
          ? await unpackFor(foreign.command, wheel, base, folder, context)
          : await installWheel(wheel, base, folder, options.offline, context);
        const results = await importEach(modules, importer, options.jobs, context);
        for (const { failure } of results) if (failure) fail(failure);
        const imports = results.map(({ name, failure }) => ({ module: name, ok: !failure, error: failure?.detail }));
        const stubbed = built.binaries
          .flatMap((binary) => (project.cython.stubs && binary.generatedC && !foreign ? moduleName(binary) : []))
          .filter((module) => imports.some((one) => one.module === module && one.ok));
        const compared = stubbed.length > 0 ? await checkStubs(stubbed, importer, base, options, context) : undefined;
        compared?.warnings.forEach(advise);
        wheels.push({ name, installed: true, imports, stubs: compared?.stubs });
      } catch (thrown) {
        if (!(thrown instanceof DiagnosticError)) throw thrown;
        thrown.diagnostics.forEach(fail);
        wheels.push({ name, installed: false, imports: [] });
      }
    }
  }
  return { exitCode: failed ? 1 : 0, sdist, wheels };
}
