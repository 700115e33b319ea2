// Spreads one large module over every core: gcc reads it once, then optimises it in parts that join into one object.

import { rmSync } from "node:fs";
import { resolve } from "node:path";
import { hashContent } from "../../base/digest.ts";
import { isInside } from "../../base/paths.ts";
import type { Attempt, Step } from "../../model/task.ts";
import type { Command, CompileRequest } from "../../model/toolchain.ts";
import { parseArguments } from "../../toolchain/arguments/parse.ts";
import { asName } from "../../toolchain/dialects/common.ts";
import { runWithJobserver } from "../../toolchain/jobserver.ts";
import { onceForEachFile } from "../../toolchain/reads/source-text.ts";
import { compareVersions } from "../../toolchain/targets/triples.ts";
import { toolStep } from "../commands.ts";
import { diagnose } from "../diagnose.ts";
import type { PlannedUnit, Scope } from "../scope.ts";
import { hasOnlyOrdinaryOptions } from "./ordinary-options.ts";

/** Bytes of Cython source. Parts cost about a tenth more in all, which a smaller module would not win back. */
const SMALLEST = 20_000;

/** The same on every machine, so that the object is too. */
const PARTS = 16;

/** Such assembly may name what lands in another part, or be meant for the whole file, as `.symver` is. */
const hasAssemblerDirectives = onceForEachFile((text) =>
  /\b(?:__)?asm(?:__)?\b[\w\s]*\(\s*(?:"(?:[^"\\]|\\.)*"\s*)*?"(?:[^"\\]|\\.)*?(?<=["\s;]|\\[nt])(?:\.[a-z]{3}|[A-Za-z_]\w*:)/.test(
    text,
  ),
);

/** Only the source and the settings decide, never the machine or `--jobs`. */
export function isPartitioned(scope: Scope, { kind, cython }: PlannedUnit, request: CompileRequest): boolean {
  const { compiler, target, profile } = scope.cell;
  return (
    kind === "extension" &&
    (cython?.size ?? 0) >= SMALLEST &&
    profile === "release" &&
    compiler.name === "gcc" &&
    compareVersions(compiler.version, "10") >= 0 &&
    target.format === "elf" &&
    process.platform !== "win32" &&
    hasOnlyOrdinaryOptions(scope, request)
  );
}

/** The same driver and settings, less those for reading the source. */
function joinCommand({ argv, env, tool }: Command, intermediate: string, object: string): Command {
  const program = tool?.program ?? [];
  const settings = parseArguments("gnu", argv.slice(program.length))
    .filter(
      ({ name, effect, via }) =>
        /^(plain|setup)$/.test(effect) && !/^-([cDU]|MD|std=)$/.test(name) && via !== "preprocessor",
    )
    .flatMap(({ words, via }) => (via ? words.flatMap((word) => ["-Xassembler", word]) : words));
  const parts = ["-flto=jobserver", `--param=lto-partitions=${PARTS}`];
  const output = ["-r", "-nostdlib", "-flinker-output=nolto-rel", asName(intermediate), "-o", asName(object)];
  return { argv: [...program, ...settings, ...parts, ...output], env };
}

/** Where the parts fail, or might differ from the whole, the module is compiled in one piece after all. */
export function partitionedStep(scope: Scope, { name }: PlannedUnit, request: CompileRequest): Step {
  const { cell, dialect, project, spareSlots, context } = scope;
  const { root } = project;
  const isSystem = (path: string) =>
    cell.compiler.systemIncludeDirs.some((folder) => isInside(folder, resolve(root, path)));
  const intermediate = `${request.object}.lto.o`;
  const seed = Number.parseInt(hashContent(name).slice(0, 8), 16);
  const whole = dialect.compile(request);
  const reading = toolStep(
    scope,
    dialect.compile({ ...request, object: intermediate, args: [...request.args, "-flto", `-frandom-seed=${seed}`] }),
  );
  const joining = joinCommand(whole, intermediate, request.object);
  return {
    commandLines: [...reading.commandLines, joining.argv],
    async open(portable) {
      const first = await reading.open(portable);
      const run: Attempt["run"] = async (task, signal) => {
        try {
          const read = await first.run(task, signal);
          if (!read.ok) return signal.aborted ? read : inOnePiece(task, signal);
          const own = read.reads?.filter((path) => !isSystem(path)) ?? [];
          if (own.some((path) => hasAssemblerDirectives(path, context.observer))) return inOnePiece(task, signal);
          const joined = await runWithJobserver(joining, { root, signal, spareSlots, most: PARTS - 1 });
          if (!joined.ok) return signal.aborted ? { ok: false } : inOnePiece(task, signal);
          // Without make, the parts are done one after another, and gcc remarks on it.
          const log = [read.log, joined.output.replace(/^lto-wrapper: .*\n?/gm, "")].filter(Boolean).join("\n");
          return { ...read, log, diagnostics: diagnose(task, "compiler", log, undefined, root) };
        } finally {
          rmSync(resolve(root, intermediate), { force: true });
        }
      };
      const inOnePiece: Attempt["run"] = async (task, signal) =>
        (await toolStep(scope, whole).open(portable)).run(task, signal);
      return {
        ...first,
        recipe: [first.recipe, PARTS],
        commandLines: [...(first.commandLines ?? []), joining.argv],
        run,
      };
    },
  };
}
