import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import schema from "../../schema/pyproject.schema.json" with { type: "json" };
import { PAGE, withCurrentReference } from "../../scripts/generate-docs.ts";
import { setTomlValue } from "../../src/config/edit.ts";
import { findProjectRoot } from "../../src/config/root.ts";
import { texts, toldWithSeverity } from "../support/diagnostics.ts";
import { pyproject, TestProject } from "../support/project.ts";
import { EVERYTHING, NAMED_FILES } from "./every-table.ts";
import { load, loadCleanly } from "./support.ts";

test("every table reaches the model", async () => {
  const project = await loadCleanly(EVERYTHING, NAMED_FILES);
  expect(project).toMatchObject({
    metadata: { name: "Geo", version: "1.0rc1", entryPoints: { console_scripts: { geo: "geo:main" } } },
    metadataFiles: [{ text: "VERSION" }, { text: "README.md" }],
    buildRequires: [{ text: "cython>=3.1", at: { line: 11, column: 13 } }],
    limitedApi: { text: "3.11" },
    launcher: ["my cache", "-v"],
    modules: { where: ["src"], data: { geo: [{ text: "tables/*.csv" }] }, includeManifestData: true },
    cython: { directives: { "optimize.use_switch": false, language_level: 3 }, sharedRuntime: "geo._rt" },
    defaults: { includeDirs: [{ text: "../shared" }, { text: "{out}" }] },
    overrides: [{ settings: { libraries: [{ text: "m" }] } }],
    probes: [{ define: "HAVE_X", language: "c" }],
    generate: [{ commands: [["a"], ["b", "{out}"]], env: { A: "1" } }],
    libraries: [{ name: "shapes", kind: "static" }],
    manifest: { rules: [{ rule: "graft docs" }, { rule: ["include", "a b"] }], git: false, generatedC: true },
    wheel: { data: { "share/geo": [{ text: "a" }] } },
    targets: { arm: { pythonRoot: "/opt/arm", runner: ["qemu-aarch64"] } },
    extensions: [{ name: "geo.área", at: { line: 26 }, overrides: [{ settings: { optional: true } }] }],
  });
  expect(project.defaults.defineMacros).toEqual([{ name: "FAST" }, { name: "LEVEL", value: "3" }]);
  expect(project.extensions?.[0]?.settings).toMatchObject({
    defineMacros: [{ name: "A" }, { name: "B", value: "1.0" }, { name: "C", value: '"x 1.0rc1"' }],
    undefMacros: ["D"],
  });
});

test("setuptools' keys hold where pyxbuild's say nothing", async () => {
  const theirs = `[tool.setuptools]
packages.find = { exclude = ["tests*"], namespaces = false }
package-data = { "" = ["*.txt"], "*" = ["*.csv"] }
include-package-data = false
script-files = ["bin/x"]
ext-modules = [{ name = "a.b", sources = ["b.c"], define-macros = [["X", "1"]] }]
[tool.pyxbuild.modules]
py-modules = ["single"]`;
  const { modules, wheel, extensions, setuptoolsExtensions } = await loadCleanly(pyproject(theirs));
  expect(modules).toMatchObject({ where: ["."], namespaces: false, includeManifestData: false });
  expect([modules.packages, modules.exclude, modules.pyModules, modules.data["*"], wheel.scripts].map(texts)).toEqual([
    ["*"],
    ["tests*"],
    ["single"],
    ["*.txt", "*.csv"],
    ["bin/x"],
  ]);
  expect(extensions).toBeUndefined();
  expect(setuptoolsExtensions).toMatchObject([
    { name: "a.b", settings: { defineMacros: [{ name: "X", value: "1" }] } },
  ]);
});

describe("files as editors save them", () => {
  const utf16 = (text: string) => Buffer.from(text, "utf16le");
  test.each<[string, (text: string) => string | Buffer, boolean]>([
    ["CRLF", (text) => text.replaceAll("\n", "\r\n"), false],
    ["a byte-order mark", (text) => `\ufeff${text}`, true],
    ["UTF-16", (text) => utf16(`\ufeff${text.replaceAll("\n", "\r\n")}`), true],
    ["UTF-16, big-endian", (text) => utf16(`\ufeff${text}`).swap16(), true],
    ["UTF-16 without a mark", utf16, true],
  ])("%s", async (_, save, pipRefuses) => {
    const clean = await loadCleanly(EVERYTHING, NAMED_FILES);
    const { project, diagnostics } = await load(save(EVERYTHING), {
      "README.md": save(NAMED_FILES["README.md"]),
      VERSION: save(NAMED_FILES.VERSION),
    });
    expect({ ...project, root: "" }).toEqual({ ...clean, root: "" });
    expect(diagnostics).toMatchObject(pipRefuses ? [{ severity: "warning", file: "pyproject.toml" }] : []);
  });

  test("a legacy code page is refused at its first odd letter", async () => {
    expect((await load(Buffer.from(EVERYTHING, "latin1"))).diagnostics).toMatchObject([
      { line: 6, column: 24, hint: "Save the file as UTF-8." },
    ]);
    const { diagnostics } = await load(EVERYTHING, {
      ...NAMED_FILES,
      "README.md": Buffer.from(NAMED_FILES["README.md"], "latin1"),
    });
    expect(diagnostics.map(toldWithSeverity)).toEqual([
      expect.stringContaining("error README.md:1: README.md is not UTF-8"),
    ]);
  });
});

test("the project is found from a subfolder, but not past another project's setup.py", () => {
  const project = new TestProject({ "pyproject.toml": "", "src/a/b.py": "", "vendor/setup.py": "" });
  expect(findProjectRoot(project.path("src/a"))).toBe(project.root);
  expect(() => findProjectRoot(project.path("vendor"))).toThrow("has a setup.py but no pyproject.toml");
  expect(() => findProjectRoot(project.path("nowhere"))).toThrow("is not a folder");
});

test.each([
  [
    '[project] # a\r\nname = "a"',
    '[project] # a\r\nname = "a"\r\n\r\n[tool.pyxbuild.manifest]\r\nrules = ["graft a"]\r\n',
  ],
  [
    "[tool.pyxbuild.manifest]\ngit = true # a\n\n# b\n[tool.b]\n",
    '[tool.pyxbuild.manifest]\ngit = true # a\nrules = ["graft a"]\n\n# b\n[tool.b]\n',
  ],
  ['[tool.pyxbuild.manifest]\nrules = ["prune b"] # a\n', '[tool.pyxbuild.manifest]\nrules = ["graft a"] # a\n'],
  [
    "\ufeff[tool.pyxbuild]\nmanifest = {git = true}\n",
    '\ufeff[tool.pyxbuild]\nmanifest = {git = true, rules = ["graft a"]}\n',
  ],
  ["[tool.pyxbuild]\nmanifest.git = true\n", '[tool.pyxbuild]\nmanifest.git = true\nmanifest.rules = [ "graft a" ]\n'],
])("setting a value keeps the rest of %j", async (before, after) => {
  expect(await setTomlValue(before, ["tool", "pyxbuild", "manifest", "rules"], ["graft a"])).toBe(after);
});

test("changing or removing a value leaves other tables' comments where they are", async () => {
  const other = '[tool.ruff]\nselect = [\n    "B",  # bugbear\n    "UP",  # pyupgrade\n]\n';
  const before = `[build-system]\nrequires = ["a #"]\nbackend-path = ["."]\n\n${other}`;
  expect(await setTomlValue(before, ["build-system", "requires"], ["b"])).toBe(before.replace("a #", "b"));
  expect(await setTomlValue(before, ["build-system", "requires"], ["a#"])).toContain('["a#"]');
  expect(await setTomlValue(before, ["build-system", "backend-path"], undefined)).toBe(
    before.replace('backend-path = ["."]\n', ""),
  );
  expect(await setTomlValue(before, ["absent", "key"], undefined)).toBe(before);
});

test("every key of the schema has a description", () => {
  const undescribed = (node: unknown): string[] => {
    if (typeof node !== "object" || node === null) return [];
    const { properties, definitions } = node as Record<string, Record<string, object> | undefined>;
    const own = Object.entries({ ...properties, ...definitions }).filter(
      ([, key]) => !("description" in key || "$ref" in key),
    );
    return [...own.map(([name]) => name), ...Object.values(node).flatMap(undescribed)];
  };
  expect(undescribed(schema)).toEqual([]);
});

test("docs/configuration.md is current (run scripts/generate-docs.ts)", () => {
  const page = readFileSync(PAGE, "utf8");
  expect(page).toBe(withCurrentReference(page));
});
