import { mkdirSync, realpathSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { createTwoFilesPatch, FILE_HEADERS_ONLY } from "diff";
import { printable } from "../../../ui/format.ts";
import { writeAtomically } from "../../base/atomic.ts";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import { Observer } from "../../base/observer.ts";
import { tryStat } from "../../base/snapshot.ts";
import { type FileChange, type InitPlan, planInit } from "../../migrate/init.ts";
import type { Leftover } from "../../migrate/leftovers.ts";
import type { Context } from "../../model/events.ts";
import { staleBackendFiles } from "../../release/vendor.ts";
import { BACKEND_FOLDER } from "../../sources/backend.ts";
import type { Invocation } from "../invocation.ts";
import { printDiagnostic, printJson } from "../print.ts";

const NEXT_STEP: Record<InitPlan["kind"], string> = {
  migrated: "Next: `pyxbuild` builds, and `pyxbuild check` tries the result. pyxbuild never runs or reads setup.py.",
  configured: "Next: `pyxbuild plan` shows what was discovered, and `pyxbuild` builds it.",
  created: "Next: `pyxbuild build --inplace`, then `python -m unittest`.",
};

/** For the very folder named, which need not exist yet, rather than for a project above it. */
function contextFor({ options, signal, verbosity }: Invocation): Context {
  const folder = resolve(options.directory);
  const stat = tryStat(folder);
  if (stat && !stat.isDirectory())
    throw new DiagnosticError(error(`${folder} is not a folder`, undefined, "Name the project's folder with -C."));
  const status = (message: string) => verbosity !== "quiet" && process.stderr.write(`${message}\n`);
  return { observer: new Observer(stat ? realpathSync(folder) : folder), signal, report: printDiagnostic, status };
}

function formatDiff({ path, before, after }: FileChange): string {
  const from = before === undefined ? "/dev/null" : `a/${path}`;
  const options = { headerOptions: FILE_HEADERS_ONLY, context: 3 };
  return createTwoFilesPatch(from, `b/${path}`, before ?? "", after, undefined, undefined, options);
}

/** With the heading and the lines around it, the list fits a screen. */
const MOST_LINES = 34;

/** Grouped by the line that causes them. Advice is given once for neighbours that share it. */
function leftoverReport(leftovers: readonly Leftover[], whole: boolean): string {
  const placeOf = (leftover: Leftover | undefined) => {
    const at = leftover?.at;
    return at && `${at.file}${at.line ? `:${at.line}` : ""}  ${at.source?.trim().slice(0, 90) ?? ""}`.trimEnd();
  };
  const lines: string[] = [];
  for (const [index, leftover] of leftovers.entries()) {
    const { what, instead, lost } = leftover;
    if (!whole && lines.length > MOST_LINES) {
      lines.push(`  … and ${leftovers.length - index} more, which --verbose and --json list.`);
      break;
    }
    const [before, after] = [leftovers[index - 1], leftovers[index + 1]];
    const opens = !before || before.lost !== lost;
    if (opens)
      lines.push(
        "",
        lost ? "Lost; the new configuration needs these added:" : "Not carried over; check whether you need these:",
      );
    if (opens || placeOf(before) !== placeOf(leftover))
      lines.push(`  ${placeOf(leftover) ?? "The project as a whole"}`);
    lines.push(`    ${what}`, ...(after?.instead === instead && after.lost === lost ? [] : [`    Use: ${instead}`]));
  }
  return lines.length > 0 ? `${lines.map(printable).join("\n")}\n\n` : "";
}

export async function run(invocation: Invocation): Promise<number> {
  const { options, dryRun, json, verbosity } = invocation;
  const context = contextFor(invocation);
  const plan = await planInit(options, context);
  for (const { path, after, lineEnding } of dryRun ? [] : plan.changes) {
    const file = join(context.observer.root, path);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, after.replaceAll("\n", lineEnding));
  }
  const backend = staleBackendFiles(BACKEND_FOLDER, context.observer);
  for (const { path, content } of dryRun ? [] : backend) writeAtomically(join(context.observer.root, path), content);

  const hasLoss = plan.leftovers.some(({ lost }) => lost);
  if (json) {
    const files = plan.changes.map((change) => ({ path: change.path, diff: formatDiff(change) }));
    printJson({
      written: !dryRun,
      files,
      backend: backend.map(({ path }) => path),
      leftovers: plan.leftovers,
      compared: plan.compared,
      diagnostics: plan.errors,
    });
    return plan.errors.length > 0 || hasLoss ? 1 : 0;
  }
  const outcome = ({ path, before }: FileChange) => `${before === undefined ? "Created" : "Updated"} ${path}\n`;
  process.stdout.write(plan.changes.map(dryRun ? formatDiff : outcome).join(""));
  if (backend.length > 0 && verbosity !== "quiet")
    process.stderr.write(
      `${dryRun ? "Would put" : "Put"} the build backend in ${BACKEND_FOLDER}/, to be committed with the rest.\n`,
    );
  process.stderr.write(leftoverReport(plan.leftovers, verbosity === "verbose"));
  if (plan.errors.length > 0) {
    process.stderr.write("The new pyproject.toml needs these mended before it builds:\n");
    throw new DiagnosticError(plan.errors, 1);
  }
  if (hasLoss) return 1;
  if (plan.compared.length > 0 && verbosity !== "quiet")
    process.stderr.write(`The plan agrees with every recording, on ${plan.compared.length} platforms.\n`);
  if (!dryRun && verbosity !== "quiet") process.stderr.write(`${NEXT_STEP[plan.kind]}\n`);
  return 0;
}
