import { readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { type Files, scratchFolder, TestProject } from "../support/project.ts";
import { QUICK, redone, tasksThat } from "../support/sources.ts";
import { lacks } from "../support/tools.ts";
import { builtValue, oneModule } from "./support.ts";

const withArgs = (...args: string[]) => `extra-compile-args = ${JSON.stringify(args)}`;
const defining = (value: number) => `#define V ${value}\n`;
const optional = (question: string) => `#if ${question}\n#include <extra.h>\n#else\n#define V 1\n#endif\n`;
const INCBIN =
  '__asm__(".pushsection .rodata\\nblob: .incbin \\"blob\\"\\n.popsection");\nextern __attribute__((visibility("hidden"))) const char blob[];';

test.for<[string, string, string[], Files, Files]>([
  ["a response file", "", ["@flags"], { flags: "-DV=1" }, { flags: "-DV=2" }],
  ["a nested response file", "", ["@a.rsp"], { "a.rsp": "@b", b: "-DV=1" }, { b: "-DV=2" }],
  [
    "a folder that was not there",
    "#include <v.h>",
    ["-I", "new", "-Iinc"],
    { "inc/v.h": defining(1) },
    { "new/v.h": defining(2) },
  ],
  [
    "a folder in a response file",
    "#include <v.h>",
    ["@flags"],
    { flags: "-Wp,-Inew -idirafter inc", "inc/v.h": defining(1) },
    { "new/v.h": defining(2) },
  ],
  [
    "a folder after a prefix",
    "#include <v.h>",
    ["-iprefix", "./", "-iwithprefixbefore", "new", "-isystem", "inc"],
    { "inc/v.h": defining(1) },
    { "new/v.h": defining(2) },
  ],
  [
    "a forced include in the project's folder",
    "",
    ["-include", "v.h", "-Iinc"],
    { "inc/v.h": defining(1) },
    { "v.h": defining(2) },
  ],
  [
    "a header reached upwards",
    "#include <../v.h>",
    ["-Ia/in", "-Ib/in"],
    { "a/in/.keep": "", "b/in/.keep": "", "b/v.h": defining(1) },
    { "a/v.h": defining(2) },
  ],
  [
    "a header asked about through a macro",
    `#define HAS(x) __has_include(x)\n${optional("HAS(<extra.h>)")}`,
    ["-Iinc"],
    {},
    { "inc/extra.h": defining(2) },
  ],
  ["a file that the assembler includes", `${INCBIN}\n#define V (blob[0] - '0')`, [], { blob: "1" }, { blob: "2" }],
])("%s is followed", async ([, head, args, before, after]) => {
  const project = oneModule("V", head, withArgs(...args), before);
  expect(await builtValue(project)).toBe("1");
  expect(redone(await project.build(QUICK))).toEqual([]);
  project.write(after);
  expect(await builtValue(project)).toBe("2");
});

test("a header that comes before one found through an absolute folder of the project is followed", async () => {
  const project = oneModule("V", "#include <v.h>", "", { "inc/v.h": defining(1) });
  project.env.CPPFLAGS = `-I${project.path("first")} -I${project.path("inc")}`;
  expect(await builtValue(project)).toBe("1");
  project.write({ "first/v.h": defining(2) });
  expect(await builtValue(project)).toBe("2");
});

test("a library's header is followed where it asks about another, and where it looks beside itself", async () => {
  const library = new TestProject({ "lib/lib.h": `#include "base.h"\n${optional("__has_include(<extra.h>)")}` });
  const keys = `include-dirs = [${JSON.stringify(library.root)}, "conf"]`;
  const project = oneModule("V + BASE", "#include <lib/lib.h>", keys, { "conf/base.h": "#define BASE 10\n" });
  expect(await builtValue(project)).toBe("11");
  project.write({ "conf/extra.h": defining(2) });
  expect(await builtValue(project)).toBe("12");
  library.write({ "lib/base.h": "#define BASE 20\n" });
  expect(await builtValue(project)).toBe("22");
});

test("a folder of CPATH that did not exist, and a link on the way to a system header, are followed", async () => {
  const others = new TestProject({ "a/v.h": defining(1), "b/v.h": defining(2) });
  const link = others.path("a link with a long name");
  symlinkSync("a", link);
  const project = oneModule("V", "#include <v.h>", withArgs("-isystem", link));
  project.env.CPATH = others.path("new");
  expect(await builtValue(project)).toBe("1");
  rmSync(link);
  symlinkSync("b", link);
  expect(await builtValue(project)).toBe("2");
  others.write({ "new/v.h": defining(3) });
  expect(await builtValue(project)).toBe("3");
});

test.skipIf(lacks("gcc"))("a project's own precompiled header counts when it appears, changes and goes", async () => {
  const project = oneModule("V", "", "", { "all.h": defining(1) });
  project.write({ "m.c": `#include "all.h"\n${project.read("m.c")}` });
  const value = () => builtValue(project, "--compiler", "gcc");
  expect(await value()).toBe("1");
  for (const precompiled of [2, 3]) {
    project.write({ "other.h": defining(precompiled) });
    await execa("gcc", ["-fPIC", "-fwrapv", "-x", "c-header", "other.h", "-o", "all.h.gch"], { cwd: project.root });
    expect(await value()).toBe(`${precompiled}`);
  }
  project.remove("all.h.gch");
  expect(await value()).toBe("1");
});

test.skipIf(lacks("gcc"))("new profile data compiles again", async () => {
  const work =
    'static int work(void) { int n = atoi(getenv("N")), s = 0; while (n--) s += n % 7 ? 1 : rand(); return s; }';
  const project = oneModule("work()", work);
  const data = join(scratchFolder(), "profile");
  const build = async (flag: string, ...args: string[]) => {
    const { artifacts } = await project.build(["--inplace", "--compiler", "gcc", ...args], {
      env: { CFLAGS: `${flag}=${data}` },
    });
    return readFileSync(project.path(artifacts[0] as string)).toString("base64");
  };
  const trained = async (rounds: number) => {
    rmSync(data, { recursive: true, force: true });
    await build("-fprofile-generate");
    await project.python(`import os, m; os.environ["N"] = "${rounds}"; m.value()`);
    return build("-fprofile-use");
  };
  const [idle, busy] = [await trained(0), await trained(5_000_000)];
  expect([busy === idle, busy === (await build("-fprofile-use", "--force"))]).toEqual([false, true]);
});

test.skipIf(lacks("gcc"))(
  "--coverage is not cached, so its notes are always written, and --explain says so",
  async () => {
    const project = oneModule("1");
    project.env.CFLAGS = "--coverage";
    await project.build([...QUICK, "--compiler", "gcc"]);
    project.remove("build");
    const { stderr } = await project.run([...QUICK, "--compiler", "gcc", "--explain"]);
    expect(stderr).toContain("not cached: --coverage writes files beside the result");
    expect(readdirSync(project.path("build"), { recursive: true }).join()).toContain(".gcno");
  },
);

test.skipIf(lacks("gcc"))("a compile with a plug-in runs in every build", async () => {
  const project = oneModule("1", "", withArgs("-fplugin=./plugin.so"), {
    "plugin.c": "int plugin_is_GPL_compatible;\nint plugin_init(void *about, void *version) { return 0; }\n",
  });
  await execa("gcc", ["-shared", "-fPIC", "plugin.c", "-o", "plugin.so"], { cwd: project.root });
  await project.build([...QUICK, "--compiler", "gcc"]);
  const again = await project.build([...QUICK, "--compiler", "gcc"]);
  expect(tasksThat(again, "ran")).toEqual(["compile m.c"]);
  expect(again.tasks[0]?.reason).toContain("run by every build: -fplugin=./plugin.so may read files");
});

test("SOURCE_DATE_EPOCH compiles again only what reads the date", async () => {
  const [plain, dated] = [oneModule("1"), oneModule("atoi(TODAY + 7)", "", withArgs("-DTODAY=__DATE__"))];
  for (const [epoch, year] of [
    ["1700000000", "2023"],
    ["1600000000", "2020"],
  ]) {
    for (const project of [plain, dated]) project.env.SOURCE_DATE_EPOCH = epoch;
    expect(redone(await plain.build(QUICK))).toHaveLength(year === "2023" ? 2 : 0);
    expect(await builtValue(dated)).toBe(year);
  }
});
