import { join } from "node:path";
import { writeAtomically } from "../../base/atomic.ts";
import { error, throwIfErrors } from "../../base/diagnostics.ts";
import { exportSetuptools } from "../../export/setuptools.ts";
import { exportWorkflow } from "../../export/workflow.ts";
import type { Invocation } from "../invocation.ts";
import { commandContext, printJson } from "../output.ts";

export async function run(invocation: Invocation): Promise<number> {
  const { options, dryRun, json } = invocation;
  const context = commandContext(invocation);
  const { files, pyproject } =
    invocation.args[0] === "ci"
      ? { files: await exportWorkflow(context), pyproject: undefined }
      : await exportSetuptools(context);

  if (!dryRun) {
    const refused = files.filter(({ changesOwnWork }) => changesOwnWork && !options.force);
    throwIfErrors(
      refused.map(({ path }) => {
        const effect = path === "MANIFEST.in" ? "add to it; your lines are kept" : "replace it";
        return error(
          `${path} is your own`,
          { file: path },
          `Pass --force to ${effect}, or --dry-run to see the result.`,
        );
      }),
    );
    for (const { path, text } of files) writeAtomically(join(context.observer.root, path), text);
  }
  if (json) {
    printJson({ files: files.map(({ path, text }) => ({ path, text })), pyproject, diagnostics: context.diagnostics });
  } else {
    const shown = files.map(({ path, text }) => (dryRun ? `==> ${path} <==\n${text}\n` : `Wrote ${path}\n`));
    const next = pyproject
      ? `To build with setuptools, put this in pyproject.toml:\n\n${pyproject}`
      : 'Next: on PyPI, add a trusted publisher with that file\'s name and the environment "pypi". Then push a tag.\n';
    process.stdout.write(shown.join("") + next);
  }
  return 0;
}
