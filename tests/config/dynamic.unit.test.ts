import { expect, test } from "vitest";
import { toldWithSeverity } from "../support/diagnostics.ts";
import { BY_ATTRIBUTE, load, loadCleanly, withVersion } from "./support.ts";

test.each<string | Buffer>([
  "import missing\nraise SystemExit\n__version__ = '1.2.3'  # comment",
  '"""\n__version__ = "9"\n"""\n__version__: typing.Final[str] = "1.2.3"\ndef f():\n    __version__ = "8"\n',
  "__version__ = '0'\n__version__ = version = u'1.2.3'; x = f(__version__=1)",
  "__version__ = (\n    1, 2,  # minor\n    3,\n)",
  "V = 1, 2, 3\n__version__ = '.'.join(map(str, V))",
  'V = (1, 2, 3)\n__version__ = ".".join(str(part) for part in V)',
  "A = 1\nB = '2'\n__version__ = f'{A}.{B}' + \\\n '.3'",
  "from ._about import (other, number as __version__)",
  "from geo._about import number\n__version__ = number",
  Buffer.from("# coding: latin-1\n# Zoë\r\n__version__ = '1.2.3'\r\n", "latin1"),
])("the version attribute in %j", async (source) => {
  const project = await loadCleanly(BY_ATTRIBUTE, {
    "src/geo/__init__.py": source,
    "src/geo/_about.py": "number = '1.2.3'",
  });
  expect(project.metadata.version).toBe("1.2.3");
  expect(project.metadataFiles.some(({ text }) => text === "src/geo/_about.py")).toBe(source.includes("_about"));
});

test.each([
  "\n__version__ = compute()",
  "\n__version__ = __version__",
  "\n__version__ = 1 + 2",
  "A = 1\n__version__ = A + A",
  "__version__ = '1'\n__version__ += '.dev0'",
  "__version__ = '1'\nif dev: __version__ = '2'",
  "try:\n    __version__ = '2'\nfinally: pass",
])("a value that only running %j would tell is refused, not guessed", async (source) => {
  const { diagnostics } = await load(BY_ATTRIBUTE, { "geo.py": source });
  expect(diagnostics.map(toldWithSeverity)).toEqual([
    expect.stringContaining("error geo.py:2: __version__ cannot be known"),
  ]);
});

test("a pattern takes the version from a header", async () => {
  const text = withVersion(String.raw`{ file = "geo.h", pattern = 'MAJOR (\d+)\s+#define MINOR (?P<minor>\d+)' }`);
  expect((await loadCleanly(text, { "geo.h": "#define MAJOR 4\r\n#define MINOR 7\r\n" })).metadata.version).toBe("4.7");
});

const FROM_FILES = `[project]
name = "geo"
version = "1"
dependencies = ["first"]
dynamic = ["readme", "dependencies", "optional-dependencies", "description", "classifiers", "scripts"]
[tool.pyxbuild]
readme = { file = ["README.md", "CHANGES.md"] }
dependencies = { file = "requirements.txt" }
[tool.setuptools.dynamic]
optional-dependencies.Dev_Tools = { file = ["dev.txt"] }
description = { file = "summary.txt" }
classifiers = { file = "classifiers.txt" }
entry-points = { file = "entry.ini" }
`;
const FILES = {
  "README.md": "a\n",
  "CHANGES.md": "b\n",
  "requirements.txt": "# comment\r\n\r\nnumpy>=1 # why\r\nb>=1,\\\r\n  <2",
  "dev.txt": "pytest",
  "summary.txt": "Shapes\n",
  "classifiers.txt": "Typing :: Typed\n",
  "entry.ini": "[console_scripts]\ngeo = geo:main\n",
};

test("fields come from files, which are all remembered for the sdist", async () => {
  const { metadata, metadataFiles } = await loadCleanly(FROM_FILES, FILES);
  expect(metadata).toMatchObject({
    readme: { text: "a\n\nb\n", contentType: "text/markdown" },
    dependencies: ["first", "numpy>=1", "b>=1,<2"],
    optionalDependencies: { "dev-tools": ["pytest"] },
    description: "Shapes",
    classifiers: ["Typing :: Typed"],
    entryPoints: { console_scripts: { geo: "geo:main" } },
  });
  expect(metadataFiles.map(({ text }) => text).sort()).toEqual(Object.keys(FILES).sort());
});

test("a mistake in a requirements file is reported at its own line", async () => {
  const { diagnostics } = await load(FROM_FILES, { ...FILES, "requirements.txt": "ok\n-r other.txt\nnot ok\n" });
  expect(diagnostics.map(toldWithSeverity)).toEqual([
    expect.stringContaining("requirements.txt:2: -r is an option of pip"),
    expect.stringContaining("requirements.txt:3: invalid requirement"),
  ]);
});
