import { expect, it } from "vitest";
import type { Cell, FortranCompiler } from "../../src/model/toolchain.ts";
import { fixedWidth, scanFortran } from "../../src/sources/scan/fortran-text.ts";
import { parseArguments } from "../../src/toolchain/arguments/parse.ts";
import { fortranCompile } from "../../src/toolchain/dialects/fortran.ts";

const summary = (source: string, text: string, args: string[] = []) => {
  const { provides, uses, includes } = scanFortran(text, fixedWidth(source, args));
  return [provides.join(), uses.map(({ name }) => name).join(), includes.join()].join("|");
};

it.each([
  ["a.f90", "MODULE Geo ! use no\n  USE a; use :: b, only: x\nend module", "geo|a,b|"],
  ["a.f90", "use, intrinsic :: iso_c_binding\nuse, non_intrinsic :: mine", "|mine|"],
  ["a.f90", "module procedure f\nmodule subroutine s\nuse = 3\nuser(1) = 2\nmodule = 1", "||"],
  ["a.f90", "use &\n  ! between\n  & lo&\n  &ng\r\nmodule &\n m", "m|long|"],
  ["a.f90", "print *, 'a; use no ! '; use yes", "|yes|"],
  ["a.f90", "submodule (a) b\nsubmodule (a:b) c", "a@b,a@c|a,a@b|"],
  ["a.F90", "#include \"a.h\"\n# include <b.h>\n  INCLUDE 'It.inc' ! why\n!$ use omp_lib", "|omp_lib|a.h,b.h,It.inc"],
  ["a.f", "C     USE NO\n*     USE NO\n      USE\n     1  A\n\tUSE B\nC$    USE C", "|a,b,c|"],
  ["a.f", `${"      MODULE M".padEnd(72)}SEQ00010\n     INCLUDE 'x'`, "m||x"],
])("reads %s %j", (source, text, expected) => {
  expect(summary(source, text)).toBe(expected);
});

it("takes the form and the width from the arguments", () => {
  expect(summary("a.f", "use a", ["-ffree-form"])).toBe("|a|");
  expect(summary("a.f90", `${"      use".padEnd(80)}a`, ["-ffixed-form", "-ffixed-line-length-none"])).toBe("|a|");
});

it.each([
  ["flang", "a.f90", "flang -O3 -fPIC -Iinc -g -J mods -c a.f90 -o a.o"],
  ["flang", "a.F90", "flang -O3 -fPIC -DN=1 -Iinc -g -J mods -c a.F90 -o a.o"],
  [
    "gfortran",
    "a.F",
    "gfortran -O3 -fPIC -Wno-missing-include-dirs -DN=1 -Iinc -g -J mods -MD -MF a.o.d -c a.F -o a.o",
  ],
] as const)("writes the line of %s for %s, and understands it", (name, source, expected) => {
  const userFlags = { c: [], cxx: [], cpp: [], link: [] };
  const cell = { profile: "release", target: { format: "elf" }, compiler: { env: {} }, userFlags } as unknown as Cell;
  const fortran = { name, command: [name], userFlags: ["-g"] } as unknown as FortranCompiler;
  const { argv } = fortranCompile(cell, fortran, {
    ...{ source, object: "a.o", language: "fortran", moduleDir: "mods", includeDirs: ["inc"], args: [] },
    ...{ macros: [{ name: "N", value: "1" }], undefMacros: [], hideSymbols: true, pathMaps: [] },
  });
  expect(argv.join(" ")).toBe(expected);
  expect(parseArguments("gnu", argv.slice(1)).filter(({ effect }) => effect.startsWith("unknown"))).toEqual([]);
});
