// npm run corpus -- [--work DIR] [--published | --time | --verify | --install] [--again] [PROJECT...]

import { parseArgs } from "node:util";
import { PROJECTS, projectNamed } from "./projects.ts";
import { compareWithPublished } from "./published.ts";
import { verifyResults } from "./pyxbuild-build.ts";
import { installAsStranger } from "./stranger.ts";
import { rewritePublishedTable, rewriteTables } from "./tables.ts";
import { time } from "./timing.ts";
import { verify } from "./verify.ts";
import { DEFAULT_WORK, Workspace } from "./workspace.ts";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    work: { type: "string", default: DEFAULT_WORK },
    published: { type: "boolean" },
    time: { type: "boolean" },
    verify: { type: "boolean" },
    install: { type: "boolean" },
    again: { type: "boolean" },
  },
});

// Leaving through exit() also ends the build that is running.
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(130));

async function report(space: Workspace): Promise<{ ok: boolean; lines: readonly string[] }> {
  if (values.published || space.project.onlyPublished) {
    const { problems } = await compareWithPublished(space);
    return { ok: problems.length === 0, lines: problems };
  }
  if (values.time) {
    if (values.again) space.forget("timing");
    const { ownSeconds, pyxbuildSeconds } = await time(space);
    return { ok: true, lines: [`own build ${ownSeconds.toFixed(1)} s, pyxbuild ${pyxbuildSeconds.toFixed(1)} s`] };
  }
  if (values.install) return installAsStranger(space);
  if (values.verify) return { ok: true, lines: [await verifyResults(space)] };
  if (values.again) for (const step of ["migrated-tests", "by-hand-tests"]) space.forget(step);
  const problems = await verify(space);
  return { ok: problems.length === 0, lines: problems };
}

let failed = false;
const builtTwice = PROJECTS.filter(({ onlyPublished }) => !onlyPublished);
for (const project of positionals.length > 0
  ? positionals.map(projectNamed)
  : values.published
    ? PROJECTS
    : builtTwice) {
  const space = new Workspace(values.work, project);
  const { ok, lines } = await report(space).catch((thrown) => ({ ok: false, lines: [String(thrown)] }));
  console.log(`${project.name} ${project.version}: ${ok ? "ok" : `FAILED, see ${space.path("log.txt")}`}`);
  for (const line of lines) console.log(`  ${line}`);
  failed ||= !ok;
}
if (failed) process.exitCode = 1;
if (values.published) rewritePublishedTable(PROJECTS.map((project) => new Workspace(values.work, project)));
else if (!failed && rewriteTables(builtTwice.map((project) => new Workspace(values.work, project))))
  console.log("The tables in docs/migrating.md are up to date.");
