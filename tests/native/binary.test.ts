import { readFileSync } from "node:fs";
import { execa } from "execa";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { DiagnosticError } from "../../src/base/diagnostics.ts";
import { exportableNames } from "../../src/binary/info.ts";
import { definedSymbols, readBinary } from "../../src/binary/read.ts";
import { TestProject } from "../support/project.ts";
import { lacks } from "../support/tools.ts";

const SOURCE = `
int outside(void);
int counter = 1;
static int file_local(void) { return counter; }
#ifndef _WIN32
__attribute__((visibility("hidden"))) int binary_local(void) { return 2; }
#endif
int a_function_with_a_long_name(void) { return file_local() + outside(); }
`;
const DEFINED = ["a_function_with_a_long_name", "counter"];

const exportable = (path: string) => exportableNames(definedSymbols(path));

/** Runs each line in a scratch folder that holds lib.c and outside.c. */
async function make(...lines: string[]): Promise<TestProject> {
  const folder = new TestProject({ "lib.c": SOURCE, "outside.c": "int outside(void) { return 3; }\n" });
  for (const [program = "", ...args] of lines.map((line) => line.split(" ")))
    await execa(program, args, { cwd: folder.root });
  return folder;
}

/** Whatever is done to a real file, the reader answers or gives a diagnostic. */
function survivesDamage(path: string, read: (path: string, content: Buffer) => unknown): void {
  const whole = readFileSync(path);
  const place = fc.oneof(
    fc.nat(Math.min(whole.length, 512) - 1),
    fc.nat(Math.min(whole.length, 2048) - 1).map((back) => whole.length - 1 - back),
    fc.nat(whole.length - 1),
  );
  const edits = fc.array(fc.tuple(place, fc.oneof(fc.constantFrom(0, 255), fc.nat(255))), {
    maxLength: 24,
    size: "max",
  });
  const property = fc.property(edits, fc.option(fc.nat(whole.length), { freq: 2 }), (changes, length) => {
    const damaged = Buffer.from(whole);
    for (const [at, value] of changes) damaged[at] = value;
    try {
      read(path, damaged.subarray(0, length ?? whole.length));
    } catch (thrown) {
      expect(thrown).toBeInstanceOf(DiagnosticError);
    }
  });
  fc.assert(property, { seed: 5, numRuns: 400 });
}

describe.skipIf(process.platform !== "linux")("this machine's ELF files", () => {
  it.skipIf(lacks("gcc"))("gives exports, libraries, versions, run paths and the loader", async () => {
    const folder = await make("gcc -c -fPIC lib.c outside.c", "ar rc libboth.a lib.o outside.o");
    folder.write({
      "main.c": '#include <stdio.h>\nint outside(void);\nint main(void) { puts(""); return outside(); }\n',
      versions: "V1 { global: outside; local: *; };\n",
    });
    const gcc = (line: string) => execa("gcc", line.split(" "), { cwd: folder.root });
    await gcc("-shared outside.o -o liboutside.so -Wl,--version-script=versions");
    await gcc("main.c -o main -L. -loutside -Wl,-rpath,$ORIGIN/a:/b");

    expect(readBinary(folder.path("liboutside.so")).exports).toEqual(["outside"]);
    const program = readBinary(folder.path("main"));
    expect(program.needed[0]).toBe("liboutside.so");
    expect(program.symbolVersions["liboutside.so"]).toEqual(["V1"]);
    expect(program.imports).toEqual(expect.arrayContaining(["outside", "puts"]));
    expect(program.runpaths).toEqual(["$ORIGIN/a", "/b"]);
    expect(program.interpreter).toMatch(/^\/.*ld/);
    expect(exportable(folder.path("libboth.a"))).toEqual([...DEFINED, "outside"]);
    survivesDamage(folder.path("main"), readBinary);
    survivesDamage(folder.path("libboth.a"), definedSymbols);
  });

  it.for(["gcc", "clang"])("finds the symbols of an object made by %s -flto", async (compiler, { skip }) => {
    skip(lacks(compiler));
    const folder = await make(`${compiler} -flto -c lib.c`);
    expect(exportable(folder.path("lib.o"))).toEqual(DEFINED);
    survivesDamage(folder.path("lib.o"), definedSymbols);
  });
});

describe.skipIf(lacks("clang", "ld.lld", "lld-link", "llvm-ar"))("other platforms' files", () => {
  it.each([
    ["i686-linux-gnu", "i686"],
    ["aarch64-linux-gnu", "aarch64"],
    ["powerpc-linux-gnu", "ppc"],
    ["powerpc64-linux-gnu", "ppc64"],
  ])("reads ELF for %s", async (triple, arch) => {
    const folder = await make(`clang --target=${triple} -fPIC -c lib.c`, "ld.lld -shared lib.o -o lib.so -rpath /x");
    expect(exportable(folder.path("lib.o"))).toEqual(DEFINED);
    expect(readBinary(folder.path("lib.so"))).toMatchObject({
      format: "elf",
      arch,
      exports: DEFINED,
      imports: ["outside"],
      runpaths: ["/x"],
    });
  });

  it.each(["x86_64", "i686"])("reads COFF and PE for %s", async (arch) => {
    const folder = await make(
      `clang --target=${arch}-pc-windows-msvc -c lib.c outside.c`,
      "llvm-ar rc both.lib lib.o outside.o",
      "lld-link /dll /noentry outside.o /export:outside /out:outside.dll",
      "lld-link /dll /noentry lib.o outside.lib /export:counter /export:a_function_with_a_long_name /out:lib.dll",
    );
    expect(exportable(folder.path("both.lib"))).toEqual([...DEFINED, "outside"]);
    expect(readBinary(folder.path("lib.dll"))).toMatchObject({
      format: "pe",
      arch,
      exports: DEFINED,
      imports: ["outside"],
      needed: ["outside.dll"],
    });
    survivesDamage(folder.path("lib.o"), definedSymbols);
    survivesDamage(folder.path("lib.dll"), readBinary);
  });

  it("reads Mach-O objects, archives, bundles and fat files", async () => {
    const link = (arch: string, os: string) =>
      `ld.lld -flavor darwin -arch ${arch} -platform_version macos ${os} ${os}`;
    const folder = await make(
      ...Object.entries({ x86_64: "10.15", arm64: "11.0" }).flatMap(([arch, os]) => [
        `clang --target=${arch}-apple-macos${os} -c lib.c outside.c`,
        `${link(arch, os)} -dylib outside.o -install_name @rpath/liboutside.dylib -o liboutside.dylib`,
        `${link(arch, os)} -bundle lib.o liboutside.dylib -undefined dynamic_lookup -rpath @loader_path -o ${arch}.so`,
      ]),
      "llvm-ar rc --format=darwin libboth.a lib.o outside.o",
    );
    expect(exportable(folder.path("libboth.a"))).toEqual([...DEFINED, "outside"]);
    const common = {
      format: "macho",
      exports: DEFINED,
      needed: ["@rpath/liboutside.dylib"],
      runpaths: ["@loader_path"],
    };
    expect(readBinary(folder.path("arm64.so"))).toMatchObject({ ...common, arch: "arm64", minimumOs: "11.0" });

    const [first, second] = [readFileSync(folder.path("x86_64.so")), readFileSync(folder.path("arm64.so"))];
    const words = [
      0xcafebabe,
      2,
      0x01000007,
      3,
      48,
      first.length,
      0,
      0x0100000c,
      0,
      48 + first.length,
      second.length,
      0,
    ];
    const header = Buffer.from(words.map((word) => word.toString(16).padStart(8, "0")).join(""), "hex");
    folder.write({ "fat.so": Buffer.concat([header, first, second]) });
    expect(readBinary(folder.path("fat.so"))).toMatchObject({ ...common, arch: "universal2", minimumOs: "10.15" });
    survivesDamage(folder.path("fat.so"), readBinary);
    survivesDamage(folder.path("libboth.a"), definedSymbols);
  });
});

it("refuses a fat file whose entries all repeat one large part", () => {
  const count = 20_000;
  const file = Buffer.alloc(8 + count * 20 + 400_000);
  const start = 8 + count * 20;
  file.writeUInt32BE(0xcafebabe, 0);
  file.writeUInt32BE(count, 4);
  for (let entry = 8; entry < start; entry += 20) {
    file.writeUInt32BE(start, entry + 8);
    file.writeUInt32BE(400_000, entry + 12);
  }
  file.writeUInt32LE(0xfeedfacf, start);
  file.writeUInt32LE(40_000, start + 16);
  for (let command = 0; command < 40_000; command++) file.writeUInt32LE(8, start + 36 + command * 8);
  expect(() => readBinary("big.so", file)).toThrow(/same bytes over and over/);
});
