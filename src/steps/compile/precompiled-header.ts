// A precompiled Python.h, for many Cython modules that gcc compiles alike.

import { rmSync } from "node:fs";
import { resolve } from "node:path";
import { hashValue } from "../../base/digest.ts";
import { PortableNames } from "../../engine/portable.ts";
import type { Attempt, Step, Task } from "../../model/task.ts";
import type { CompileRequest } from "../../model/toolchain.ts";
import { toolStep } from "../commands.ts";
import { cellFolder, type Scope, taskHead } from "../scope.ts";
import { hasOnlyOrdinaryOptions } from "./ordinary-options.ts";

/** It costs about what four compiles save. */
const FEWEST_TO_PAY = 8;

/**
 * gcc takes the precompiled form only for a first include, and only after checking that it would read the same. Any
 * other `#include "Python.h"` comes here, and goes on to where it would have gone without this folder.
 */
const STAND_IN = "#include <Python.h>\n";

/** Cython defines this macro first, and gcc passes over a precompiled header that began with other macros. */
const SHARED_ARGS = ["-DPY_SSIZE_T_CLEAN=", "-fpch-deps"];

export interface PrecompiledHeader {
  readonly task: Task;
  readonly folder: string;
  /** What a compile adds to use it. */
  readonly args: readonly string[];
}

function suits(scope: Scope, request: CompileRequest): boolean {
  const { compiler, userFlags } = scope.cell;
  const words = [
    ...Object.values(userFlags).flat(),
    ...request.args,
    ...request.macros.map(({ name }) => name),
    ...request.undefMacros,
  ];
  return (
    compiler.name === "gcc" &&
    hasOnlyOrdinaryOptions(scope, request) &&
    !words.some((word) => word.includes("PY_SSIZE_T_CLEAN"))
  );
}

/** What gcc has to say of Python.h is left for each compile to say, as it would with no precompiled header. */
function discardingTrouble(step: Step, precompiled: string): Step {
  return {
    ...step,
    async open(portable) {
      const attempt = await step.open(portable);
      const run: Attempt["run"] = async (task, signal) => {
        const outcome = await attempt.run(task, signal);
        if (signal.aborted || (outcome.ok && !outcome.log)) return outcome;
        rmSync(precompiled, { force: true });
        return { reads: outcome.reads, ok: true };
      };
      return { ...attempt, run };
    },
  };
}

function plan(scope: Scope, like: CompileRequest, name: string): PrecompiledHeader {
  const folder = `${cellFolder(scope, "precompiled")}/${name}`;
  const [source, object] = [`${folder}/Python.h`, `${folder}/Python.h.gch`];
  const request = { ...like, source, object, args: [...like.args, ...SHARED_ARGS, "-x", `${like.language}-header`] };
  const command = scope.dialect.compile(request);
  const files = { ...command.files, [source]: STAND_IN };
  const step = discardingTrouble(
    toolStep(scope, { ...command, files }, { derived: folder }),
    resolve(scope.project.root, object),
  );
  const task: Task = {
    ...taskHead(scope, "compile", `Python.h:${name}`),
    name: "Python.h",
    needs: [],
    guessMs: 400,
    work: {
      step,
      inputs: [],
      outputs: [source],
      optionalOutputs: [object],
      keyParts: {},
      varies: true,
      cacheable: false,
    },
  };
  return { task, folder, args: ["-iquote", folder, ...SHARED_ARGS] };
}

/** The header for each of these compiles of Cython's output that gets one. Only the plan decides, never the timing. */
export function planPrecompiledHeaders(
  scope: Scope,
  requests: readonly CompileRequest[],
): Map<CompileRequest, PrecompiledHeader> {
  const names = new PortableNames(scope.context.observer, scope.folders);
  const alike = new Map<string, CompileRequest[]>();
  for (const request of requests.filter((each) => suits(scope, each))) {
    const settings = JSON.stringify({ ...request, source: "", object: "" });
    alike.set(settings, [...(alike.get(settings) ?? []), request]);
  }
  const headers = new Map<CompileRequest, PrecompiledHeader>();
  for (const [settings, members] of alike) {
    if (members.length < FEWEST_TO_PAY) continue;
    // The name reaches the compiles' keys, so it is the same in every checkout.
    const portable = JSON.parse(settings, (_, value) => (typeof value === "string" ? names.spell(value) : value));
    const header = plan(scope, members[0] as CompileRequest, hashValue(portable).slice(0, 12));
    for (const member of members) headers.set(member, header);
  }
  return headers;
}
