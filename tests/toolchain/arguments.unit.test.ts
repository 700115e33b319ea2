import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import type { ArgumentDialect } from "../../src/model/toolchain.ts";
import { parseArguments } from "../../src/toolchain/arguments/parse.ts";
import { dialectFor } from "../../src/toolchain/dialects/index.ts";
import { takeReport } from "../../src/toolchain/reads/reports.ts";
import { TestProject } from "../support/project.ts";
import { cellWith, compileOf, GCC, LINUX, linkOf } from "./support.ts";

const RESPONSES: Record<string, string> = {
  outer: `-I'a b' "-DX=\\"1\\"" @inner`,
  inner: "-l f\\ g",
  windows: String.raw`/I"c:\a b\\" /DX=\"1\"`,
  loop: "@loop",
};

const meaning = (dialect: ArgumentDialect, line: string) =>
  parseArguments(dialect, line.split(" "), (path) => RESPONSES[path])
    .map(({ effect, value }) => (value === undefined ? effect : `${effect}:${value}`))
    .join(", ");

test.for<[ArgumentDialect, string, string]>([
  ["gnu", "-Ia -I b -isystem c --include-directory=d", "include-dir:a, include-dir:b, system-dir:c, include-dir:d"],
  ["gnu", "-D W=/x -include a.h -include-pch b", "plain:W=/x, forced-include:a.h, file:b"],
  ["gnu", "-Wl,-rpath -Wl,/x -Xlinker -L -Xlinker a,b", "plain:/x, library-dir:a,b"],
  ["gnu", "-Wl,-Bstatic,-lf,--library,g,--version-script=map", "plain, library:f, library:g, file:map"],
  ["gnu", "-undefined dynamic_lookup -u f /Users/me/libx.a", "plain:dynamic_lookup, plain:f, file:/Users/me/libx.a"],
  ["gnu", "@outer @absent", 'include-dir:a b, plain:X="1", library:f g, file:@absent'],
  ["gnu", "-fopenmp -Xpreprocessor -fopenmp -Wp,-nostdinc", "setup, setup, unknown-inputs"],
  ["gnu", "@loop", "file:@loop"],
  ["gnu", "-march=native -march=x86-64 --sysroot /r", "setup:native, plain:arch=x86-64, setup:/r"],
  ["gnu", "-fwrapv -flto=4 -fnew=file --new", "plain, plain, unknown, unknown"],
  ["gnu", "-Xclang -load -Xclang p.so -MMD", "unknown-inputs, file:p.so, unknown-inputs"],
  ["gnu", "-gsplit-dwarf -Wa,-al=list -fprofile-use", "side-outputs:, side-outputs:list, profile"],
  [
    "cl",
    "/I a /FIb.h /DX /O2 /Zi /clang:-MF /clang:d",
    "include-dir:a, forced-include:b.h, plain:X, plain, side-outputs:, output:d",
  ],
  ["cl", "@windows /new", 'include-dir:c:\\a b\\, plain:X="1", unknown'],
  [
    "link",
    "/libpath:a x.lib /Users/me/x.lib /DEF:a/b /new:1",
    "library-dir:a, library:x.lib, file:/Users/me/x.lib, file:a/b, unknown",
  ],
])("%s reads %s", ([dialect, line, expected]) => {
  expect(meaning(dialect, line)).toBe(expected);
});

test.for([
  ["elf", "linux", "gcc"],
  ["macho", "darwin", "clang"],
  ["pe", "windows", "mingw"],
  ["pe", "windows", "msvc"],
  ["pe", "windows", "clang-cl"],
] as const)("all that pyxbuild itself asks for on %s, %s, of %s is understood", ([format, os, name]) => {
  const target = { ...LINUX, format, os, oldest: "11.0" };
  const dialect = dialectFor(
    cellWith({ target, compiler: { ...GCC, name, linker: os === "windows" ? ["link"] : undefined } }),
  );
  const link = {
    exportFile: "out/list",
    libraries: ["z"],
    libraryDirs: ["lib"],
    relativeRuntimeDirs: ["."],
    cxx: true,
  };
  const commands = [
    dialect.compile(compileOf({ hideSymbols: true, quoteDirs: ["src"], pathMaps: [["/here", "."]] })),
    ...(["extension", "shared", "executable"] as const).map((kind) => dialect.link(linkOf({ ...link, kind }))),
  ];
  const options = commands.flatMap(({ tool, argv }) => parseArguments(tool?.dialect ?? "archiver", argv.slice(1)));
  expect(options.filter(({ effect }) => /unknown|side-outputs/.test(effect))).toEqual([]);
  expect(options.filter(({ effect }) => effect === "library").length).toBeGreaterThan(2);
});

test("each linker's report is read, and kept out of its log", () => {
  const { root } = new TestProject({ "a b/x.a": "", "x.lib": "" });
  const inFile = (format: "linker-rule" | "ld64", text: string) => {
    writeFileSync(join(root, "report"), text);
    return takeReport({ format, file: "report" }, "", root);
  };
  for (const name of ["a b/x.a", "a\\ b/x.a"])
    expect(inFile("linker-rule", `out: \\\n ${name}\n\n${name}:\n`).reads).toEqual(["a b/x.a"]);
  expect(inFile("ld64", "\0ld 1\0\x10a.o\0\x11libx.tbd\0@out\0")).toMatchObject({
    reads: ["a.o"],
    looks: ["libx.tbd"],
  });
  const trace = "ld: mode elf_x86_64\n-lx (a b/x.a)\n(a b/x.a)m.o\nld: warning: mind";
  expect(takeReport({ format: "ld-trace" }, trace, root)).toEqual({
    log: "ld: warning: mind",
    reads: ["a b/x.a", "a b/x.a"],
  });
  const verbose =
    "Searching libraries\r\n    Searching x.lib:\r\nFinished searching libraries\r\nLINK : warning LNK4098";
  expect(takeReport({ format: "link-verbose" }, verbose, root)).toEqual({
    log: "LINK : warning LNK4098",
    reads: ["x.lib"],
  });
});
