import { execa } from "execa";
import { beforeAll, describe, expect, it } from "vitest";
import { failure } from "../native/support.ts";
import { archiveNames, type Files, pathWithout, projectWith, TestProject } from "../support/project.ts";
import { cModule, DEV, extension, QUICK, redone, tasksThat } from "../support/sources.ts";
import { lacks } from "../support/tools.ts";
import { exportRefusal, type Installed, installThroughSdist, planned } from "./support.ts";

const ALL = `from orbit import motion, legacy, modern
print(motion.distance(2), legacy.total([1, 2]), modern.weights.weight(3))`;

describe.skipIf(lacks("gfortran"))("the Fortran fixture", () => {
  let built: Installed;
  const compiled = async () => redone(await built.original.build(QUICK)).filter((task) => task.startsWith("compile"));
  beforeAll(async () => {
    built = await installThroughSdist(TestProject.fixture("fortran"), [...DEV, "--strict"]);
  });

  it("orders its modules, links the runtime, and wraps with f2py", async () => {
    expect(await built.run(ALL)).toBe("41 3.0 30");
    expect((await archiveNames(built.project.artifact(".whl"))).filter((name) => /\.(f|F90|mod)/.test(name))).toEqual(
      [],
    );
  });

  it("comes from the cache in another checkout, and is the same when run again", async () => {
    const ran = tasksThat(await built.original.build(QUICK), "ran");
    expect(ran).toEqual(["generate physics_export.h"]);
    await built.original.build([...QUICK, "--verify"]);
  });

  it("compiles one file for a change to a procedure's body, or to a header", async () => {
    built.original.edit("physics/a_fall.f90", " / 2", "");
    expect(await compiled()).toEqual(["compile physics/a_fall.f90"]);
    built.original.edit("orbit/bridge.h", "EXTRA 0", "EXTRA 1000");
    expect(await compiled()).toEqual(["compile orbit/bridge.F90"]);
    expect(await built.original.python(ALL)).toBe("1081 3.0 30");
  });

  it("follows an included constant through the modules, and an included signature", async () => {
    built.original.edit("physics/gravity.inc", "10", "20");
    built.original.edit("orbit/total.pyf", "n = len(x)", "n = 1");
    await built.original.build(QUICK);
    expect(await built.original.python(ALL)).toBe("1161 1.0 60");
  });

  it("refuses a module file that another build left, a signature of another name, and export", async () => {
    const { original } = built;
    original.write({ "constants.mod": "" });
    expect((await failure(original, 1)).errors[0]?.message).toContain("constants.mod is left from another build");
    original.remove("constants.mod");
    original.edit("orbit/legacy.pyf", "module legacy", "module other");
    expect((await failure(original, 1)).errors).toMatchObject([{ file: "orbit/legacy.pyf", line: 1 }]);
    expect(await exportRefusal(original)).toContain("the fortran source orbit/bridge.F90");
  });
});

const answer = (uses: string, value = "n") =>
  `integer function answer() bind(c)\n  ${uses}\n  answer = ${value}\nend function\n`;
const constant = (module: string, value: number) =>
  `module ${module}\n  integer, parameter :: n = ${value}\nend module\n`;

function withFortran(files: Files, keys = "", sources = ["pkg/*.f90"]): TestProject {
  const module = { "pkg/__init__.py": "", "pkg/one.c": cModule("one", "answer()", "int answer(void);") };
  return projectWith(extension("pkg.one", ["pkg/one.c", ...sources], keys), { ...module, ...files });
}

async function value(project: TestProject, env = {}): Promise<string> {
  await project.build(QUICK, { env });
  return project.python("from pkg.one import value; print(value())");
}

describe.skipIf(lacks("gfortran"))("Fortran", () => {
  it("forgets a module that is renamed, also when the cache restores it", async () => {
    const both = constant("a", 1) + constant("b", 2).replace(":: n", ":: m");
    const onlyB = constant("b", 2).replace(":: n", ":: m");
    const project = withFortran({ "pkg/m.f90": onlyB, "pkg/use.f90": answer("use b", "m") });
    expect(await value(project)).toBe("2");
    project.write({ "pkg/m.f90": both, "pkg/use.f90": answer("use a; use b", "n + m") });
    expect(await value(project)).toBe("3");
    project.write({ "pkg/m.f90": onlyB });
    expect((await failure(project, 1)).errors).toMatchObject([
      { file: "pkg/use.f90", line: 2, message: expect.stringContaining("a.mod") },
    ]);
  });

  it("follows a module that was built elsewhere, and FFLAGS", async () => {
    const project = withFortran({ "pkg/use.f90": answer("use far", "n + kind(1.0)") }, 'include-dirs = ["far"]');
    for (const n of [10, 20]) {
      project.write({ "far/far.f90": constant("far", n) });
      await execa("gfortran", ["-fsyntax-only", "far.f90"], { cwd: project.path("far") });
      expect(await value(project)).toBe(`${n + 4}`);
    }
    expect(await value(project, { FFLAGS: "-fdefault-real-8" })).toBe("28");
  });

  it("takes a module from a generated source that is listed first, and forgets one that has gone", async () => {
    const table = '[[tool.pyxbuild.templates]]\nsource = "m.tmpl"\noutput = "{out}/m.f90"\nvariables = { N = 7 }';
    const files = { "m.tmpl": constant("m", 0).replace("0", "{{N}}"), "pkg/use.f90": answer("use m") };
    const project = withFortran(files, table, ["{out}/m.f90", "pkg/use.f90"]);
    expect(await value(project)).toBe("7");
    project.edit("pyproject.toml", "N = 7", "N = 8");
    expect(await value(project)).toBe("8");
    project.write({ "m.tmpl": files["m.tmpl"] + constant("more", 9), "pkg/use.f90": answer("use more") });
    expect(await value(project)).toBe("9");
    project.write({ "m.tmpl": files["m.tmpl"] });
    expect((await failure(project, 1)).errors[0]?.message).toContain("more.mod");
  });

  it("gives it OpenMP and its own arguments, but not those of C, and lets a profile win", async () => {
    const keys = 'uses = ["openmp"]\nextra-compile-args = ["-Wshadow"]\nfortran-args = ["-O2", "-fcheck=all"]';
    const body = "!$ use omp_lib\n  answer = 0\n  !$ call omp_set_num_threads(3)\n  !$ answer = omp_get_max_threads()";
    const project = withFortran({ "pkg/use.f90": answer(body, "answer") }, keys);
    expect(await value(project)).toBe("3");
    const line = (await planned(project, "compile", DEV)).find((words) => words.includes("pkg/use.f90"));
    expect(line?.filter((word) => /^-(O|Wshadow|fcheck)/.test(word))).toEqual(["-O0", "-fcheck=all"]);
  });

  it.for([
    [
      { "pkg/a.f90": "module a\nuse b\nend", "pkg/b.f90": "module b\nuse a\nend" },
      "in a cycle: pkg/a.f90 -> pkg/b.f90",
    ],
    [{ "pkg/a.f90": constant("m", 1), "pkg/b.f90": constant("M", 2) }, "m is defined both here and in pkg/a.f90"],
  ] as const)("refuses sources that cannot be ordered: %$", async ([files, message]) => {
    expect((await failure(withFortran(files), 2)).errors[0]?.message).toContain(message);
  });
});

it("says how to install a Fortran compiler, or leaves an optional extension out", async () => {
  const project = withFortran({ "pkg/use.f90": answer("", "1") });
  project.env.FC = "no-such-compiler";
  expect((await failure(project, 2)).errors[0]?.message).toContain("FC is 'no-such-compiler'");
  project.env.FC = undefined;
  project.env.CC = "cc";
  project.env.PATH = pathWithout("gfortran", "flang", "flang-new");
  expect((await failure(project, 2)).errors).toMatchObject([
    { message: "no Fortran compiler was found", hint: expect.stringMatching(/install/) },
  ]);
  project.edit("pyproject.toml", "sources", "optional = true\nsources");
  expect(await project.build(QUICK)).toMatchObject({ leftOut: [{ name: "pkg.one" }] });
});
