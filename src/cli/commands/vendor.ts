import { join } from "node:path";
import { printable } from "../../../ui/format.ts";
import { writeAtomically } from "../../base/atomic.ts";
import { error } from "../../base/diagnostics.ts";
import { planVendor } from "../../release/vendor.ts";
import type { Invocation } from "../invocation.ts";
import { commandContext, printJson } from "../output.ts";

export async function run(invocation: Invocation): Promise<number> {
  const { checkOnly, json, verbosity } = invocation;
  const context = commandContext(invocation);
  const rewrites = await planVendor(context.observer);
  for (const { path, content, isNew } of rewrites) {
    if (checkOnly) {
      const state = isNew ? "missing" : "not as this version of pyxbuild writes it";
      context.report(error(`${path} is ${state}`, { file: path }, "Run `pyxbuild vendor`, and commit the result."));
    } else {
      writeAtomically(join(context.observer.root, path), content);
      if (!json && verbosity !== "quiet") console.log(printable(`${isNew ? "Created" : "Updated"} ${path}`));
    }
  }
  const ok = !checkOnly || rewrites.length === 0;
  if (json) printJson({ ok, files: rewrites.map(({ path }) => path), diagnostics: context.diagnostics });
  else if (rewrites.length === 0 && verbosity !== "quiet") console.log("The project's backend is up to date");
  return ok ? 0 : 1;
}
