import { beforeAll, describe, expect, it } from "vitest";
import { pyproject, TestProject } from "../support/project.ts";
import { cModule, DEV } from "../support/sources.ts";
import { withEachCompiler } from "../support/tools.ts";
import { cExtension } from "./support.ts";

type Edit = [file: "pxd" | "pyx" | "both", from: string, to: string];

describe("the abi fixture", () => {
  let snapshot: string;
  beforeAll(async () => {
    const project = TestProject.fixture("abi");
    const { exitCode, all } = await project.run(["abi", "snapshot", "abi.json", ...DEV]);
    expect(exitCode, all).toBe(0);
    expect(project.exists("dist")).toBe(false);
    snapshot = project.read("abi.json");
  });

  function checkAfter(edits: Edit[], args: string[] = [], recorded = snapshot) {
    const project = TestProject.fixture("abi");
    project.write({ "abi.json": recorded });
    for (const [file, from, to] of edits)
      for (const ending of file === "both" ? ["pxd", "pyx"] : [file]) project.edit(`stable/core.${ending}`, from, to);
    return project.run(["abi", "check", "abi.json", ...DEV, ...args]);
  }

  it("records signatures, layouts, vtables, specialisations and exports", () => {
    const { binaries, cython } = JSON.parse(snapshot);
    expect(cython).toMatch(/^3\./);
    expect(binaries["stable.core"]).toMatchObject({
      exports: ["PyInit_core"],
      capi: { convert: expect.stringMatching(/^int \(int, struct/) },
      fused: { twice: { 0: "int (int)", 1: "double (double)" } },
      classes: {
        Square: {
          size: expect.any(Number),
          fields: [/__pyx_vtab/, /^int sides/, /^double scale/, /Point corner/].map((field) =>
            expect.stringMatching(field),
          ),
          vtable: [/area/, /perimeter/, /move/].map((method) => expect.stringMatching(method)),
        },
      },
    });
  });

  withEachCompiler("with", (compiler) => {
    it("passes unchanged, and only warns of another Cython", async () => {
      const older = snapshot.replace(/"cython": ".*"/, '"cython": "2.9.9"');
      const { exitCode, stderr } = await checkAfter([], ["--compiler", compiler], older);
      expect(exitCode, stderr).toBe(0);
      expect(stderr).toMatch(/warning.*Cython 2\.9\.9/);
    });

    it("names each break", async () => {
      const methods = ["    cdef double area(self)\n", "    cdef double perimeter(self)\n"];
      const edits: Edit[] = [
        ["both", "convert(int value", "convert(short value"],
        ["pxd", "    cdef double scale", "    cdef long colour\n    cdef double scale"],
        ["pxd", methods.join(""), methods.toReversed().join("")],
        ["pxd", "    int\n    double", "    double\n    int"],
        ["pxd", "    double x\n    double y", "    double y\n    double x"],
        ["pxd", "FOOT = 5", "FOOT"],
      ];
      const { exitCode, stdout } = await checkAfter(edits, ["--compiler", compiler]);
      expect(exitCode).toBe(1);
      expect(stdout).toMatch(/stable\.core: C API entry convert changed from `int \(int.* to `int \(short/);
      expect(stdout).toContain("field colour of class Shape was inserted before scale");
      expect(stdout).toMatch(/the size of class Shape changed from \d+ to \d+ bytes/);
      expect(stdout).toContain(
        "the cdef methods of class Shape were reordered from area, perimeter to perimeter, area",
      );
      expect(stdout).toContain("the specialisations of fused function twice were reordered");
      expect(stdout).toMatch(/the fields of type \w+Point were reordered/);
      expect(stdout).toMatch(/constant \w+FOOT .* changed from `5` to `1`/);
    });
  });

  it("accepts compatible additions", async () => {
    const { exitCode, stdout, stderr } = await checkAfter(
      [
        ["pxd", "cdef int convert", "cdef class Circle:\n    pass\ncdef void fresh()\ncdef int convert"],
        ["pyx", "cdef int convert", "cdef class Circle:\n    pass\ncdef void fresh():\n    pass\ncdef int convert"],
        ["pxd", "    int\n    double", "    int\n    double\n    float"],
        ["pxd", "unit=*", "unit=*, int digits=*"],
        ["pyx", "unit=METRE", "unit=METRE, int digits=0"],
        ["pxd", "Point to)", "Point to)\n    cdef void turn(self)"],
        ["pyx", "corner = to", "corner = to\n    cdef void turn(self):\n        pass"],
      ],
      ["--json"],
    );
    expect(exitCode, stdout + stderr).toBe(0);
    const { changes } = JSON.parse(stdout);
    for (const added of ["class Circle", "entry fresh", "specialisation 2", "argument digits"])
      expect(changes).toContainEqual(
        expect.objectContaining({ effect: "compatible", description: expect.stringContaining(added) }),
      );
    expect(changes).toContainEqual({
      effect: "risky",
      binary: "stable.core",
      description: expect.stringContaining("turn"),
    });
  });
});

it("reports a module that crashes on import, and checks the rest", async () => {
  const project = new TestProject({
    "pyproject.toml": pyproject(cExtension("bad") + cExtension("good", 'export-symbols = ["api_*"]')),
    "pkg/__init__.py": "",
    "pkg/bad.c": cModule("bad", "1"),
    "pkg/good.c": cModule("good", "1", "int api_one = 1, api_two = 2;"),
  });
  const abi = (action: string) => project.run(["abi", action, "abi.json", ...DEV]);
  expect((await abi("snapshot")).exitCode).toBe(0);
  project.write({ "pkg/bad.c": cModule("bad", "1", "", "abort();") });
  project.edit("pkg/good.c", ", api_two = 2", "");

  const { exitCode, stdout, stderr } = await abi("check");
  expect(exitCode).toBe(1);
  expect(stderr).toMatch(/pkg\.bad could not be imported.*(SIGABRT|status)/);
  expect(stdout).toContain("pkg.good: exported symbol api_two was removed");
  expect(stdout).not.toContain("pkg.bad: the module was removed");

  expect((await abi("snapshot")).exitCode).toBe(1);
  expect(JSON.parse(project.read("abi.json")).binaries).toEqual({
    "pkg.bad": { exports: ["PyInit_bad"] },
    "pkg.good": { exports: ["PyInit_good", "api_one"] },
  });
});
