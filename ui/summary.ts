// The last lines of a build.
import type { BuildResult, BuiltBinary, BuiltFile, TaskStatus } from "../src/model/events.ts";
import { formatDuration, formatSize, plural, printable } from "./format.ts";
import type { Palette } from "./palette.ts";

const MOST_BINARIES = 8;
const WORTH_SAVING_BYTES = 1_000_000;
const STATUSES: readonly TaskStatus[] = ["failed", "ran", "cached", "fresh", "skipped"];

function fileLine(size: number, label: string, paint: Palette): string {
  return `${paint.dim(formatSize(size).padStart(9))}  ${label}`;
}

function binaryLines({ binaries }: BuildResult, paint: Palette, verbose: boolean): string[] {
  const severalCells = new Set(binaries.map(({ cell }) => cell)).size > 1;
  const width = binaries.reduce((widest, { name }) => Math.min(40, Math.max(widest, name.length)), 0);
  const formatLine = ({ size, name, kind, cell }: BuiltBinary) => {
    const what = { extension: "", executable: "executable", static: "static library", shared: "shared library" }[kind];
    const notes = printable([what, severalCells && cell].filter(Boolean).join(", "));
    return fileLine(size, `${printable(name).padEnd(width)}  ${paint.dim(notes)}`.trimEnd(), paint);
  };
  const byName = binaries.toSorted((a, b) => Number(a.name > b.name) - Number(a.name < b.name));
  return condense(byName, formatLine, "binaries", paint, verbose);
}

/** All of them, or the largest and one line for the others. */
function condense<T extends BuiltFile>(
  files: readonly T[],
  formatLine: (file: T) => string,
  noun: string,
  paint: Palette,
  verbose: boolean,
): string[] {
  if (verbose || files.length <= MOST_BINARIES) return files.map(formatLine);
  const bySize = files.toSorted((a, b) => b.size - a.size);
  const others = bySize.splice(MOST_BINARIES / 2);
  const size = others.reduce((sum, file) => sum + file.size, 0);
  return [
    ...bySize.map(formatLine),
    fileLine(size, paint.dim(`${others.length} smaller ${noun} (-v lists them)`), paint),
  ];
}

export function fileLines(result: BuildResult, paint: Palette, verbose: boolean) {
  const isArchive = ({ path }: BuiltFile) => /\.(whl|tar\.gz)$/.test(path);
  const formatLine = ({ size, path }: BuiltFile) => fileLine(size, paint.bold(printable(path)), paint);
  const inPlace = result.artifacts.filter((file) => !isArchive(file));
  const binaries = result.exitCode === 0 ? binaryLines(result, paint, verbose) : [];
  return {
    // Modules in place are the binaries themselves, so one list is enough.
    modules: inPlace.length ? condense(inPlace, formatLine, "files", paint, verbose) : binaries,
    archives: result.artifacts.filter(isArchive).map(formatLine),
  };
}

/** Such as "Built geo 1.0 in 3.2s (7 ran, 2 cached)". */
export function outcomeLine(result: BuildResult, title: string, paint: Palette): string {
  const counts = STATUSES.flatMap((status) => {
    const count = result.tasks.filter((task) => task.status === status).length;
    return count ? [`${count} ${status}`] : [];
  });
  const warnings = result.diagnostics.filter(({ severity }) => severity === "warning").length;
  if (warnings) counts.push(plural(warnings, "warning"));
  const time = formatDuration(result.ms);
  const tally = counts.length ? paint.dim(` (${counts.join(", ")})`) : "";
  if (result.exitCode === 130) return `${paint.bold(paint.warn("Interrupted"))} after ${time}`;
  if (result.exitCode !== 0) return `${paint.bold(paint.bad("Build failed"))} after ${time}${tally}`;
  const verb = result.tasks.every(({ status }) => status === "fresh") ? "Up to date:" : "Built";
  return `${paint.bold(paint.good(verb))} ${title && `${title} `}in ${time}${tally}`;
}

function savingLines({ repeatedRuntimeBytes = 0 }: BuildResult, paint: Palette): string[] {
  if (repeatedRuntimeBytes <= WORTH_SAVING_BYTES) return [];
  const saving = `about ${formatSize(repeatedRuntimeBytes)} once installed`;
  return [paint.dim(`cython.shared-runtime = true would save ${saving}`)];
}

export function summaryLines(result: BuildResult, title: string, paint: Palette, verbose: boolean): string[] {
  // A mistake found before any task has said all that there is to say.
  if (result.tasks.length === 0 && (result.exitCode === 1 || result.exitCode === 2)) return [];
  const { modules, archives } = fileLines(result, paint, verbose);
  return [...modules, ...archives, ...savingLines(result, paint), outcomeLine(result, title, paint)];
}
