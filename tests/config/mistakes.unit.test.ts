import { expect, test } from "vitest";
import { toldWithSeverity } from "../support/diagnostics.ts";
import { type Files, pyproject } from "../support/project.ts";
import { load } from "./support.ts";

/** The mistake is on the last line of the text, and is the only thing reported. */
type Case = [text: string, message: string, hint?: string, files?: Files];

const tool = (text: string) => pyproject(`[tool.pyxbuild]\n${text}`);
const defaults = (text: string) => pyproject(`[tool.pyxbuild.defaults]\n${text}`);
const extension = (text: string) => pyproject(`[[tool.pyxbuild.extensions]]\nsources = ["a.c"]\n${text}`);
const generate = (text: string) => pyproject(`[[tool.pyxbuild.generate]]\n${text}`);
const dynamicVersion = (source: string) =>
  `[project]\nname = "pkg"\ndynamic = ["version"]\n[tool.pyxbuild]\nversion = ${source}`;

const ERRORS: Case[] = [
  [defaults('include_dirs = ["a"]'), "unknown key `include_dirs` in [tool.pyxbuild.defaults]", "`include-dirs`?"],
  [defaults('cflags = ["-O2"]'), "unknown key `cflags`", "`c-args`?"],
  [tool('include-dirs = ["a"]'), "unknown key", "belongs in [tool.pyxbuild.defaults]"],
  [tool('packages = ["a"]'), "unknown key", "belongs in [tool.pyxbuild.modules]"],
  [tool("zzz = 1"), "unknown key", "The keys here are version,"],
  [tool("__proto__ = 1"), "unknown key `__proto__`"],
  [pyproject('[[tool.pyxbuild.extensions]]\nsorces = ["a.c"]'), "in [[tool.pyxbuild.extensions]]", "`sources`?"],
  [pyproject('[[tool.pyxbuild.libraries]]\nsources = ["a.c"]\nnme = "a"'), "unknown key `nme`", "`name`?"],
  [defaults('include-dirs = "native"'), "must be a list, not a string", 'Write include-dirs = ["native"]'],
  [defaults('c-args = "-O2 -g"'), "must be a list", 'Write c-args = ["-O2", "-g"]'],
  [defaults("c-args = [3]"), "each item of `c-args` must be a string, not a number"],
  [defaults('optional = "true"'), "must be true or false", "Write optional = true"],
  [defaults('language = "cpp"'), '`language` cannot be "cpp"', 'Did you mean "c++"?'],
  [defaults('libraries = ["-lm"]'), "without -l", '"m"'],
  [defaults('define-macros = [["A=1"]]'), "not a macro's name", '{ A = "1" }'],
  [defaults('define-macros = ["A"]'), "each item of `define-macros` must be a list", '["A"]'],
  [defaults('define-macros = [["A", "1", "2"]]'), "at most one value"],
  [defaults('define-macros = { A = "1\\n2" }'), "one line"],
  [defaults('c-args = ["a\\u0000"]'), "zero byte"],
  [defaults('directives = { "a b" = true }'), "Cython setting"],
  [defaults('include-dirs = ["src\\native"]'), "control character", "with `/`"],
  [defaults('include-dirs = ["src\\geo"]'), "invalid TOML", "with `/`"],
  [defaults('include-dirs = ["a/{out}"]'), "can only start a path"],
  [defaults("optional = True"), "invalid TOML", "`true`"],
  [defaults("language = c"), "invalid TOML", "quotes"],
  [defaults("language = “c”"), "invalid TOML", "straight quotes"],
  [pyproject('name = "again"'), "invalid TOML", "once"],
  [pyproject("[tool.pyxbuild.extensions]"), "must be a list, not a table", "[[tool.pyxbuild.extensions]]"],
  [tool("limited-api = 3.10"), "must be a string", 'Write limited-api = "3.10"'],
  [tool('limited-api = "cp311"'), 'such as "3.11"'],
  [tool("modules = 2020-01-01"), "must be a table, not a date"],
  [tool('launcher = "a \'b"'), "does not end"],
  [tool('cython.shared-runtime = "../x"'), "not a module name"],
  [tool('targets."../x" = {}'), "cannot name a target"],
  [tool('modules.where = "../src"'), "must not be absolute or hold `..`"],
  [tool('modules.packages = ["src/geo"]'), "not a module name", '"geo"'],
  [tool('modules.py-modules = ["a.py"]'), "not a module name", '"a"'],
  [tool("modules.package-dir = { a = 'C:\\a' }"), "must not be absolute"],
  [tool("modules.data = { a = ['..\\x'] }"), "`..`"],
  [tool('wheel.data = { "/etc" = ["a"] }'), "must not be absolute"],
  [extension('name = "../../x"'), "not a module name"],
  [extension('name = "my-ext"'), "not a module name", '"my_ext"'],
  [extension('each = ["*.pyx"]\nname = "a"'), "cannot stand beside it"],
  [extension("when = \"sys_platfrom == 'linux'\""), "unknown variable `sys_platfrom`", "`sys_platform`?"],
  [extension('when = "sys_platform == linux"'), "unknown variable `linux`", "'linux'"],
  [extension('when = "python_version >= 3.9"'), "found `3.9`", "'3.9'"],
  [extension("when = \"os_name = 'nt'\""), "found `=`", "=="],
  [extension("when = \"'HAVE_X' in probes\""), "no probe defines HAVE_X"],
  [pyproject("[[tool.pyxbuild.extensions]]"), "has no sources"],
  [pyproject("[[tool.pyxbuild.overrides]]"), "needs `when`"],
  [tool('libraries = [{ sources = ["a.c"], name = "../a" }]'), "must be a file name"],
  [tool('probes = [{ define = "A" }]'), "asks nothing"],
  [tool('probes = [{ define = "A", header = "<a.h>" }]'), "angle brackets"],
  [generate('run = ["a"]\noutputs = ["src/a.h"]'), "below {out}", '"{out}/a.h"'],
  [generate('run = ["a"]\noutputs = ["{out}/../a.h"]'), "`..`"],
  [generate('outputs = ["{out}/a"]\nrun = ["a", ["b"]]'), "mixes words and lists"],
  [generate('outputs = ["{out}/a"]\nrun = ["a"]\ncwd = "src"'), "`cwd` must be {out}"],
  [generate('outputs = ["{out}/a"]\nrun = []'), "must not be empty"],
  [generate('outputs = ["{out}/a"]\nrun = "make all"'), "must be a list", 'Write run = ["make", "all"]'],
  ['[project]\nversion = "1"\nname = "../a"', "cannot name a project"],
  ['[project]\nname = "a"\nversion = "1.0/../x"', "not a valid version"],
  ['[project]\nname = "a"\nversion = 1.0', "must be a string", 'version = "1.0"'],
  ['[project]\nname = "a"\nverison = "1"', "unknown key", "`version`?"],
  ['[project]\nname = "a"\ndynamic = ["verison"]', 'cannot be "verison"', '"version"?'],
  ['[project]\nname = "a"\ndynamic = ["version"]', "nothing says where", "attr ="],
  ['project = { name = "a" }', "needs `version`"],
  ['[project]\nname = "a"\n[tool.pyxbuild]\nversion = { git = true }', "not declared dynamic"],
  [pyproject('dynamic = ["version"]'), "both dynamic and given"],
  [pyproject('description = "a\\nRequires-Dist: evil"'), "one line"],
  [pyproject('description = "a\\u2028b"'), "one line"],
  [pyproject('keywords = ["a\\rb"]'), "one line"],
  [pyproject('classifiers = ["a\\nb"]'), "one line"],
  [pyproject('authors = [{ name = "a\\nb" }]'), "one line"],
  [pyproject('urls = { Home = "a\\nb" }'), "one line"],
  [pyproject('urls = { "a\\nb" = "c" }'), "cannot label"],
  [pyproject('dependencies = ["a\\nb"]'), "line break"],
  [pyproject('authors = ["Ada"]'), "must be a table"],
  [pyproject('authors = [{ email = "Ada <a@example.org>" }]'), "one e-mail address"],
  [pyproject('requires-python = "3.9"'), "not a version specifier", '">=3.9"'],
  [pyproject('dependencies = ["numpy 1.26"]'), "not a version specifier", "numpy>=1.26"],
  [pyproject("dependencies = [\"a; compiler == 'gcc'\"]"), "unknown variable `compiler`"],
  [pyproject("[project.optional-dependencies]\na_b = []\nA-B = []"), "both named a-b"],
  [pyproject('install_requires = ["a"]'), "unknown key", "`dependencies`?"],
  [pyproject('readme = "READM.md"'), "no file READM.md", "README.md?", { "README.md": "" }],
  [pyproject('readme = "README"'), "format is unknown", "content-type", { README: "" }],
  [pyproject('readme = "../README.md"'), "`..`"],
  [pyproject('readme = { text = "a", content-type = "text/html" }'), "cannot have the type"],
  [pyproject('license = "Apache 2.0"'), "not an SPDX", '"Apache-2.0"?'],
  [pyproject('license-files = ["LICENSE*"]'), "no licence file matches"],
  [pyproject('license-files = []\nlicense = { text = "MIT" }'), "must be an SPDX expression"],
  [pyproject('scripts = { "../a" = "a:b" }'), "cannot name a script"],
  [pyproject('scripts = { a = "a.main" }'), "does not name a function"],
  [pyproject("[project.entry-points.console_scripts]"), "cannot be a group", "[project.scripts]"],
  [pyproject('import-names = ["a"]\nimport-namespaces = ["a"]'), "listed twice"],
  [dynamicVersion('{ attr = "a.b", git = true }'), "exactly one"],
  [dynamicVersion('{ attr = "geo.__version__" }'), "not in the project", "src/geo/__init__.py"],
  [dynamicVersion('{ attr = "geo.v" }'), "does not set v", undefined, { "geo.py": "def f():\n    v = '1'\n" }],
  [dynamicVersion('{ file = "v.py" }'), "more than a version", "`attr`", { "v.py": "v = '1'" }],
  [dynamicVersion('{ file = "V", pattern = "(" }'), "regular expression", undefined, { V: "1" }],
  [dynamicVersion('{ file = "V", pattern = "(a+)+b" }'), "takes too long", undefined, { V: "a".repeat(60) }],
  [`a = ${"[".repeat(100_000)}`, "invalid TOML"],
  [`${"a.".repeat(50_000)}a = 1`, "nest more than 32 deep"],
  [tool(`manifest.rules = [${'"graft a",'.repeat(10_001)}]`), "more than 10000 manifest rules"],
];

const WARNINGS: Case[] = [
  [pyproject("[tool.pyxbiuld]"), "does not read", "[tool.pyxbuild]?"],
  [pyproject("[pyxbuild]"), "does not read", "[tool.pyxbuild]?"],
  [pyproject("[tool.setuptools]\ncmdclass = {}"), "ignores `cmdclass`", "generate"],
  [pyproject("[tool.setuptools]\npackage_data = {}"), "ignores `package_data`", "`package-data`?"],
  [pyproject("[tool.setuptools.dynamic]\nurls = {}"), "ignores `urls`"],
  [tool('modules.packages = ["a"]\n[tool.setuptools]\npackages = ["b"]'), "`packages` is ignored"],
  [tool("extensions = []\n[tool.setuptools]\next-modules = []"), "`ext-modules` is ignored"],
  [
    pyproject('[[tool.setuptools.ext-modules]]\nname = "a"\nsources = ["a.c"]\npy-limited-api = true'),
    "ignores",
    "limited-api =",
  ],
  [tool("version = { git = true }"), "is ignored, because [project] has its own"],
  [extension("when = \"sys_platform == 'windows'\""), "never 'windows'", "'win32'"],
  [pyproject('license = "MIT"\nclassifiers = ["License :: OSI Approved :: MIT License"]'), "supersedes"],
  [defaults("directives = { boundscheck = false, }"), "TOML 1.1"],
];

for (const [severity, cases] of [
  ["error", ERRORS],
  ["warning", WARNINGS],
] as const) {
  for (const [text, message, hint, files] of cases) {
    const lines = text.split("\n");
    test(`${severity}: ${lines.at(-1)?.slice(0, 70)}`, async () => {
      const { project, diagnostics } = await load(text, files);
      expect(diagnostics.map(toldWithSeverity)).toHaveLength(1);
      expect(diagnostics[0]).toMatchObject({
        severity,
        file: "pyproject.toml",
        line: lines.length,
        source: lines.at(-1)?.slice(0, 400),
      });
      expect(diagnostics[0]?.message).toContain(message);
      if (hint) expect(diagnostics[0]?.hint).toContain(hint);
      expect(project === undefined).toBe(severity === "error");
    });
  }
}

test("mistakes of shape and of meaning come together, in order, each at its own item", async () => {
  const { diagnostics } = await load(
    pyproject(
      `dependencies = [\n  7,\n  "ok",\n  "not ok",\n]\n[[tool.pyxbuild.extensions]]\nname = "1a"\nsources = "a.c"\nnope = 1`,
    ),
  );
  expect(diagnostics.map(({ line, column }) => `${line}:${column}`)).toEqual(["5:3", "7:3", "10:1", "11:1", "12:1"]);
});

test("a flood of mistakes is cut short, and a huge file is refused", async () => {
  const { diagnostics } = await load(defaults(`c-args = [${"1,".repeat(5000)}]`));
  expect(diagnostics.at(-1)?.message).toBe("4900 more problems are not shown");
  expect((await load(`# ${"x".repeat(2 ** 20)}`)).diagnostics[0]?.message).toContain("limit of 1 MiB");
});

test("a file without [project] points to init", async () => {
  expect((await load("")).diagnostics.map(toldWithSeverity)).toEqual([
    expect.stringMatching(/no \[project\] table.*pyxbuild init/),
  ]);
});

test("an ignored setup.py is a warning until [tool.pyxbuild] takes over", async () => {
  const files = { "setup.py": "raise SystemExit", "setup.cfg": "[flake8]\n" };
  expect((await load(pyproject(), files)).diagnostics.map(toldWithSeverity)).toEqual([
    expect.stringMatching(/^warning setup.py.*pyxbuild init/),
  ]);
  expect((await load(tool(""), files)).diagnostics.map(toldWithSeverity)).toEqual([
    expect.stringMatching(/^note setup.py/),
  ]);
  expect((await load(pyproject(), { "setup.cfg": "[options]\n" })).diagnostics).toMatchObject([{ file: "setup.cfg" }]);
});
