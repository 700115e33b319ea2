// Objects compiled with -flto hold no machine code, and list their symbols in a table of the compiler's own.
import { type Bytes, MalformedBinary } from "./bytes.ts";
import type { ObjectSymbol } from "./info.ts";

const GCC_UNDEFINED_KINDS = [2, 3];
const GCC_VISIBILITIES = ["default", "marked", "hidden", "hidden"] as const;

/** Each entry is a name, a COMDAT group, a kind, a visibility, and 12 more bytes. */
export function gccLtoSymbols(table: Bytes): ObjectSymbol[] {
  const symbols: ObjectSymbol[] = [];
  for (let at = 0; at < table.size; ) {
    const fields = table.endOfString(table.endOfString(at) + 1) + 1;
    const visibility = GCC_VISIBILITIES[table.u8(fields + 1)] ?? "default";
    if (!GCC_UNDEFINED_KINDS.includes(table.u8(fields))) symbols.push({ name: table.string(at), visibility });
    at = fields + 14;
  }
  return symbols;
}

const BITCODE_MAGIC = "BC\xc0\xde";
const WRAPPER_MAGIC = "\xde\xc0\x17\x0b";
const STRTAB_BLOCK = 23;
const SYMTAB_BLOCK = 25;
const LLVM_VISIBILITIES = ["default", "hidden", "marked"] as const;
const LLVM_UNDEFINED = 1 << 3;
const LLVM_USED = 1 << 7;
const LLVM_GLOBAL = 1 << 10;
const LLVM_FORMAT_SPECIFIC = 1 << 11;

export function isBitcode(bytes: Bytes): boolean {
  return bytes.startsWith(BITCODE_MAGIC) || bytes.startsWith(WRAPPER_MAGIC);
}

/** A block that holds one blob: 24 bits that define and choose its abbreviation, a length in 6-bit pieces, the bytes. */
function readBlob(block: Bytes): Bytes {
  let bit = 24;
  let length = 0;
  for (let scale = 1, more = true; more; scale *= 32, bit += 6) {
    const piece = (block.u16(bit >> 3) >> (bit & 7)) & 63;
    length += (piece & 31) * scale;
    more = piece > 31;
  }
  return block.slice(Math.ceil(bit / 32) * 4, length);
}

export function bitcodeSymbols(file: Bytes): ObjectSymbol[] {
  const bytes = file.startsWith(WRAPPER_MAGIC) ? file.slice(file.u32(8), file.u32(12)) : file;
  const blocks = new Map<number, Bytes>();
  for (let at = 4; at + 8 <= bytes.size; at += 8 + 4 * bytes.u32(at + 4))
    blocks.set((bytes.u32(at) >> 2) & 0xff, bytes.slice(at + 8, 4 * bytes.u32(at + 4)));
  const [symbolBlock, stringBlock] = [blocks.get(SYMTAB_BLOCK), blocks.get(STRTAB_BLOCK)];
  if (!symbolBlock || !stringBlock) throw new MalformedBinary("it is LLVM bitcode without a symbol table");
  const [symbols, strings] = [readBlob(symbolBlock), readBlob(stringBlock)];
  return symbols.table(symbols.u32(28), symbols.u32(32), 24).flatMap((symbol) => {
    const flags = symbol.u32(20);
    if (!(flags & LLVM_GLOBAL) || flags & (LLVM_UNDEFINED | LLVM_FORMAT_SPECIFIC)) return [];
    const name = strings.slice(symbol.u32(8), symbol.u32(12)).string();
    const declared = LLVM_VISIBILITIES[flags & 3] ?? "default";
    return name ? { name, visibility: declared === "default" && flags & LLVM_USED ? "marked" : declared } : [];
  });
}
