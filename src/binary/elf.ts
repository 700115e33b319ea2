import { type Bytes, MalformedBinary } from "./bytes.ts";
import { type BinaryInfo, type ObjectSymbol, sortedSet } from "./info.ts";
import { gccLtoSymbols } from "./lto.ts";

const SHT_SYMTAB = 2;
const SHT_DYNAMIC = 6;
const SHT_DYNSYM = 11;
const SHT_GNU_VERDEF = 0x6ffffffd;
const SHT_GNU_VERNEED = 0x6ffffffe;
const SHT_GNU_VERSYM = 0x6fffffff;
const VER_NDX_GLOBAL = 1;
const SHN_UNDEF = 0;
const SHN_ABS = 0xfff1;
const SHN_XINDEX = 0xffff;
const STB_LOCAL = 0;
const STB_WEAK = 2;
const DT_NEEDED = 1;
const DT_RPATH = 15;
const DT_RUNPATH = 29;
const PT_INTERP = 3;

/** Default, internal, hidden and protected. */
const VISIBILITIES = ["default", "hidden", "hidden", "marked"] as const;

interface Section {
  readonly nameOffset: number;
  readonly type: number;
  readonly offset: number;
  readonly size: number;
  readonly link: number;
  readonly info: number;
}

interface GlobalSymbol extends ObjectSymbol {
  /** In its table. */
  readonly index: number;
  readonly section: number;
  readonly weak: boolean;
}

class Elf {
  readonly bytes: Bytes;
  readonly wide: boolean;
  readonly bigEndian: boolean;
  readonly sections: readonly Section[];

  constructor(bytes: Bytes) {
    this.wide = bytes.u8(4) === 2;
    this.bigEndian = bytes.u8(5) === 2;
    this.bytes = bytes.endian(this.bigEndian ? "big" : "little");
    const start = this.word(this.bytes, 32, 40);
    if (start === 0) throw new MalformedBinary("its section table has been stripped");
    // With 65,280 sections or more, the first one holds the count.
    const count = this.half(48, 60) || this.#section(this.bytes.slice(start)).size;
    this.sections = this.bytes.table(start, count, this.half(46, 58)).map((header) => this.#section(header));
  }

  /** An address-sized field, which sits at one offset in 32-bit files and at another in 64-bit ones. */
  word(record: Bytes, narrow: number, wide: number): number {
    return this.wide ? record.u64(wide) : record.u32(narrow);
  }

  /** A 16-bit field of the file's header. */
  half(narrow: number, wide: number): number {
    return this.bytes.u16(this.wide ? wide : narrow);
  }

  content(section: Section | undefined): Bytes {
    if (!section) throw new MalformedBinary("it refers to a section that it lacks");
    return this.bytes.slice(section.offset, section.size);
  }

  /** The first section of a type, with the string table that it uses. */
  find(type: number): { content: Bytes; strings: Bytes; count: number } | undefined {
    const section = this.sections.find((candidate) => candidate.type === type);
    if (!section) return undefined;
    return { content: this.content(section), strings: this.content(this.sections[section.link]), count: section.info };
  }

  globals(tableType: number): GlobalSymbol[] {
    const table = this.find(tableType);
    const at = this.wide ? 4 : 12;
    return (table?.content.records(this.wide ? 24 : 16) ?? [])
      .map((entry, index) => ({ entry, index }))
      .filter(({ entry }) => entry.u8(at) >> 4 !== STB_LOCAL)
      .map(({ entry, index }) => ({
        index,
        name: table?.strings.string(entry.u32(0)) ?? "",
        section: entry.u16(at + 2),
        weak: entry.u8(at) >> 4 === STB_WEAK,
        visibility: VISIBILITIES[entry.u8(at + 1) & 3] ?? "default",
      }));
  }

  #section(header: Bytes): Section {
    return {
      nameOffset: header.u32(0),
      type: header.u32(4),
      offset: this.word(header, 16, 24),
      size: this.word(header, 20, 32),
      link: header.u32(this.wide ? 40 : 24),
      info: header.u32(this.wide ? 44 : 28),
    };
  }
}

function readArch({ bytes, wide, bigEndian }: Elf): string {
  const names: Record<number, string> = {
    3: "i686",
    8: `mips${wide ? "64" : ""}${bigEndian ? "" : "el"}`,
    20: "ppc",
    21: bigEndian ? "ppc64" : "ppc64le",
    22: wide ? "s390x" : "s390",
    40: "armv7l",
    62: wide ? "x86_64" : "x32",
    183: "aarch64",
    243: wide ? "riscv64" : "riscv32",
    258: "loongarch64",
  };
  return names[bytes.u16(18)] ?? `machine${bytes.u16(18)}`;
}

/** Records that each give the distance to the next. */
function chain(first: Bytes, count: number, nextField: number): Bytes[] {
  const records: Bytes[] = [];
  for (let record = first; records.length < count; record = record.slice(record.u32(nextField))) {
    records.push(record);
    if (record.u32(nextField) === 0) break;
  }
  return records;
}

function versionsNeeded(elf: Elf): Record<string, string[]> {
  const table = elf.find(SHT_GNU_VERNEED);
  if (!table) return {};
  return Object.fromEntries(
    chain(table.content, table.count, 12).map((library) => [
      table.strings.string(library.u32(4)),
      sortedSet(
        chain(library.slice(library.u32(8)), library.u16(2), 12).map((one) => table.strings.string(one.u32(8))),
      ),
    ]),
  );
}

function versionsDefined(elf: Elf): Set<string> {
  const table = elf.find(SHT_GNU_VERDEF);
  if (!table) return new Set();
  return new Set(chain(table.content, table.count, 16).map((one) => table.strings.string(one.u32(one.u32(12)))));
}

function dynamicStrings(elf: Elf, ...tags: number[]): string[] {
  const table = elf.find(SHT_DYNAMIC);
  if (!table) return [];
  return table.content
    .records(elf.wide ? 16 : 8)
    .filter((entry) => tags.includes(elf.word(entry, 0, 0)))
    .map((entry) => table.strings.string(elf.word(entry, 4, 8)));
}

function readInterpreter(elf: Elf): string | undefined {
  const segments = elf.bytes.table(elf.word(elf.bytes, 28, 32), elf.half(44, 56), elf.half(42, 54));
  const segment = segments.find((header) => header.u32(0) === PT_INTERP);
  return segment && elf.bytes.string(elf.word(segment, 4, 8));
}

const isExportable = (symbol: GlobalSymbol) => symbol.section !== SHN_UNDEF && symbol.visibility !== "hidden";

export function isElf(bytes: Bytes): boolean {
  return bytes.startsWith("\x7fELF");
}

export function readElf(bytes: Bytes): BinaryInfo {
  const elf = new Elf(bytes);
  const symbols = elf.globals(SHT_DYNSYM);
  const versions = versionsDefined(elf);
  const namesVersion = (symbol: GlobalSymbol) => symbol.section === SHN_ABS && versions.has(symbol.name);
  const interpreter = readInterpreter(elf);
  const imports = symbols.filter((one) => one.section === SHN_UNDEF && !one.weak);
  const versionIndexes = elf.find(SHT_GNU_VERSYM)?.content;
  const isVersioned = ({ index }: GlobalSymbol) => (versionIndexes?.u16(2 * index) ?? 0) > VER_NDX_GLOBAL;
  return {
    format: "elf",
    arch: readArch(elf),
    exports: sortedSet(symbols.filter((one) => isExportable(one) && !namesVersion(one)).map(({ name }) => name)),
    imports: sortedSet(imports.map(({ name }) => name)),
    unbound: sortedSet(imports.filter((one) => !isVersioned(one)).map(({ name }) => name)),
    needed: dynamicStrings(elf, DT_NEEDED),
    symbolVersions: versionsNeeded(elf),
    runpaths: dynamicStrings(elf, DT_RPATH, DT_RUNPATH).flatMap((list) => list.split(":")),
    ...(interpreter && { interpreter }),
  };
}

export function elfObjectSymbols(bytes: Bytes): ObjectSymbol[] {
  const elf = new Elf(bytes);
  const symbols = elf.globals(SHT_SYMTAB).filter(({ section }) => section !== SHN_UNDEF);
  if (!symbols.some(({ name }) => name === "__gnu_lto_slim")) return symbols;
  const index = elf.half(50, 62);
  const sectionNames = elf.content(elf.sections[index === SHN_XINDEX ? (elf.sections[0]?.link ?? 0) : index]);
  return elf.sections
    .filter((section) => sectionNames.string(section.nameOffset).startsWith(".gnu.lto_.symtab"))
    .flatMap((section) => gccLtoSymbols(elf.content(section)));
}
