// Windows: PE images, and the COFF objects that they are linked from.
import { type Bytes, MalformedBinary } from "./bytes.ts";
import { type BinaryInfo, sortedSet } from "./info.ts";

const I386 = 0x14c;
const ARCHES: Record<number, string> = { [I386]: "i686", 452: "armv7l", 34404: "x86_64", 43620: "aarch64" };
const PE32_PLUS = 0x20b;
const EXPORT_DIRECTORY = 0;
const IMPORT_DIRECTORY = 1;
const STORAGE_EXTERNAL = 2;
/** The class of a `/bigobj` object, as its first four bytes read. */
const BIG_OBJECT_CLASS = 0xd1baa1c7;

/** What compilers define for their own use: references, import thunks, pooled constants. */
const COMPILER_MADE = /^(\.|__imp_|\?\?_C@|__(real|xmm|ymm|zmm)@|__IMPORT_DESCRIPTOR_|__NULL_IMPORT_DESCRIPTOR|\x7f)/;

export function isPe(bytes: Bytes): boolean {
  return bytes.startsWith("MZ");
}

/** Records up to the first whose key is zero. */
function untilZero(bytes: Bytes, size: number, key: (record: Bytes) => number): Bytes[] {
  const records: Bytes[] = [];
  for (let record = bytes.slice(0, size); key(record) !== 0; record = bytes.slice(records.length * size, size))
    records.push(record);
  return records;
}

export function readPe(bytes: Bytes): BinaryInfo {
  const header = bytes.slice(bytes.u32(0x3c));
  if (!header.startsWith("PE\0\0")) throw new MalformedBinary("it has no PE header");
  const optional = header.slice(24, header.u16(20));
  const wide = optional.u16(0) === PE32_PLUS;
  const directories = optional.slice(wide ? 112 : 96).records(8);
  const sections = header.table(24 + optional.size, header.u16(6), 40);

  const at = (address: number): Bytes => {
    const section = sections.find((one) => address >= one.u32(12) && address < one.u32(12) + one.u32(16));
    if (!section) throw new MalformedBinary("it points outside its sections");
    return bytes.slice(section.u32(20) + address - section.u32(12));
  };
  const directory = (index: number) => {
    const address = directories[index]?.u32(0);
    return address ? at(address) : undefined;
  };

  const exported = directory(EXPORT_DIRECTORY);
  const exportNames = exported?.u32(24) ? at(exported.u32(32)).table(0, exported.u32(24), 4) : [];
  const imported = directory(IMPORT_DIRECTORY);
  const libraries = imported ? untilZero(imported, 20, (library) => library.u32(12)) : [];
  const isByName = (thunk: Bytes) => thunk.u8(thunk.size - 1) < 0x80;
  const readImports = (library: Bytes) =>
    untilZero(at(library.u32(0) || library.u32(16)), wide ? 8 : 4, (thunk) => thunk.u32(0))
      .filter(isByName)
      .map((thunk) => at(thunk.u32(0)).string(2));

  return {
    format: "pe",
    arch: ARCHES[header.u16(4)] ?? `machine${header.u16(4)}`,
    exports: sortedSet(exportNames.map((name) => at(name.u32(0)).string())),
    imports: sortedSet(libraries.flatMap(readImports)),
    needed: libraries.map((library) => at(library.u32(12)).string()),
    unbound: [],
    symbolVersions: {},
    runpaths: [],
  };
}

const hasExtendedHeader = (bytes: Bytes) => bytes.startsWith("\0\0\xff\xff");

export function isCoff(bytes: Bytes): boolean {
  return hasExtendedHeader(bytes) || (bytes.size >= 20 && bytes.u16(0) in ARCHES);
}

export function coffSymbols(bytes: Bytes): string[] {
  const big = hasExtendedHeader(bytes);
  // An import library's members define nothing of their own.
  if (big && bytes.u16(4) === 0) return [];
  if (big && bytes.u32(12) !== BIG_OBJECT_CLASS)
    throw new MalformedBinary("it was compiled with /GL, which leaves no symbol table");
  const [machine, start, count, size] = big
    ? [bytes.u16(6), bytes.u32(48), bytes.u32(52), 20]
    : [bytes.u16(0), bytes.u32(8), bytes.u32(12), 18];
  const strings = bytes.slice(start + count * size);
  const names: string[] = [];
  let auxiliary = 0;
  for (const symbol of bytes.table(start, count, size)) {
    if (auxiliary-- > 0) continue;
    auxiliary = symbol.u8(size - 1);
    // A symbol with a value but no section is a common one, which the linker allocates.
    const defined = (big ? symbol.u32(12) : symbol.u16(12)) !== 0 || symbol.u32(8) !== 0;
    if (!defined || symbol.u8(size - 2) !== STORAGE_EXTERNAL) continue;
    const name = symbol.u32(0) === 0 ? strings.string(symbol.u32(4)) : symbol.slice(0, 8).string();
    if (!COMPILER_MADE.test(name)) names.push(machine === I386 ? name.replace(/^_/, "") : name);
  }
  return names;
}
