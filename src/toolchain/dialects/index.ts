import type { Cell, Dialect } from "../../model/toolchain.ts";
import { elfDialect } from "./elf.ts";

export { languageOf } from "./languages.ts";

export function dialectFor(cell: Cell): Dialect {
  return elfDialect(cell);
}
