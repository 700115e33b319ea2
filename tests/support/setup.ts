import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { execaSync } from "execa";

/** Builds the command afresh, and gives the run a scratch folder and a cache of its own. */
export default function setup(): () => void {
  execaSync(process.execPath, ["--import", "tsx", "scripts/build.ts"], { stdio: "inherit" });
  const scratch = mkdtempSync(join(tmpdir(), "pyxbuild-tests-"));
  process.env.PYXBUILD_TEST_SCRATCH = scratch;
  process.env.PYXBUILD_CACHE_DIR = process.env.PYXBUILD_TEST_CACHE ?? join(scratch, "cache");
  return () => rmSync(scratch, { recursive: true, force: true });
}
