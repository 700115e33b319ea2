import { beforeAll, describe, expect, it } from "vitest";
import { failure } from "../native/support.ts";
import { archiveNames, projectWith, TestProject } from "../support/project.ts";
import { DEV, QUICK, redone, tasksThat } from "../support/sources.ts";
import { exportRefusal, type Installed, installThroughSdist } from "./support.ts";

const TOTALS = "from stamped import sum_int, sum_double; print(sum_int.total(1, 2), sum_double.total(1, 2))";

describe("the templates fixture", () => {
  let built: Installed;
  beforeAll(async () => {
    built = await installThroughSdist(TestProject.fixture("templates"));
  });

  it("renders each kind of name, with its variables", async () => {
    expect(await built.run(TOTALS)).toBe("14 14.0");
    expect(await built.run("from stamped.about import *; print(RECENT, SCALE)")).toBe("True 2.0");
  });

  it("installs the rendered declarations, and no template", async () => {
    const names = await archiveNames(built.project.artifact(".whl"));
    expect(names.filter((name) => /\.(pxd|pyx|tp|tmpl)$/.test(name))).toEqual(["stamped/base.pxd"]);
  });

  it("comes from the cache in another checkout, and follows a variable's condition", async () => {
    const { original } = built;
    expect(tasksThat(await original.build(QUICK), "ran")).toEqual([]);
    await original.build(QUICK, { env: { STAMPED_WIDE: "1" } });
    expect(await original.python(TOTALS)).toBe("113 113.0");
  });

  it("is refused by export", async () => {
    expect(await exportRefusal(built.original)).toContain("the template stamped/base.pyx.tp");
  });
});

it("renders again for a file, a folder or a variable that a template consulted, and for nothing else", async () => {
  const head =
    "{{py: import os; n = int(open('n.txt').read()) + len(os.listdir('more')) + int(os.getenv('BONUS', 0))}}";
  const project = projectWith("", {
    "pkg/__init__.py": "",
    "pkg/m.pyx.tp": `${head}\nN = {{n}}\n`,
    "n.txt": "1",
    "more/a": "",
  });
  const value = async (env = {}) => {
    await project.build(QUICK, { env });
    return project.python("from pkg.m import N; print(N)");
  };
  expect(await value()).toBe("2");
  project.write({ "other.txt": "" });
  expect(redone(await project.build(QUICK))).toEqual([]);
  project.write({ "n.txt": "5" });
  expect(await value()).toBe("6");
  project.write({ "more/b": "" });
  expect(await value()).toBe("7");
  expect(await value({ BONUS: "10" })).toBe("17");
});

const WRITER = `import os, sys
os.makedirs(sys.argv[1], exist_ok=True)
files = {
    "a.pyx": "include 'one.pxi'\\ninclude 'two.pxi'\\ncdef int three(): return ONE + TWO\\n",
    "b.pyx": "from .a cimport three\\ndef four(): return three() + 1\\n",
    "five.pxi": "FIVE = 5\\n",
    "facts.json": '{"TWO": 2}',
}
for name, text in files.items():
    open(os.path.join(sys.argv[1], name), "w").write(text)
`;

it("makes a generated .pyx a member of its package, in both directions", async () => {
  const config = `[[tool.pyxbuild.generate]]
run = ["{python}", "write.py", "{out}/pkg"]
outputs = ["{out}/pkg/a.pyx", "{out}/pkg/b.pyx", "{out}/pkg/five.pxi", "{out}/pkg/facts.json"]
[[tool.pyxbuild.templates]]
variables-file = "{out}/pkg/facts.json"
[[tool.pyxbuild.extensions]]
each = ["{out}/pkg/*.pyx", "src/pkg/c.pyx"]
`;
  const project = projectWith(config, {
    "write.py": WRITER,
    "src/pkg/__init__.py": "",
    "src/pkg/a.pxd": "cdef int three()\n",
    "src/pkg/one.pxi": 'cdef extern from "one.h":\n    int ONE\n',
    "src/pkg/one.h": "#define ONE 1\n",
    "src/pkg/two.pxi.in": "TWO = {{TWO}}\n",
    "src/pkg/c.pyx": 'include "five.pxi"\n',
  });
  const { run } = await installThroughSdist(project, [...DEV, "--strict"]);
  expect(await run("from pkg import b, c; print(b.four(), c.FIVE)")).toBe("4 5");
});

it.each([
  ['output = "{out}/a.pyx"', "`output` needs the one template to render"],
  ['source = "a.tp"\noutput = "pkg/a.pyx"', "an output must be a file below {out}"],
  ['source = "a.tp"', "this table does nothing"],
  ['variables = { "a-b" = 1 }', '"a-b" cannot name a variable'],
  ["variables = { a = [{ b = 1 }] }", "a holds a table or a date"],
  ['variables-file = "none.json"', "none.json does not exist"],
])("refuses the table %j", async (keys, message) => {
  const files = { "pkg/__init__.py": "", "pkg/m.pyx.tp": "" };
  const { errors } = await failure(projectWith(`[[tool.pyxbuild.templates]]\n${keys}\n`, files), 2);
  expect(errors).toMatchObject([{ message, file: "pyproject.toml" }]);
});
