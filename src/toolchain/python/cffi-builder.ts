// Asks a cffi builder script for its module. The answer decides what is planned, so it is needed before any task runs.

import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import { remove } from "../../base/in-use.ts";
import { isInside } from "../../base/paths.ts";
import type { Context } from "../../model/events.ts";
import type { CffiSpec } from "../../model/project.ts";
import type { Interpreter } from "../../model/toolchain.ts";
import { remembered } from "../remembered.ts";
import { firstMessage } from "../tool-messages.ts";
import { generatorIdentity, runGenerator } from "./generators.ts";

export interface CffiModule {
  readonly name: string;
  /** `.py` in ABI mode. */
  readonly suffix: string;
  readonly text: string;
  /** Those of `set_source()`, which are the arguments of setuptools' `Extension`. */
  readonly keywords: Readonly<Record<string, unknown>>;
  /** The files that the script opened or imported. */
  readonly reads: readonly string[];
}

const PACKAGES = { cffi: "cffi", pycparser: "pycparser" };

/** The script runs again only when something that it consulted has changed. */
export function askBuilder(
  { builder, variable, name }: CffiSpec,
  python: Interpreter,
  context: Context,
): Promise<CffiModule> {
  const { observer, signal } = context;
  const { root } = observer;
  const request = {
    generator: "cffi_builder",
    packages: PACKAGES,
    job: { script: builder.text, variable, name },
  } as const;
  const key = [request, root, python.executable, python.sysPath, generatorIdentity(request, python, observer)];
  return remembered(key, context, async () => {
    context.status(`Running ${builder.text}`);
    const folder = mkdtempSync(join(tmpdir(), "pyxbuild-cffi-"));
    try {
      const job = { ...request.job, output: join(folder, "module") };
      const startedAt = Date.now();
      const ran = await runGenerator<CffiModule>({ ...request, job }, python, join(folder, "run"), { root, signal });
      signal.throwIfAborted();
      const isLasting = (path: string) => !isInside(folder, resolve(root, path));
      const [reads, looks] = [ran.discovered.reads ?? [], ran.discovered.looks ?? []].map((paths) =>
        paths.filter(isLasting),
      ) as [string[], string[]];
      // Also after a failure, so that `watch` wakes when one of them is mended.
      const isSteady = reads.map((path) => observer.steadySince(path, startedAt)).every(Boolean);
      if (ran.failure || !ran.result) {
        for (const path of looks) observer.kind(path);
        const found = firstMessage(ran.log, "compiler", "error", root, builder.text);
        const message = `the cffi builder ${builder.text} failed: ${found?.text ?? ran.failure ?? "it ended early"}`;
        const hint = /^ModuleNotFound/.test(found?.text ?? "")
          ? "Add its package to [build-system] requires."
          : undefined;
        throw new DiagnosticError({ ...error(message, found?.at ?? builder.at, hint), detail: ran.log.trim() }, 1);
      }
      const { variables, unaccounted } = ran.discovered;
      return { value: { ...ran.result, reads }, reads, looks, variables, fleeting: Boolean(unaccounted) || !isSteady };
    } finally {
      remove(folder, { recursive: true });
    }
  });
}
