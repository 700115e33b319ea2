import { expect, test } from "vitest";
import { coreMetadata } from "../../src/archive/metadata.ts";
import { load, loadCleanly } from "../config/support.ts";
import { pyproject, TestProject } from "../support/project.ts";
import { askPython } from "../support/tools.ts";
import { vendored } from "./support.ts";

const VALIDATE = `from packaging.metadata import Metadata
def valid(text):
    try:
        return bool(Metadata.from_email(text))
    except Exception:
        return False
result = [valid(text) for text in data]`;

const HEAD = "Metadata-Version: 2.5\nName: pkg\nVersion: 1\n";

test("a build refuses what packaging.metadata does, and writes only what it accepts", async () => {
  const values = {
    "dependencies Requires-Dist": [
      "numpy\u00a0>=1",
      "numpy>=\u20031",
      "numpy >= 1",
      "a[b,\u00a0c]",
      "a; os_name\u00a0== 'nt'",
      "a; os_name == 'n\u00a0t'",
    ],
    "import-names Import-Name": ["class", "a.None", "match", "a; private", "a;public", "é"],
    "import-namespaces Import-Namespace": ["import", "a.b"],
    "license License-Expression": [
      "MIT ORISC",
      "MITOR ISC",
      "MIT OR ISC",
      "LicenseRef-a+",
      "LicenseRef-a_b",
      "GPL-2.0+",
      "MIT WITH ISC",
      "(MIT)AND(ISC)",
    ],
  };
  const cases = [];
  for (const [names, texts] of Object.entries(values)) {
    const [key, header] = names.split(" ");
    for (const text of texts) {
      const { project } = await load(pyproject(`${key} = ${JSON.stringify(key === "license" ? text : [text])}`));
      cases.push({
        text,
        accepted: Boolean(project),
        metadata: project ? coreMetadata(project.metadata) : `${HEAD}${header}: ${text}\n`,
      });
    }
  }
  const valid = await askPython<boolean[]>(
    VALIDATE,
    cases.map(({ metadata }) => metadata),
  );
  expect(cases.map(({ text, accepted }) => [text, accepted])).toEqual(
    cases.map(({ text }, index) => [text, valid[index]]),
  );
});

test.each([
  ['urls = { Home = "x.org" }', "warning", "as a URL"],
  ['urls = { "A label of more than thirty-two letters" = "https://example.org" }', "warning", "over 32"],
  ['urls = { a = "https://example.org", " a" = "https://example.org" }', "error", "two URLs"],
  [`description = "${"x".repeat(513)}"`, "warning", "over 512"],
  ['scripts = { "g++" = "m:f" }', "warning", "a script called g++"],
  ["import-namespaces = []", "warning", "may not be empty"],
  ['dependencies = ["a"]\ndynamic = ["dependencies"]', "error", "nothing says what to add"],
  ['description = "a"\ndynamic = ["description"]', "error", "both dynamic and given"],
])("%s is reported", async (keys, severity, words) => {
  expect((await load(pyproject(keys))).diagnostics).toMatchObject([
    { severity, message: expect.stringContaining(words) },
  ]);
});

test.each(['[""]', "[]"])("import-names = %s says that there are none", async (value) => {
  expect(coreMetadata((await loadCleanly(pyproject(`import-names = ${value}`))).metadata)).toContain(
    "\nImport-Name: \n",
  );
});

test("check warns of all that PyPI would refuse, and fails for it only under --strict", async () => {
  const config = `[project]\nname = "pkg"\nversion = "1+local"\nreadme = "README.rst"
classifiers = ["Programming Language :: Cython", "Private :: Do Not Upload", "Topic :: Nothing"]
optional-dependencies.a = ["b @ file:///b.whl"]\n`;
  const project = await vendored(
    new TestProject({ "pyproject.toml": config, "README.rst": "`open\n", "pkg/__init__.py": "" }),
  );
  const { exitCode, stdout } = await project.run(["check", "--json"]);
  expect([
    exitCode,
    ...JSON.parse(stdout).diagnostics.map(({ line, message }: Record<string, string>) => `${line} ${message}`),
  ]).toEqual([
    0,
    "3 PyPI refuses the local version 1+local",
    "6 PyPI refuses a dependency on a URL: b @ file:///b.whl",
    "5 PyPI refuses the classifier Private :: Do Not Upload",
    "5 PyPI refuses the classifier Topic :: Nothing",
    "4 PyPI cannot render the readme",
  ]);
  expect((await project.run(["check", "--strict"])).exitCode).toBe(1);
});
