import { symlinkSync } from "node:fs";
import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { onLinux } from "../support/processes.ts";
import type { Files } from "../support/project.ts";
import { QUICK, redone, tasksThat } from "../support/sources.ts";
import { lacks } from "../support/tools.ts";
import { builtValue, oneModule, writeFunction } from "./support.ts";

const callingF = (args: string[], files: Files = {}) =>
  oneModule("f()", "int f(void);", `extra-link-args = ${JSON.stringify(args)}`, files);

test
  .skipIf(!onLinux)
  .for<[string[], Files?]>([
    [["-Llib", "-l", "f"]],
    [["-L", "lib", "-Wl,-Bstatic,-lf,-Bdynamic"]],
    [["-Llib", "-Wl,--whole-archive,--library=f,--no-whole-archive"]],
    [["-Wl,-L", "-Wl,lib", "-l:libf.a"]],
    [["@link"], { link: "@more", more: "'-Llib' -lf" }],
    [["-Wl,@link"], { link: "-Llib -lf" }],
    [["-Llib", "-lg1"], { "lib/libg1.so": "INPUT(-lf)" }],
    [["script"], { script: "SEARCH_DIR(lib) GROUP(libf.a)" }],
  ])("a changed library is linked again, when given as %j", async ([args, files]) => {
  const project = callingF(args, files);
  for (const value of [1, 2]) {
    await writeFunction(project, "lib/libf.a", value);
    expect(await builtValue(project)).toBe(`${value}`);
  }
});

/** GNU ld before 2.35 has only a trace, and some linkers report nothing at all. */
const lacking = (...options: string[]) =>
  `#!/bin/sh\nfor a; do case $a in ${options.join("|")}) exit 1;; esac; done\nexec ld.bfd "$@"\n`;

describe.skipIf(!onLinux).for<[string, string, Files?]>([
  ["ld.bfd", "-fuse-ld=bfd"],
  ["ld.gold", "-fuse-ld=gold"],
  ["ld.lld", "-fuse-ld=lld"],
  ["ld.bfd", "-Btraced", { "traced/ld": lacking("--help", "--dependency-file*") }],
  ["ld.bfd", "-Bsilent", { "silent/ld": lacking("--help", "--dependency-file*", "--verbose", "-t") }],
])("with %s as %s", ([linker, choice, programs = {}]) => {
  test.skipIf(lacks("gcc", linker))("members of thin archives count, and so do places searched in vain", async () => {
    const args = [choice, "-Lnot yet", "-Lfirst", "-Lup/../a b", "-Llater", "-lg", "-Wl,-rpath,$ORIGIN/first"];
    const project = callingF(args, { "deep/down/.keep": "", "deep/a b/libg.so": "INPUT(-lf)" });
    for (const [name, text] of Object.entries(programs)) project.writeProgram(name, text as string);
    symlinkSync("deep/down", project.path("up"));
    await writeFunction(project, "deep/member.o", 1);
    await execa("ar", ["rcT", "deep/a b/libf.a", "deep/member.o"], { cwd: project.root });
    expect(await builtValue(project)).toBe("1");
    expect(redone(await project.build(QUICK))).toEqual([]);
    for (const [value, path] of ["deep/member.o", "first/libf.a", "first/libf.so", "not yet/libf.a"].entries()) {
      await writeFunction(project, path, value + 2);
      expect(await builtValue(project), path).toBe(`${value + 2}`);
    }
  });
});

test.skipIf(lacks("nm"))("a version script counts whatever it is called", async () => {
  const keys = 'visibility = "all"\nextra-link-args = ["-Wl,--version-script=exports"]';
  const project = oneModule("g()", "int g(void) { return 1; }", keys);
  for (const names of ["PyInit_m;", "PyInit_m; g;"]) {
    project.write({ exports: `{ global: ${names} local: *; };` });
    const [module = ""] = (await project.build(QUICK)).artifacts;
    expect(/ T g$/m.test((await execa("nm", ["-D", project.path(module)])).stdout)).toBe(names.includes("g;"));
  }
});

test.skipIf(!onLinux)("a link that writes a map is not served from the cache, and says why", async () => {
  const project = oneModule("1", "", 'extra-link-args = ["-Wl,-Map,m.map"]');
  await project.build(QUICK);
  project.remove("build");
  project.remove("m.map");
  const report = await project.build(QUICK);
  expect([tasksThat(report, "ran"), project.exists("m.map")]).toEqual([["link m"], true]);
  expect(report.tasks.find(({ kind }) => kind === "link")?.reason).toContain("not cached: -Map m.map writes files");
});
