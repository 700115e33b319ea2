// Describes the binaries of a built wheel.
import { readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { type Diagnostic, DiagnosticError, error } from "../base/diagnostics.ts";
import { pythonScript } from "../base/paths.ts";
import { runProgram } from "../base/process.ts";
import { readBinary } from "../binary/read.ts";
import type { BuiltBinary, Context } from "../model/events.ts";
import type { Interpreter } from "../model/toolchain.ts";
import { CLayouts } from "./c-layouts.ts";
import { type AbiSnapshot, type BinaryInterface, sortedTable, type Table } from "./snapshot.ts";

const IMPORT_SECONDS = 300;
const FUSED_NAME = /^__pyx_fuse_(\d+(?:_\d+)*)(.+)/;

/** What module_interface.py prints. */
interface RunTimeFacts {
  readonly capi: Table<string>;
  readonly classes: Table<{ readonly size: number; readonly final: boolean }>;
  readonly dispatch: Table<readonly string[]>;
}

export interface Recording {
  readonly snapshot: AbiSnapshot;
  /** The modules that did not import, which the snapshot lacks. */
  readonly failures: ReadonlyMap<string, Diagnostic>;
}

function readInterface(
  module: string,
  facts: RunTimeFacts,
  layouts: CLayouts | undefined,
): Omit<BinaryInterface, "exports"> {
  const signatures = Object.entries(sortedTable(Object.entries(facts.capi)));
  const fused = new Map<string, Table<string>>();
  for (const [entry, signature] of signatures) {
    const [, index, name] = FUSED_NAME.exec(entry) ?? [];
    if (index && name) fused.set(name, { ...fused.get(name), [index]: signature });
  }
  const classes = Object.entries(facts.classes).flatMap(([name, { size, final }]) => {
    const layout = layouts?.classLayout(module, name);
    return layout ? [[name, { size, final, ...layout }] as const] : [];
  });
  const members = classes.flatMap(([, { fields, vtable }]) => [...fields, ...vtable]);
  const parts = {
    capi: sortedTable(signatures.filter(([name]) => !FUSED_NAME.test(name))),
    fused: sortedTable(fused),
    dispatch: sortedTable(Object.entries(facts.dispatch)),
    classes: sortedTable(classes),
    ...layouts?.typesBehind([...Object.values(facts.capi), ...members]),
  };
  return Object.fromEntries(Object.entries(parts).filter(([, table]) => Object.keys(table).length > 0));
}

/** Each module gets a process of its own, so that one which crashes or hangs costs only itself. */
async function importModule(
  name: string,
  folder: string,
  python: Interpreter,
  context: Context,
): Promise<RunTimeFacts | Diagnostic> {
  const timeout = AbortSignal.timeout(IMPORT_SECONDS * 1000);
  const command = [python.executable, "-B", "-X", "faulthandler", pythonScript("module_interface.py"), folder, name];
  const result = await runProgram(command, { cwd: folder, signal: AbortSignal.any([context.signal, timeout]) });
  context.signal.throwIfAborted();
  const answer = result.stdout.slice(result.stdout.lastIndexOf("\n") + 1);
  if (result.ok && answer.startsWith('{"capi"')) return JSON.parse(answer);
  const raised = result.exitCode === 1 && result.stderr.trim().split("\n").at(-1);
  const cause = timeout.aborted ? `it took over ${IMPORT_SECONDS} seconds` : raised || `Python ${result.ending}`;
  const hint = `Install what it needs at run time into ${python.executable}, or mend the module.`;
  return { ...error(`${name} could not be imported: ${cause}`, undefined, hint), detail: result.stderr };
}

async function unpack(wheel: string, python: Interpreter, { signal }: Context): Promise<string> {
  const folder = join(dirname(wheel), "unpacked");
  const result = await runProgram([python.executable, "-I", "-m", "zipfile", "--extract", wheel, folder], { signal });
  signal.throwIfAborted();
  if (result.ok) return folder;
  const failure = error(`could not unpack ${wheel}`, undefined, "Check the free space there.");
  throw new DiagnosticError({ ...failure, detail: result.output }, 1);
}

/** Unpacks the wheel beside itself, and imports each module from there. */
export async function recordInterface(
  wheel: string,
  binaries: readonly BuiltBinary[],
  python: Interpreter,
  context: Context,
): Promise<Recording> {
  const folder = await unpack(wheel, python, context);
  const described = new Map<string, BinaryInterface>();
  const failures = new Map<string, Diagnostic>();
  let cython: string | undefined;
  for (const { kind, name, path, generatedC } of binaries) {
    if (kind !== "extension" && kind !== "shared") continue;
    const { exports } = readBinary(resolve(context.observer.root, path));
    if (kind === "shared") {
      described.set(`lib:${name}`, { exports });
      continue;
    }
    const module = name.replace(/\.__init__$/, "");
    const layouts = generatedC
      ? new CLayouts(readFileSync(resolve(context.observer.root, generatedC), "utf8"))
      : undefined;
    cython ??= layouts?.cythonVersion;
    const facts = await importModule(module, folder, python, context);
    if ("severity" in facts) failures.set(module, facts);
    else described.set(module, { exports, ...readInterface(module, facts, layouts) });
  }
  const platform = `${python.implementation}${python.freeThreaded ? " free-threaded" : ""} ${python.platform}`;
  return { snapshot: { cython: cython ?? null, platform, binaries: sortedTable(described) }, failures };
}
