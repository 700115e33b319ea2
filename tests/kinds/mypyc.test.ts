import { beforeAll, describe, expect, it } from "vitest";
import { failure } from "../native/support.ts";
import { archiveNames, projectWith, TestProject } from "../support/project.ts";
import { DEV, moduleNames, QUICK, redone, tasksThat } from "../support/sources.ts";
import { exportRefusal, type Installed, installEditable, installThroughSdist } from "./support.ts";

const TOTAL = "from typed.sums import total; print(total(4), type(total).__name__)";
const table = (keys: string) => `[[tool.pyxbuild.mypyc]]\n${keys}\n`;

describe("the mypyc fixture", () => {
  let built: Installed;
  beforeAll(async () => {
    built = await installThroughSdist(TestProject.fixture("mypyc"), [...DEV, "--strict"]);
  });

  it("gives compiled modules that know where they are", async () => {
    expect(await built.run(TOTAL)).toBe("15 builtin_function_or_method");
    const code = "import os; from typed import sums, shapes; print(os.path.isfile(shapes.__file__))";
    expect(await built.run(code)).toBe("True");
    expect(built.project.exists("mypy.ini")).toBe(true);
  });

  it("comes from the cache in another checkout, and is not disturbed by its own files in place", async () => {
    const { original } = built;
    expect(tasksThat(await original.build(QUICK), "ran")).toEqual([]);
    original.write({ "src/typed/unrelated.py": "" });
    expect(redone(await original.build(QUICK))).toEqual([]);
  });

  it("follows a constant in a module that is only imported, and a stub that appears for it", async () => {
    const { original } = built;
    original.edit("src/typed/limits.py", "= 1", "= 100");
    expect(redone(await original.build(QUICK)).join()).not.toMatch(/typed\.(sums|shapes)/);
    expect(await original.python(TOTAL, "src")).toMatch(/^114 /);
    original.write({ "src/typed/limits.pyi": "BONUS: str\n" });
    expect((await failure(original, 1)).errors).toMatchObject([{ file: "src/typed/sums.py", line: 6 }]);
  });

  it("is refused with the Limited API, and by export", async () => {
    const { errors } = await failure(built.original, 2, ["--limited-api", "3.9"]);
    expect(errors).toMatchObject([{ message: "mypyc's code needs more than the Limited API", line: 5 }]);
    expect(await exportRefusal(built.original)).toContain("a table of mypyc");
  });
});

it("compiles a package's __init__ and a namespace package, in an editable install", async () => {
  const project = projectWith(table('modules = ["src/**/*.py"]\nstrip-asserts = true'), {
    "src/pkg/__init__.py":
      "from .space.deep import five\ndef six() -> int:\n    assert five() == 0\n    return five() + 1\n",
    "src/pkg/__main__.py": "",
    "src/pkg/space/deep.py": "def five() -> int:\n    return 5\n",
  });
  const run = await installEditable(project);
  const code = "import pkg; print(pkg.six(), type(pkg.six).__name__, type(pkg.five).__name__)";
  expect(await run(code)).toBe("6 builtin_function_or_method builtin_function_or_method");
});

it("leaves a group as Python where its when fails, or where it is optional and does not compile", async () => {
  const keys = `modules = ["pkg/m.py"]\nwhen = "env.COMPILE == '1'"\noptional = true\nextra-objects = ["broken.o"]`;
  const project = projectWith(table(keys), { "pkg/__init__.py": "", "pkg/m.py": "N = 1\n", "broken.o": "no object" });
  for (const COMPILE of ["", "1"]) {
    const report = await project.build(["--wheel", ...DEV], { env: { COMPILE } });
    expect(moduleNames(await archiveNames(project.path(report.artifacts[0] as string)))).toEqual([]);
    if (COMPILE) expect(report).toMatchObject({ leftOut: [{ name: "pkg.m__mypyc" }] });
  }
});

it.for([
  ['modules = ["pkg/none.py"]', "pkg/none.py does not exist"],
  ['modules = ["pkg/*.txt"]', "mypyc compiles only .py files, not pkg/a.txt"],
  ['modules = ["pkg/a-b.py"]', "cannot be a module's name"],
])("refuses %s", async ([keys = "", message]) => {
  const project = projectWith(table(keys), { "pkg/__init__.py": "", "pkg/a.txt": "", "pkg/a-b.py": "" });
  expect((await failure(project, 2)).errors[0]).toMatchObject({ message: expect.stringContaining(message ?? "") });
});
