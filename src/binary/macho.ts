import { type Bytes, MalformedBinary } from "./bytes.ts";
import { type BinaryInfo, exportableNames, type ObjectSymbol, sortedSet } from "./info.ts";

const LC_SYMTAB = 0x2;
const LC_VERSION_MIN_MACOSX = 0x24;
const LC_BUILD_VERSION = 0x32;
const LC_RPATH = 0x8000001c;
/** Plain, lazy, weak, re-exported and upward. */
const LOADS_LIBRARY = [0xc, 0x20, 0x80000018, 0x8000001f, 0x80000023];
const N_STAB = 0xe0;
const N_PEXT = 0x10;
const N_TYPE = 0x0e;
const N_EXT = 0x01;
const N_NO_DEAD_STRIP = 0x20;
const N_WEAK_REF = 0x40;
const DYNAMIC_LOOKUP_ORDINAL = 0xfe;
const MH_TWOLEVEL = 0x80;

const ARCHES: Record<number, string> = {
  7: "i386",
  18: "ppc",
  16777223: "x86_64",
  16777228: "arm64",
  16777234: "ppc64",
};

interface Slice {
  readonly arch: string;
  readonly defined: readonly ObjectSymbol[];
  readonly imports: readonly string[];
  readonly unbound: readonly string[];
  readonly needed: readonly string[];
  readonly runpaths: readonly string[];
  /** Major, minor and patch, packed as 16, 8 and 8 bits. */
  readonly minimumOs: readonly number[];
}

function detectByteOrder(bytes: Bytes): "big" | "little" | undefined {
  if (bytes.startsWith("\xcf\xfa\xed\xfe") || bytes.startsWith("\xce\xfa\xed\xfe")) return "little";
  return bytes.startsWith("\xfe\xed\xfa\xcf") || bytes.startsWith("\xfe\xed\xfa\xce") ? "big" : undefined;
}

export function isThinMachO(bytes: Bytes): boolean {
  return detectByteOrder(bytes) !== undefined;
}

export function isFat(bytes: Bytes): boolean {
  return bytes.startsWith("\xca\xfe\xba\xbe") || bytes.startsWith("\xca\xfe\xba\xbf");
}

/** One file for each processor: a binary, an object or an archive. */
export function fatMembers(file: Bytes): Bytes[] {
  const header = file.endian("big");
  const wide = header.u8(3) === 0xbf;
  return header
    .table(8, header.u32(4), wide ? 32 : 20)
    .map((entry) => (wide ? file.slice(entry.u64(8), entry.u64(16)) : file.slice(entry.u32(8), entry.u32(12))));
}

function loadCommands(bytes: Bytes, wide: boolean): Bytes[] {
  const commands: Bytes[] = [];
  for (let at = wide ? 32 : 28; commands.length < bytes.u32(16); at += bytes.u32(at + 4)) {
    if (bytes.u32(at + 4) < 8) throw new MalformedBinary("a load command is too short");
    commands.push(bytes.slice(at, bytes.u32(at + 4)));
  }
  return commands;
}

function readSlice(file: Bytes): Slice {
  const order = detectByteOrder(file);
  if (!order) throw new MalformedBinary("a part of it is not Mach-O");
  const bytes = file.endian(order);
  const wide = bytes.u32(0) === 0xfeedfacf;
  const commands = loadCommands(bytes, wide);
  const ofKind = (...kinds: number[]) => commands.filter((command) => kinds.includes(command.u32(0)));
  const readPath = (command: Bytes) => command.string(command.u32(8));

  const defined: ObjectSymbol[] = [];
  const imports: string[] = [];
  // In a flat namespace nothing shows which imports the linker found, so none counts as unbound.
  const twoLevel = Boolean(bytes.u32(24) & MH_TWOLEVEL);
  const unbound: string[] = [];
  for (const table of ofKind(LC_SYMTAB)) {
    const strings = bytes.slice(table.u32(16), table.u32(20));
    for (const symbol of bytes.table(table.u32(8), table.u32(12), wide ? 16 : 12)) {
      const type = symbol.u8(4);
      if (type & N_STAB || !(type & N_EXT)) continue;
      const name = strings.string(symbol.u32(0)).replace(/^_/, "");
      const visibility = type & N_PEXT ? "hidden" : symbol.u16(6) & N_NO_DEAD_STRIP ? "marked" : "default";
      // An undefined symbol with a value is a common one, which the linker allocates.
      if (type & N_TYPE || (wide ? symbol.u64(8) : symbol.u32(8))) defined.push({ name, visibility });
      else if (!(symbol.u16(6) & N_WEAK_REF)) {
        imports.push(name);
        if (twoLevel && symbol.u16(6) >> 8 === DYNAMIC_LOOKUP_ORDINAL) unbound.push(name);
      }
    }
  }
  return {
    arch: ARCHES[bytes.u32(4)] ?? `cpu${bytes.u32(4)}`,
    defined,
    imports,
    unbound,
    needed: ofKind(...LOADS_LIBRARY).map(readPath),
    runpaths: ofKind(LC_RPATH).map(readPath),
    minimumOs: [
      ...ofKind(LC_BUILD_VERSION).map((command) => command.u32(12)),
      ...ofKind(LC_VERSION_MIN_MACOSX).map((command) => command.u32(8)),
    ],
  };
}

/** A fat file is described by the union of its parts. */
export function readMachO(bytes: Bytes): BinaryInfo {
  const slices = (isFat(bytes) ? fatMembers(bytes) : [bytes]).map(readSlice);
  if (slices.length === 0) throw new MalformedBinary("it is a fat file with nothing in it");
  const arch = sortedSet(slices.map((slice) => slice.arch)).join("+");
  const [lowest] = slices.flatMap((slice) => slice.minimumOs).sort((a, b) => a - b);
  return {
    format: "macho",
    arch: arch === "arm64+x86_64" ? "universal2" : arch,
    exports: exportableNames(slices.flatMap((slice) => slice.defined)),
    imports: sortedSet(slices.flatMap((slice) => slice.imports)),
    unbound: sortedSet(slices.flatMap((slice) => slice.unbound)),
    needed: [...new Set(slices.flatMap((slice) => slice.needed))],
    symbolVersions: {},
    runpaths: [...new Set(slices.flatMap((slice) => slice.runpaths))],
    ...(lowest !== undefined && { minimumOs: `${lowest >>> 16}.${(lowest >> 8) & 0xff}` }),
  };
}

export function machOObjectSymbols(bytes: Bytes): readonly ObjectSymbol[] {
  return readSlice(bytes).defined;
}
