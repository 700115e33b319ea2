import { execa } from "execa";
import { type Files, pyproject, scratchFolder, TestProject } from "../support/project.ts";
import { cModule, extension, QUICK } from "../support/sources.ts";

/** A project of one C module, `m`, whose `value()` is an expression. It has a cache of its own. */
export function oneModule(expression: string, head = "", keys = "", files: Files = {}, root?: string): TestProject {
  const own = { "pyproject.toml": pyproject(extension("m", ["m.c"], keys)), "m.c": cModule("m", expression, head) };
  const project = new TestProject({ ...own, ...files }, root);
  project.env.PYXBUILD_CACHE_DIR = scratchFolder();
  return project;
}

/** Builds as a user would, so that the shortcut for nothing to do is tried too, and calls the module. */
export async function builtValue(project: TestProject, ...args: string[]): Promise<string> {
  const { exitCode, all } = await project.run([...QUICK, ...args]);
  if (exitCode !== 0) throw new Error(all);
  return project.python("import m; print(m.value())");
}

/** Writes `int f(void)` that returns `value` as an object, a static library or a shared one, by the path's ending. */
export async function writeFunction(project: TestProject, path: string, value: number): Promise<void> {
  const run = (...[program = "", ...args]: string[]) => execa(program, args, { cwd: project.root });
  project.write({ "f.c": `int f(void) { return ${value}; }\n`, [path]: "" });
  project.remove(path);
  await run("cc", "-fPIC", path.endsWith(".so") ? "-shared" : "-c", "f.c", "-o", path.endsWith(".a") ? "f.o" : path);
  if (path.endsWith(".a")) await run("ar", "rcs", path, "f.o");
}
