import { resolve } from "node:path";
import { formatSize, plural, printable } from "../../../ui/format.ts";
import { coreMetadata } from "../../archive/metadata.ts";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import type { Observer } from "../../base/observer.ts";
import { projectPath } from "../../base/paths.ts";
import { loadProject } from "../../config/load.ts";
import type { ManifestStep } from "../../model/sources.ts";
import { listSdist } from "../../outputs/sdist-listing.ts";
import { didYouMean, nearPath } from "../../sources/near-path.ts";
import { PKG_INFO } from "../../sources/pruned.ts";
import type { Invocation } from "../invocation.ts";
import { commandContext, printJson } from "../output.ts";

interface Answer {
  data(): object;
  lines(): readonly string[];
}

interface Explained {
  readonly path: string;
  /** Unknown for C that Cython has yet to write. */
  readonly size: number | undefined;
  readonly step?: ManifestStep;
}

export async function run(invocation: Invocation): Promise<number> {
  const { options } = invocation;
  const context = commandContext(invocation);
  const project = await loadProject(context);
  const prune = [options.outDir, options.buildDir].flatMap((folder) => (folder ? resolve(folder) : []));
  const { manifest, generated } = await listSdist(project, context, { prune, weigh: invocation.explain }, options);

  let answer: Answer;
  if (invocation.why !== undefined) {
    const path = pathAsked(invocation.why, options.directory, context.observer);
    const made = generated.get(path);
    answer = why(path, made ? [made] : manifest.history(path), context.observer);
  } else if (invocation.explain) {
    const sizeOf = (path: string) =>
      path === PKG_INFO ? Buffer.byteLength(coreMetadata(project.metadata)) : undefined;
    const made = [...generated].map(([path, step]) => ({ path, step, size: sizeOf(path) }));
    answer = explain([...manifest.entries(false), ...made].sort((a, b) => (a.path < b.path ? -1 : 1)));
  } else {
    const files = manifest.files.concat(manifest.above, [...generated.keys()]).sort();
    answer = { data: () => ({ files }), lines: () => files };
  }

  if (invocation.json) printJson({ ...answer.data(), diagnostics: context.diagnostics });
  else printLines(answer.lines());
  return options.strict && context.diagnostics.some(({ severity }) => severity === "warning") ? 1 : 0;
}

function printLines(lines: readonly string[]): void {
  const text = lines.join("\n");
  // One look at the whole text spares a long listing of plain names a call for each.
  const isPlain = !/[^ -~\n]/.test(text) && !lines.some((line) => line.includes("\n"));
  process.stdout.write(`${isPlain ? text : lines.map(printable).join("\n")}\n`);
}

const stepData = (step: ManifestStep | undefined) => ({ by: step?.by, file: step?.at?.file, line: step?.at?.line });

function stepText({ by, at }: ManifestStep): string {
  return at?.line ? `${by} (${at.file}:${at.line})` : by;
}

function explain(entries: readonly Explained[]): Answer {
  const size = entries.reduce((sum, entry) => sum + (entry.size ?? 0), 0);
  const width = entries.reduce((widest, { path }) => Math.min(60, Math.max(widest, path.length)), 0);
  const column = (bytes: number | undefined) => (bytes === undefined ? "?" : formatSize(bytes)).padStart(8);
  return {
    data: () => ({
      files: entries.map(({ path, size, step }) => ({ path, size: size ?? null, ...stepData(step) })),
      size,
    }),
    lines: () => [
      ...entries.map(({ path, size, step }) => `${column(size)}  ${path.padEnd(width)}  ${step ? stepText(step) : ""}`),
      `${column(size)}  total, in ${plural(entries.length, "file")}`,
    ],
  };
}

/** From the folder that the command runs in, if it is there; else as the listing spells it. */
function pathAsked(text: string, directory: string, observer: Observer): string {
  const written = text.replaceAll("\\", "/");
  const spellings = [resolve(directory, written), written, written.normalize("NFC"), written.normalize("NFD")];
  return projectPath(observer.root, spellings.find((path) => observer.kind(path) !== "missing") ?? written);
}

function why(path: string, steps: readonly ManifestStep[], observer: Observer): Answer {
  const kind = observer.kind(path);
  if (kind === "directory") {
    const hint = "Name a file in it, or see every file with --explain.";
    throw new DiagnosticError(error(`--why takes a file, and ${path} is a folder`, undefined, hint));
  }
  const included = steps.at(-1)?.effect === "added";
  const none =
    kind === "missing"
      ? `there is no such file. ${didYouMean(nearPath(path, observer)) ?? ""}`.trim()
      : "no default and no rule adds it";
  return {
    data: () => ({
      path,
      exists: kind === "file",
      included,
      steps: steps.map((step) => ({ effect: step.effect, ...stepData(step) })),
    }),
    lines: () => [
      `${path} is ${included ? "" : "not "}in the sdist`,
      ...(steps.length > 0 ? steps.map((step) => `  ${step.effect.padEnd(7)}  ${stepText(step)}`) : [`  ${none}`]),
    ],
  };
}
