// Builds one task at a time, and marks each in the trace by opening a name that does not exist.
import { openSync, writeFileSync } from "node:fs";

const [library, reportFile, options] = process.argv.slice(2);
const { build } = await import(library);

function mark(id) {
  try {
    openSync(`/pyxbuild-audit/${encodeURIComponent(id)}`);
  } catch {
    // The attempt is all that matters.
  }
}

const { exitCode, diagnostics, tasks, snapshot } = await build(
  { outputs: ["modules"], profile: "dev", jobs: 1, cache: false, ...JSON.parse(options) },
  {
    onEvent(event) {
      if (event.type === "task-started") mark(event.id);
      if (event.type === "task-finished") mark("");
    },
  },
);
writeFileSync(reportFile, JSON.stringify({ exitCode, diagnostics, tasks, snapshot }));
