import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { printable } from "../../../ui/format.ts";
import { type Change, compareSnapshots } from "../../abi/compare.ts";
import { type Recording, recordInterface } from "../../abi/record.ts";
import { type AbiSnapshot, readSnapshot, sortedTable, writeSnapshot } from "../../abi/snapshot.ts";
import { DiagnosticError, error, warning } from "../../base/diagnostics.ts";
import { remove } from "../../base/in-use.ts";
import { tryStat } from "../../base/snapshot.ts";
import { openContext } from "../../build/context.ts";
import { prepare } from "../../build/prepare.ts";
import type { Context } from "../../model/events.ts";
import type { Invocation } from "../invocation.ts";
import { commandContext, printJson, runBuild } from "../output.ts";

/** Builds a wheel out of sight, since only there do the modules lie as their users will import them. */
async function record(invocation: Invocation, context: Context): Promise<Recording | number> {
  const { options, signal } = invocation;
  // The build reports the same warnings, so this context stays silent.
  const { cells } = await prepare(options, openContext(options.directory, { signal }));
  const [only] = cells;
  if (!only || cells.length > 1 || !only.cell.target.native) {
    const message = "abi imports the modules, so it takes one Python, one compiler and no --target";
    throw new DiagnosticError(error(message, undefined, "Run it once for each, with a file for each."));
  }
  const outDir = mkdtempSync(join(tmpdir(), "pyxbuild-abi-"));
  try {
    const result = await runBuild(invocation, { ...options, outputs: ["wheel"], outDir, repair: false });
    const wheel = result.artifacts.find(({ path }) => path.endsWith(".whl"));
    if (result.exitCode !== 0 || !wheel) return result.exitCode || 1;
    // Cython's shared runtime is a binary too, but none that the project declares or others may use.
    const declared = result.binaries.filter(({ name }) => only.units.some((unit) => unit.name === name));
    return await recordInterface(resolve(context.observer.root, wheel.path), declared, only.cell.buildPython, context);
  } finally {
    remove(outDir, { recursive: true });
  }
}

function warnOfOtherTools(before: AbiSnapshot, now: AbiSnapshot, file: string, context: Context): void {
  if (before.cython && now.cython && before.cython !== now.cython) {
    const message = `the snapshot was taken with Cython ${before.cython}, and this build uses ${now.cython}`;
    context.report(warning(message, { file }, "Some differences may be Cython's own: take both with one version."));
  }
  if (before.platform !== now.platform) {
    const message = `the snapshot is of ${before.platform}, and this build is of ${now.platform}: sizes are not compared`;
    context.report(warning(message, { file }, "Keep a snapshot for each platform."));
  }
}

function listing(changes: readonly Change[], file: string, complete: boolean): string {
  const breaks = changes.filter(({ effect }) => effect === "breaking").length;
  const verdict = breaks
    ? `${breaks} breaking change${breaks === 1 ? "" : "s"} since ${file}`
    : `${complete ? "Compatible" : "The modules that imported are compatible"} with ${file}`;
  const lines = changes.map(({ effect, binary, description }) => `${effect.padEnd(10)} ${binary}: ${description}`);
  return [...lines, verdict].map((line) => `${printable(line)}\n`).join("");
}

export async function run(invocation: Invocation): Promise<number> {
  const [action, file = ""] = invocation.args;
  const path = resolve(invocation.options.directory, file);
  const context = commandContext(invocation);
  // Reading first also keeps `snapshot` from overwriting a file that is something else.
  const before = action === "check" || tryStat(path)?.size ? readSnapshot(path, file) : undefined;
  const recording = await record(invocation, context);
  if (typeof recording === "number") {
    if (invocation.json) printJson({ diagnostics: context.diagnostics });
    return recording;
  }
  const { snapshot, failures } = recording;
  for (const failure of failures.values()) context.report(failure);

  let changes: Change[] = [];
  let text: string;
  if (action === "check" && before) {
    warnOfOtherTools(before, snapshot, file, context);
    changes = compareSnapshots(before, snapshot, [...failures.keys()]);
    text = listing(changes, file, failures.size === 0);
  } else {
    // A module that did not import keeps its earlier record.
    const kept = Object.entries(before?.binaries ?? {}).filter(([name]) => failures.has(name));
    writeSnapshot(path, { ...snapshot, binaries: sortedTable([...kept, ...Object.entries(snapshot.binaries)]) });
    const count = Object.keys(snapshot.binaries).length;
    text = `Recorded ${count} ${count === 1 ? "binary" : "binaries"} in ${printable(file)}\n`;
  }
  if (invocation.json) printJson({ file, changes, diagnostics: context.diagnostics });
  else process.stdout.write(text);

  const { strict } = invocation.options;
  const broken = changes.some(({ effect }) => effect === "breaking" || (strict && effect === "risky"));
  return broken || failures.size > 0 || (strict && context.diagnostics.some(({ severity }) => severity === "warning"))
    ? 1
    : 0;
}
