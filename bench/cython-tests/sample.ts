// Chooses tests from Cython's sdist, and describes them as a project.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "smol-toml";
import { hashContent } from "../../src/base/digest.ts";

export interface CythonTest {
  readonly name: string;
  /** Below the sdist's tests/. */
  readonly path: string;
  readonly cxx: boolean;
}

/** Most of the runtime is for memoryviews, so these folders go first, up to a share of the sample. */
const MEMORYVIEW_FOLDERS = ["memoryview", "buffers"];
const MEMORYVIEW_SHARE = 0.2;

/** Tests that need more of Cython's own runner than a compiler. */
const SPECIAL_TAG = /\b(openmp|cpp(17|20|execpolicies)|pythran|trace|pstats|ipython|jedi)\b/;

function testsIn(tests: string, folder: string): CythonTest[] {
  return readdirSync(join(tests, folder))
    .filter((file) => /^\w+\.pyx$/.test(file))
    .flatMap((file) => {
      const text = readFileSync(join(tests, folder, file), "latin1");
      const tags = text.match(/^# *tags?:.*/gm)?.join() ?? "";
      if (!text.includes(">>>") || /^# *mode: *(compile|error)/m.test(text) || SPECIAL_TAG.test(tags)) return [];
      return { name: file.replace(".pyx", ""), path: `${folder}/${file}`, cxx: /(?<!no-)\bcpp(11)?\b/.test(tags) };
    });
}

export function sampleTests(tests: string, seed: string, count: number, only: RegExp): CythonTest[] {
  // Cython miscompiles these, so they may do anything.
  const knownBugs = readFileSync(join(tests, "bugs.txt"), "utf8").replace(/#.*/g, "").split(/\s+/);
  const shuffled = (folders: readonly string[]) =>
    folders
      .flatMap((folder) => testsIn(tests, folder))
      .filter(({ name, path }) => only.test(path) && !knownBugs.includes(name))
      .map((test) => ({ test, rank: hashContent(`${seed} ${test.path}`) }))
      .sort((a, b) => Number(a.rank > b.rank) - Number(a.rank < b.rank))
      .map(({ test }) => test);
  const first = shuffled(MEMORYVIEW_FOLDERS).slice(0, Math.ceil(count * MEMORYVIEW_SHARE));
  const byName = new Map([...first, ...shuffled(["run"])].map((test) => [test.name, test]));
  return [...byName.values()].slice(0, count);
}

/** Each is optional, so that one which needs something more costs only itself. The directive is the runner's own. */
export function sampleProject(sample: readonly CythonTest[], sharedRuntime: "auto" | false): string {
  const extensions = sample.map(({ name, path, cxx }) => ({
    name,
    sources: [path],
    optional: true,
    ...(cxx && { language: "c++" }),
  }));
  const cython = { "shared-runtime": sharedRuntime, directives: { language_level: 2 } };
  return stringify({
    project: { name: "cython-tests", version: "0" },
    tool: { pyxbuild: { modules: { packages: [] }, cython, extensions } },
  });
}
