// A real project for other benchmarks to time.
import { join } from "node:path";
import { projectNamed } from "./projects.ts";
import { migratedTree } from "./pyxbuild-build.ts";
import { DEFAULT_WORK, Workspace } from "./workspace.ts";

/** Two fresh trees below `folder`, without their generated C, and a Python that has their build requirements. */
export async function corpusTrees(name: string, folder: string, work = DEFAULT_WORK) {
  const space = new Workspace(work, projectNamed(name));
  const migrated = await migratedTree(space, join(folder, "migrated"));
  return { original: await space.freshTree(join(folder, "original")), migrated, python: space.python };
}
