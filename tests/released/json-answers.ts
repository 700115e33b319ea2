// Runs each command that has --json, so that as many fields as possible appear.
import { once } from "node:events";
import { createInterface } from "node:readline";
import { execa } from "execa";
import type { Files } from "../support/project.ts";
import { empty, pyproject, scratchFolder, TestProject } from "../support/project.ts";
import { cModule, DEV, extension, QUICK } from "../support/sources.ts";
import { jsonFacts, sortedOnce } from "./facts.ts";

const FILES = {
  "pyproject.toml": pyproject(`${extension("pkg.m", ["pkg/m.c"], 'export-symbols = ["api_*"]')}
[tool.pyxbuild.targets.board]
triple = "aarch64-linux-gnu"
python-root = "gone"`),
  "MANIFEST.in": "include notes.txt\ninclude nothing\n",
  "pkg/m.c": cModule("m", "1", "int api_one = 1, api_two = 2;"),
  ...empty("README.md notes.txt pkg/__init__.py"),
};

export interface Question {
  readonly args: string[];
  /** Replace the usual files. */
  readonly files?: Files;
  /** Run first, on the usual files. */
  readonly before?: string[];
  /** Fields that only some machines give. */
  readonly varying?: RegExp;
}

const SETUP_PY = `import sys, setuptools
setuptools.setup(name="pkg", version="1.0", packages=["pkg"], tests_require=["pytest"])`;

export const QUESTIONS: Record<string, Question> = {
  build: { args: ["build", ...DEV] },
  "build of Cython": { args: ["build", ...QUICK], files: { "pyproject.toml": pyproject(), "pkg/a.pyx": "" } },
  "build that fails": { args: ["build", ...QUICK], files: { "pkg/m.c": "int broken = ;\n" } },
  "build that is refused": { args: ["build"], files: { "pyproject.toml": pyproject("verison = 1") } },
  "manifest-only": { args: ["--manifest-only"] },
  "manifest-only explain": { args: ["--manifest-only", "--explain"] },
  why: { args: ["--why", "notes.txt"] },
  watch: { args: ["watch", ...DEV] },
  plan: { args: ["plan"] },
  "plan that is refused": { args: ["plan"], files: { "pyproject.toml": pyproject("verison = 1") } },
  init: { args: ["init", "--dry-run"], files: { "pyproject.toml": "", "setup.py": SETUP_PY } },
  check: { args: ["check", "--offline", ...DEV], files: { "pkg/m.c": cModule("m", "1", "int api_one;", "abort();") } },
  "abi snapshot": { args: ["abi", "snapshot", "abi.json", ...DEV] },
  "abi check": {
    before: ["abi", "snapshot", "abi.json", ...DEV],
    files: { "pkg/m.c": cModule("m", "1", "int api_one = 1;") },
    args: ["abi", "check", "abi.json", ...DEV],
  },
  export: { args: ["export", "setuptools", "--dry-run", "--force"], files: { "pyproject.toml": pyproject() } },
  doctor: {
    args: ["doctor"],
    varying:
      /^\.(pythons|compilers|tools)\[\]\.problem|^\.crossCompilers\[\]|^\.targets\[\]\.problem\.install|^\.tools\[\]\.(version|detail)/,
  },
  "cache info": { before: ["build", ...QUICK], args: ["cache", "info"] },
  "cache clean": { before: ["build", ...QUICK], args: ["cache", "clean"] },
};

/** The fields of the answer that the command `program` gives. */
export async function answerFields(
  program: string,
  { args, files = {}, before, varying }: Question,
): Promise<string[]> {
  const project = new TestProject(FILES);
  // `cache clean` must not empty the cache that other tests use.
  const env = { ...project.env, ...(args[0] === "cache" && { PYXBUILD_CACHE_DIR: scratchFolder() }) };
  const options = { cwd: project.root, env, reject: false };
  if (before) await execa(process.execPath, [program, ...before], options);
  project.write(files);
  const running = execa(process.execPath, [program, ...args, "--json"], options);
  const firstReport = async () => {
    const [line] = await Promise.race([once(createInterface(running.stdout), "line"), running.then(() => [""])]);
    running.kill("SIGINT");
    await running;
    return line;
  };
  const answer = JSON.parse(args[0] === "watch" ? await firstReport() : (await running).stdout);
  return sortedOnce(jsonFacts(answer)).filter((fact) => !varying?.test(fact));
}
