// Builds a project with the set-up that it comes with.
import { rmSync } from "node:fs";
import { onlyFile, type Workspace } from "./workspace.ts";

export interface Archives {
  readonly sdist: string;
  readonly wheel: string;
}

export function archivesIn(folder: string): Archives {
  return { sdist: onlyFile(folder, ".tar.gz"), wheel: onlyFile(folder, ".whl") };
}

export async function runOwnBuild(space: Workspace, tree: string, flags: readonly string[]): Promise<void> {
  const { beforeOwnBuild } = space.project;
  if (beforeOwnBuild) await space.run([space.python, ...beforeOwnBuild], { cwd: tree });
  await space.run([space.python, "-m", "build", "--no-isolation", "--skip-dependency-check", ...flags], { cwd: tree });
}

export async function ownArchives(space: Workspace): Promise<Archives> {
  const out = space.path("own-dist");
  await space.step("own-build", await space.environment(), async () => {
    rmSync(out, { recursive: true, force: true });
    await runOwnBuild(space, await space.freshTree(space.path("own")), ["--sdist", "--wheel", "--outdir", out]);
    return true;
  });
  return archivesIn(out);
}
