import { join } from "node:path";
import { expect } from "vitest";
import { wrongLines } from "../../bench/stubs/type-checkers.ts";
import { type Files, projectWith, scratchFolder, type TestProject } from "../support/project.ts";

export const STUBS = "[tool.pyxbuild.cython]\nstubs = true\n";

export const TWICE = "def twice(int number) -> int:\n    return 2 * number\n";

export function stubbed(config = "", files: Files = {}): TestProject {
  return projectWith(STUBS + config, { "src/pkg/__init__.py": "", "src/pkg/fast.pyx": TWICE, ...files });
}

/** Both mypy and pyright must object to the lines that end in `# wrong`, and to no other. */
export async function expectCaught(python: string, code: string): Promise<void> {
  const wrong = code.split("\n").filter((line) => line.endsWith("# wrong"));
  expect(await wrongLines(join(scratchFolder(), "use.py"), code, python)).toEqual({ mypy: wrong, pyright: wrong });
}
