import type { Cell, Dialect } from "../../model/toolchain.ts";
import { elfDialect } from "./elf.ts";
import { machoDialect } from "./macho.ts";
import { mingwDialect } from "./mingw.ts";
import { msvcDialect } from "./msvc.ts";

export function dialectFor(cell: Cell): Dialect {
  if (cell.target.format === "elf") return elfDialect(cell);
  if (cell.target.format === "macho") return machoDialect(cell);
  return cell.compiler.name === "msvc" || cell.compiler.name === "clang-cl" ? msvcDialect(cell) : mingwDialect(cell);
}
