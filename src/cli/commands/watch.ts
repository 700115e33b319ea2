import { resolve } from "node:path";
import { formatCommand, formatDuration } from "../../../ui/format.ts";
import { toDiagnostics, warning } from "../../base/diagnostics.ts";
import { type Built, runInProject } from "../../run/command.ts";
import { CythonWorkers } from "../../toolchain/python/cython-workers.ts";
import { watchProject } from "../../watch/loop.ts";
import type { Invocation } from "../invocation.ts";
import { commandContext, jsonReport, runBuild } from "../output.ts";

/** Runs the user's command beside the builds; a run that has not ended gives way to the next. */
function commandRunner(invocation: Invocation, say: (line: string) => void) {
  const { args, json } = invocation;
  let current: { stop: AbortController; ended: Promise<void> } | undefined;
  const stop = async () => {
    current?.stop.abort();
    await current?.ended;
  };
  const restart = async (built: Built) => {
    await stop();
    const next = new AbortController();
    const context = commandContext(invocation);
    const ended = runInProject(args, built, { signal: next.signal, sparesStdout: json }, context).then(
      ({ ending }) => {
        if (!next.signal.aborted) say(`${formatCommand(args)} ${ending}`);
      },
      (thrown) => {
        if (!invocation.signal.aborted) toDiagnostics(thrown).forEach(context.report);
      },
    );
    current = { stop: next, ended };
  };
  return { stop, restart };
}

export async function run(invocation: Invocation): Promise<number> {
  const { options, args, signal } = invocation;
  const context = commandContext(invocation);
  const { root } = context.observer;
  const say = (line: string) => process.stderr.write(`watch: ${line}\n`);
  const command = args.length > 0 ? commandRunner(invocation, say) : undefined;
  const workers = new CythonWorkers();
  let { force } = options;
  try {
    await watchProject({
      root,
      outputFolders: [
        resolve(root, "build"),
        resolve(root, "dist"),
        ...(options.buildDir ? [resolve(options.buildDir)] : []),
      ],
      everySource: command !== undefined,
      signal,
      build: () => runBuild(invocation, { outputs: ["inplace"], force }, { workers }),
      async afterBuild(result, news) {
        force = false;
        workers.warmUp();
        const ok = result.exitCode === 0;
        if (invocation.json) process.stdout.write(`${JSON.stringify({ ok, ms: result.ms, ...jsonReport(result) })}\n`);
        else say(`${ok ? "ready" : "failed"} after ${formatDuration(result.ms)}; waiting for changes`);
        const { loaded, binaries } = result;
        if (ok && news && loaded) await command?.restart({ options, loaded, binaries });
      },
      onWatchError: (thrown) =>
        context.report(
          warning(
            `some changes will go unnoticed: ${thrown instanceof Error ? thrown.message : thrown}`,
            undefined,
            "Raise the system's limit on watched files, or set CHOKIDAR_USEPOLLING=1.",
          ),
        ),
    });
  } finally {
    await command?.stop();
    await workers.close();
  }
  return 130;
}
