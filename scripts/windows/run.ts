// Runs the tests of Windows under Wine: run.ts [FILTER...]
import { createReadStream, existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { execa } from "execa";
import { openHost } from "./set-up.ts";
import { captured, driveC, hostVariables, NODE, WINE } from "./wine.ts";

const VITEST = ["node_modules/vitest/vitest.mjs", "run", "--passWithNoTests"];

/** With no filter, these tests of every system run there too. */
const ALSO_ON_WINDOWS = [".unit.test."];

async function insideWine(filters: string[]): Promise<boolean> {
  const projects = ["unit", "main", "windows"].map((name) => `--project=${name}`);
  const { argv, log } = captured([NODE, ...VITEST, ...projects, ...filters]);
  const env = hostVariables({ NO_COLOR: "1" });
  const run = execa(WINE, argv, {
    cwd: join(driveC, "pyxbuild"),
    env,
    extendEnv: false,
    stdio: "ignore",
    reject: false,
  });
  for (let start = 0, ended = false; !ended; ) {
    ended = await Promise.race([run.then(() => true), sleep(1000, false)]);
    for await (const chunk of existsSync(log) ? createReadStream(log, { start }) : []) {
      start += chunk.length;
      process.stdout.write(chunk);
    }
  }
  rmSync(log, { force: true });
  return !(await run).failed;
}

async function besideWine(filters: string[]): Promise<boolean> {
  const args = [...VITEST, "--project=wine", ...filters];
  return !(await execa(process.execPath, args, { stdio: "inherit", reject: false })).failed;
}

if (process.platform !== "linux" || process.arch !== "x64")
  throw new Error("Wine needs Linux on x86-64. On Windows itself, `npm test` runs these tests.");
const filters = process.argv.slice(2);
const stop = await openHost();
for (const name of ["SIGINT", "SIGTERM"]) process.once(name, stop);
try {
  const inside = await insideWine(filters.length > 0 ? filters : ["tests/windows/", ...ALSO_ON_WINDOWS]);
  const beside = await besideWine(filters);
  process.exitCode = inside && beside ? 0 : 1;
} finally {
  stop();
}
