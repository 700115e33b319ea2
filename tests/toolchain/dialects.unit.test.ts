import { describe, expect, test } from "vitest";
import { error } from "../../src/base/diagnostics.ts";
import { detectLanguage } from "../../src/model/languages.ts";
import type { Cell, Command, CompileRequest, LinkRequest, Target } from "../../src/model/toolchain.ts";
import { dialectFor } from "../../src/toolchain/dialects/index.ts";
import { refusal } from "../support/diagnostics.ts";
import { cellWith, compileOf, GCC, LINUX, linkOf, PYTHON } from "./support.ts";

const compiled = (cell: Partial<Cell>, request?: Partial<CompileRequest>) =>
  dialectFor(cellWith(cell)).compile(compileOf(request));
const linked = (cell: Partial<Cell>, request?: Partial<LinkRequest>) =>
  dialectFor(cellWith(cell)).link(linkOf(request));
const line = ({ argv }: Command) => argv.join(" ");
const MANY_INPUTS = Array.from({ length: 2000 }, (_, at) => `build/objects/file ${at}.o`);

test.each([
  ["a.c", "c"],
  ["a.C", "c++"],
  ["x.y/a.cxx", "c++"],
  ["a.mm", "objective-c++"],
  ["a.S", "assembly"],
  ["a.rc", "resource"],
  ["a.h", undefined],
  ["a.c/readme", undefined],
])("the language of %s is %s", (path, language) => {
  expect(detectLanguage(path)).toBe(language);
});

describe("ELF", () => {
  test.each([
    ["release", "-pthread -DNDEBUG -fwrapv -O3 -Wall -Wstrict-prototypes -D_FORTIFY_SOURCE=2 -fcf-protection"],
    ["dev", "-pthread -DNDEBUG -fwrapv -Wall -Wstrict-prototypes -fcf-protection -O0"],
    ["coverage", "-pthread -DNDEBUG -fwrapv -Wall -Wstrict-prototypes -fcf-protection -O0"],
    ["debug", "-pthread -fwrapv -Wall -Wstrict-prototypes -fcf-protection -O0 -g"],
  ] as const)("%s starts from the Python's flags, without its folders", (profile, flags) => {
    expect(line(compiled({ profile }))).toBe(
      `gcc ${flags} -fPIC -pipe -I/py/include/python3.11 -MD -MF a.o.d -c a.c -o a.o`,
    );
  });

  test("another compiler than the Python's gets only the flags that all understand", () => {
    const command = compiled({ compiler: { ...GCC, name: "clang", c: ["clang"] } });
    expect(line(command)).toContain("clang -pthread -DNDEBUG -fwrapv -O3 -Wall -D_FORTIFY_SOURCE=2 -fPIC");
  });

  test("the user's flags follow the Python's, and the project's come last", () => {
    const userFlags = { c: ["-O1"], cxx: ["-O2"], cpp: ["-DU"], link: ["-L/u"] };
    expect(line(compiled({ userFlags }, { args: ["-Os"] }))).toMatch(/-O3 .* -DU -O1 -Os -MD/);
    const cxx = line(compiled({ userFlags }, { source: "a.cpp", language: "c++" }));
    expect(cxx).toMatch(/^g\+\+ .* -DU -O2 -MD/);
    expect(cxx).not.toContain("strict-prototypes");
    expect(line(linked({ userFlags }, { libraries: ["z"] }))).toBe(
      "gcc -shared -Wl,-z,relro a.o -O1 -L/u -lz -o out/m",
    );
  });

  test("macros reach the compiler as written, and the Limited API is defined once", () => {
    const macros = [{ name: "A" }, { name: "B", value: '"x y"' }, { name: "C", value: "" }];
    expect(compiled({ limitedApi: [3, 11] }, { macros, undefMacros: ["D"] }).argv).toEqual(
      expect.arrayContaining(["-DPy_LIMITED_API=0x030b0000", "-DA", '-DB="x y"', "-DC=", "-UD"]),
    );
    const own = compiled({ limitedApi: [3, 11] }, { macros: [{ name: "Py_LIMITED_API", value: "3" }] });
    expect(own.argv.filter((arg) => arg.includes("LIMITED"))).toEqual(["-DPy_LIMITED_API=3"]);
  });

  test("names that look like options or response files stay names", () => {
    expect(line(compiled({}, { source: "-x.c", includeDirs: ["-", "=inc"] }))).toMatch(
      /-I\.\/- -I\.\/=inc .* -c \.\/-x\.c/,
    );
    expect(line(linked({}, { inputs: ["@x.o"], runtimeLibraryDirs: ["/a,b"] }))).toMatch(
      /-Xlinker -rpath -Xlinker \/a,b .* \.\/@x\.o/,
    );
  });

  test("folders are renamed in objects, except for a debugger", () => {
    const pathMaps = [["/home/me/p", "."]] as const;
    expect(compiled({}, { pathMaps }).argv).toContain("-ffile-prefix-map=/home/me/p=.");
    expect(line(compiled({ profile: "debug" }, { pathMaps }))).not.toMatch(/-f(file|debug)-prefix-map/);
  });

  test("a shared library has its name, its export list and a relative run path", () => {
    const request = {
      kind: "shared",
      output: "o/libs.so",
      exportFile: "o/s.map",
      relativeRuntimeDirs: [".", "../l"],
    } as const;
    expect(line(linked({}, request))).toContain(
      "-shared -Wl,-soname,libs.so -Wl,--version-script=o/s.map -Wl,-rpath,$ORIGIN -Wl,-rpath,$ORIGIN/../l",
    );
  });

  test("only a program that embeds Python looks into its prefix", () => {
    expect(line(linked({}))).not.toContain("/py");
    expect(line(linked({}, { kind: "executable", embedsPython: true }))).toContain(
      "a.o -L/py/lib -Xlinker -rpath -Xlinker /py/lib -lpython3.11 -ldl",
    );
  });

  test.each(["extension", "static"] as const)("a long line for an %s moves into a response file", (kind) => {
    const { argv, files } = linked({}, { kind, inputs: [...MANY_INPUTS, 'q"\\.o'] });
    expect(argv).toEqual([...(kind === "static" ? ["ar", "rcsD"] : ["gcc"]), "@out/m.rsp"]);
    expect(files?.["out/m.rsp"]).toContain('"build/objects/file 1999.o"\n"q\\"\\\\.o"\n');
  });

  test("a missing C++ compiler stops only C++", async () => {
    const compiler = { ...GCC, missing: { cxx: error("no g++", undefined, "Install it") } };
    expect(compiled({ compiler }).argv[0]).toBe("gcc");
    expect(await refusal(() => compiled({ compiler }, { language: "c++" }))).toBe("no g++ | Install it");
  });
});

describe("macOS", () => {
  const target: Target = {
    ...LINUX,
    format: "macho",
    os: "darwin",
    arch: "x86_64",
    oldest: "10.13",
    libc: undefined,
  };
  const config = {
    CC: "clang",
    CFLAGS: "-O3 -arch i386 -isysroot /Old.sdk -g",
    LDSHARED: "clang -bundle -undefined dynamic_lookup -arch i386",
  };
  const cell: Partial<Cell> = {
    target,
    python: { ...PYTHON, config },
    compiler: { ...GCC, name: "clang", c: ["clang"], cxx: ["clang++"], archiver: ["/usr/bin/libtool"] },
  };
  const aim = "-arch x86_64 -mmacosx-version-min=10.13";

  test("the target, not the Python's own flags, decides the processor", () => {
    expect(line(compiled(cell, { source: "a.m", language: "objective-c" }))).toBe(
      `clang -O3 ${aim} -pipe -I/py/include/python3.11 -MD -MF a.o.d -c a.m -o a.o`,
    );
  });

  test("an extension is a bundle with an export list", () => {
    expect(line(linked(cell, { exportFile: "m.exports", relativeRuntimeDirs: [".."] }))).toBe(
      `clang ${aim} -bundle -undefined dynamic_lookup -Wl,-exported_symbols_list,m.exports -Wl,-rpath,@loader_path/.. -Wl,-headerpad_max_install_names a.o -o out/m`,
    );
    expect(dialectFor(cellWith(cell)).exportList(["PyInit_m"]).text).toBe("_PyInit_m\n");
  });

  test("libraries are found through the run path, and archives carry no time", () => {
    expect(line(linked(cell, { kind: "shared", output: "o/libs.dylib" }))).toContain(
      "-dynamiclib -Wl,-install_name,@rpath/libs.dylib",
    );
    expect(linked(cell, { kind: "static" })).toMatchObject({
      env: { ZERO_AR_DATE: "1" },
      files: { "out/m.list": "a.o\n" },
    });
  });
});

describe("Windows", () => {
  const target: Target = { ...LINUX, format: "pe", os: "windows", libc: "msvc", platformTag: "win_amd64" };
  const python = { ...PYTHON, platform: "win-amd64", config: { LIBDIR: "C:/py/libs" }, includeDirs: ["C:/py/include"] };
  const tools = {
    c: ["cl"],
    cxx: ["cl"],
    linker: ["link"],
    archiver: ["lib"],
    resourceCompiler: ["rc"],
    assembler: ["ml64"],
  };
  const compiler = { ...GCC, ...tools, name: "msvc", version: "19.38.1" } as const;
  const msvc: Partial<Cell> = { target, python, compiler };
  const mingw: Partial<Cell> = { target, python, compiler: { ...GCC, name: "mingw", resourceCompiler: ["windres"] } };

  test("MSVC compiles against the interpreter's C runtime, and reports its headers", () => {
    const command = compiled(msvc, { language: "c++", source: "-a.cpp" });
    expect(line(command)).toBe(
      "cl /nologo /c /W3 /Brepro /bigobj /O2 /MD /DNDEBUG /EHsc -IC:/py/include /sourceDependencies a.o.json /Foa.o /Tp./-a.cpp",
    );
    expect(command.reads).toEqual({ format: "msvc-json", file: "a.o.json" });
    expect(line(compiled({ ...msvc, profile: "debug" }))).toContain("/Od /Z7 /MD -I");
    expect(line(compiled({ ...msvc, python: { ...python, debug: true } }))).toContain("/Od /MDd -I");
    expect(compiled({ ...msvc, compiler: { ...compiler, version: "19.16.2" } }).reads?.format).toBe("show-includes");
  });

  test.each([
    [{}, "python311.lib"],
    [{ limitedApi: [3, 9] }, "python3.lib"],
    [{ python: { ...python, freeThreaded: true, debug: true } }, "python311t_d.lib"],
  ] as [Partial<Cell>, string][])("an extension names its Python's import library: %#", (changes, library) => {
    expect(line(linked({ ...msvc, ...changes }, { exportFile: "m.def" }))).toBe(
      `link /NOLOGO /MACHINE:X64 /OUT:out/m a.o /INCREMENTAL:NO /Brepro /DLL /IMPLIB:out/m.lib /DEF:m.def /IGNORE:4197 /LIBPATH:C:/py/libs ${library}`,
    );
  });

  test("a free-threaded Python is announced by a macro", () => {
    expect(compiled({ ...msvc, python: { ...python, freeThreaded: true } }).argv).toContain("-DPy_GIL_DISABLED=1");
  });

  test("response files follow Windows' quoting", () => {
    const { files } = linked(msvc, { inputs: MANY_INPUTS, libraryDirs: ["C:\\a b\\"], args: ['/X:\\"'] });
    expect(files?.["out/m.rsp"]).toMatch(/^\uFEFF"\/NOLOGO"\r\n/);
    expect(files?.["out/m.rsp"]).toContain('"/LIBPATH:C:\\a b\\\\"\r\n');
    expect(files?.["out/m.rsp"]).toContain('"/X:\\\\\\""\r\n');
  });

  test("resources and MASM go to their own tools, and are refused elsewhere", async () => {
    const resource = { source: "v.rc", language: "resource" } as const;
    expect(line(compiled(msvc, resource))).toBe("rc -IC:/py/include /fo a.o v.rc");
    expect(line(compiled(mingw, resource))).toBe("windres -IC:/py/include -O coff -i v.rc -o a.o");
    expect(compiled(msvc, { source: "x.asm", language: "assembly" }).argv[0]).toBe("ml64");
    expect(await refusal(() => compiled({}, resource))).toContain("sys_platform == 'win32'");
  });

  test("MinGW exports nothing unmarked unless asked, and writes the import library that others link", () => {
    const shared = { kind: "shared", output: "s.dll" } as const;
    expect(line(linked(mingw, shared))).toContain(
      `-Wl,--out-implib,${dialectFor(cellWith(mingw)).linkInput("s.dll")} -Wl,--exclude-all-symbols`,
    );
    expect(line(linked(mingw, { ...shared, exportAll: true }))).toContain("--export-all-symbols");
    expect(line(linked(mingw))).toContain("a.o -LC:/py/libs -lpython311");
  });
});
