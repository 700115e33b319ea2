// Whatever a release offered keeps working.
import { cpSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { cli, empty, projectWith, repository, scratchFolder, TestProject } from "../support/project.ts";
import { askPython } from "../support/tools.ts";
import { missingFrom, recorded, recordedLines } from "./facts.ts";
import type { Question } from "./json-answers.ts";
import { answerFields, QUESTIONS } from "./json-answers.ts";

const fields: Record<string, string[]> = JSON.parse(recorded("json-fields.json"));

test.for(Object.entries(fields))("--json still gives every field: %s", async ([name, then]) => {
  expect(missingFrom(await answerFields(cli, QUESTIONS[name] as Question), then)).toEqual([]);
});

test("a program written against the library still type-checks", async () => {
  const compilerOptions = {
    typeRoots: [join(repository, "node_modules/@types")],
    paths: { pyxbuild: [join(repository, "src/index.ts")] },
  };
  const user = new TestProject({
    "package.json": '{ "type": "module" }',
    "tsconfig.json": JSON.stringify({ extends: join(repository, "tsconfig.json"), compilerOptions, include: ["."] }),
    "user.ts": recorded("library-user.ts"),
  });
  const { exitCode, stdout } = await execa("tsc", ["-p", user.root], { preferLocal: true, reject: false });
  expect([exitCode, stdout]).toEqual([0, ""]);
});

describe("the backend", () => {
  /** Runs Python code in a small project, with the backend imported as `backend`. */
  function withBackend<T>(code: string, data: unknown): Promise<T> {
    const site = scratchFolder();
    cpSync(join(repository, "dist/python/pyxbuild_backend"), join(site, "pyxbuild_backend"), { recursive: true });
    symlinkSync(join(repository, "dist"), join(site, "pyxbuild_backend/bundle"), "junction");
    const { root } = projectWith("", empty("README.md pkg/__init__.py"));
    const start = "import os\nsite, root, data = data\nsys.path.insert(0, site)\nos.chdir(root)";
    return askPython(`${start}\nimport pyxbuild_backend as backend\n${code}`, [site, root, data]);
  }

  test.for(Object.entries(JSON.parse(recorded("hooks.json"))))("still answers %s", async ([hook, parameters]) => {
    const code = `hook, parameters = data
given = {name: "out" if index == 0 and name.endswith("_directory") else None for index, name in enumerate(parameters)}
answer = getattr(backend, hook)(**given)
result = os.path.exists(f"out/{answer}") if isinstance(answer, str) else answer`;
    expect(await withBackend(code, [hook, parameters])).toEqual(hook.startsWith("get_requires") ? [] : true);
  });

  test("still takes each config setting, however it is spelled", async () => {
    const settings = recordedLines("command-lines.txt").flatMap((line) => {
      const [, key, value = "true"] = /^backend word --(\S+)(?: (.*))?$/.exec(line) ?? [];
      return key && key !== "quiet" ? [[key, value] as const] : [];
    });
    expect(settings.length).toBeGreaterThan(15);
    const spelled = (spell: (key: string) => string) =>
      Object.fromEntries(settings.map(([key, value]) => [spell(key), value]));
    const all = [
      spelled((key) => key),
      spelled((key) => `--${key}`),
      spelled((key) => key.replaceAll("-", "_")),
      { quiet: "true", strict: "false" },
    ];
    const code = "result = [backend.get_requires_for_build_wheel(settings) for settings in data]";
    expect(await withBackend(code, all)).toEqual(all.map(() => []));
  });
});
