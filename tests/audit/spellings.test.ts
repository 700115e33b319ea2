import { symlinkSync } from "node:fs";
import { join, posix } from "node:path";
import { execa } from "execa";
import fc from "fast-check";
import { expect, test } from "vitest";
import { isInside } from "../../src/base/paths.ts";
import { oneModule, writeFunction } from "../rebuild/support.ts";
import { type JsonReport, scratchFolder } from "../support/project.ts";
import { freshSeed } from "../support/seed.ts";
import { QUICK } from "../support/sources.ts";
import { lacks, python } from "../support/tools.ts";
import { traceBuild } from "./trace.ts";
import { unaccountedFiles } from "./unaccounted.ts";

const RUNS = Number(process.env.PYXBUILD_TEST_RUNS ?? 12);

/** `link` leads to `../far/away`, and `ROOT` is the project. */
const place = fc.constantFrom("in", "./a b/", "../above", "ROOT/in", "ROOT/../above", "link/in", "link/../in");
const handing = fc.constantFrom("key", "variable", "response file", "nested response file");

const layout = fc.record({
  compiler: fc.constantFrom("gcc", "clang"),
  linker: fc.constantFrom("bfd", "gold", "lld"),
  headers: place,
  libraries: place,
  search: fc.constantFrom("-I%", "-I %", "-iquote %", "-isystem%", "-idirafter %", "-Wp,-I%", "--include-directory=%"),
  folder: fc.constantFrom("-L%", "-L %", "-Wl,-L,%", "-Xlinker --library-path=%", "--library-directory=%"),
  library: fc.constantFrom("-lf", "-l f", "-l:libf.a", "-Wl,-Bstatic,-lf,-Bdynamic", "-Wl,--library=f", "-lscript"),
  thin: fc.boolean(),
  compileExtra: fc.constantFrom("", "-include forced", "-imacros forced", "-Wp,-include,forced", "-O1 -g"),
  linkExtra: fc.constantFrom(
    "",
    "-Wl,--dynamic-list=list",
    "-Xlinker --dynamic-list -Xlinker list",
    "-Wl,@words",
    "-flto",
  ),
  compileHanding: handing,
  linkHanding: handing,
});

type Layout = typeof layout extends fc.Arbitrary<infer Value> ? Value : never;

async function lay(given: Layout) {
  const root = join(scratchFolder(), "project");
  const [headers, libraries] = [given.headers, given.libraries].map((folder) => folder.replace("ROOT", root)) as [
    string,
    string,
  ];
  const words = (pattern: string, folder = "") =>
    pattern
      .split(" ")
      .filter(Boolean)
      .map((word) => word.replace("%", folder));
  const inTurn = (pattern: string, folder: string) =>
    ["absent", "empty", folder].flatMap((each) => words(pattern, each));
  const lto =
    given.linkExtra === "-flto" && given.linker === (given.compiler === "gcc" ? "bfd" : "lld") ? ["-flto"] : [];
  const lines = [
    [
      "extra-compile-args",
      "CPPFLAGS",
      given.compileHanding,
      [...inTurn(given.search, headers), ...words(given.compileExtra), ...lto],
    ],
    [
      "extra-link-args",
      "LDFLAGS",
      given.linkHanding,
      [
        `-fuse-ld=${given.linker}`,
        ...inTurn(given.folder, libraries),
        ...words(given.library),
        ...(given.linkExtra === "-flto" ? lto : words(given.linkExtra)),
      ],
    ],
  ] as const;
  const keys = lines.flatMap(([key, , how, args]) =>
    how === "variable"
      ? []
      : `${key} = ${JSON.stringify(how === "key" ? args : [how === "response file" ? `@${key}` : `@to-${key}`])}`,
  );
  const files = {
    forced: "#define FORCED\n",
    list: "{ f; };\n",
    words: "-O1",
    "empty/.keep": "",
    "../far/away/.keep": "",
  };
  const project = oneModule("V + f()", '#include "v.h"\nint f(void);', keys.join("\n"), files, root);
  project.env.PYXBUILD_CACHE_DIR = process.env.PYXBUILD_CACHE_DIR;
  symlinkSync("../far/away", project.path("link"));
  for (const [key, variable, how, args] of lines) {
    const line = args.map((arg) => `'${arg}'`).join(" ");
    project.write({ [key]: line, [`to-${key}`]: `@${key}` });
    if (how === "variable") project.env[variable] = line;
  }
  // Made through the link, so that the folders on the way exist as the tools will walk them.
  await execa("mkdir", ["-p", headers, libraries], { cwd: root });
  const onDisk = (folder: string) => posix.relative(root, posix.resolve(root, folder.replace("link/", "../far/away/")));
  const [inHeaders, inLibraries] = [onDisk(headers), onDisk(libraries)];
  project.write({
    [`${inHeaders}/v.h`]: '#include "w.h"\n',
    [`${inHeaders}/w.h`]: "#define V 1\n",
    [`${inLibraries}/libscript.so`]: "INPUT(-lf)",
  });
  await writeFunction(project, `${inLibraries}/${given.thin ? "member.o" : "libf.a"}`, 2);
  if (given.thin) await execa("ar", ["rcT", "libf.a", "member.o"], { cwd: project.path(inLibraries) });
  return project;
}

test.skipIf(lacks("strace", "gcc", "clang", "ld.gold", "ld.lld"))(
  "however flags are spelled and files are laid out, all that is opened or missed is accounted for",
  async () => {
    const property = fc.asyncProperty(layout, fc.nat(), async (given, choice) => {
      const project = await lay(given);
      const traced = await traceBuild(project, { compilers: [given.compiler] });
      expect(unaccountedFiles(project, traced)).toEqual([]);

      const missed = traced.tasks.flatMap(({ id, kind }) =>
        [...(traced.opened.get(id)?.inVain ?? [])]
          .filter((path) => isInside(project.root, path) && !path.includes("/..") && !path.includes("/build/"))
          .map((path) => ({ kind, path: posix.relative(project.root, path) })),
      );
      const { kind, path } = missed[choice % missed.length] as (typeof missed)[number];
      project.write({ [path]: "" });
      const { stdout } = await project.run([...QUICK, "--compiler", given.compiler, "--json"]);
      const { tasks }: JsonReport = JSON.parse(stdout);
      expect(tasks.find((task) => task.kind === kind)?.status, `after ${path} appeared`).not.toBe("fresh");
    });
    await fc.assert(property, { numRuns: RUNS, seed: freshSeed(), endOnFailure: true });
  },
);

test.skipIf(lacks("strace"))(
  "the audit fails when a recorded input is dropped, or a tool reads a file unseen",
  async () => {
    const project = oneModule("V + f()", '#include "v.h"\nint f(void);', 'extra-link-args = ["-L.", "-lf"]', {
      "v.h": "#define V 1\n",
      unseen: "",
    });
    await writeFunction(project, "libf.a", 1);
    const traced = await traceBuild(project);
    expect(unaccountedFiles(project, traced)).toEqual([]);
    expect(unaccountedFiles(project, traced, /^(v\.h|libf\.a)$/)).toEqual(["compile m.c: v.h", "link m: libf.a"]);
    const launcher = [python, "-c", 'import os, sys; open("unseen"); os.execvp(sys.argv[1], sys.argv[1:])'];
    expect(unaccountedFiles(project, await traceBuild(project, { launcher, force: true }))).toContain(
      "compile m.c: unseen",
    );
  },
);
