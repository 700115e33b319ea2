import { readFileSync } from "node:fs";
import { DiagnosticError, error } from "../base/diagnostics.ts";
import { archiveMembers, isArchive } from "./ar.ts";
import { Bytes, MalformedBinary } from "./bytes.ts";
import { elfObjectSymbols, isElf, readElf } from "./elf.ts";
import type { BinaryInfo, ObjectSymbol } from "./info.ts";
import { bitcodeSymbols, isBitcode } from "./lto.ts";
import { fatMembers, isFat, isThinMachO, machOObjectSymbols, readMachO } from "./macho.ts";
import { coffSymbols, isCoff, isPe, readPe } from "./pe.ts";

function parse<T>(path: string, content: Buffer, parser: (bytes: Bytes) => T): T {
  try {
    return parser(new Bytes(content));
  } catch (thrown) {
    if (!(thrown instanceof MalformedBinary)) throw thrown;
    const hint = "Check the tool and the options that made this file.";
    throw new DiagnosticError(error(`Cannot read the symbols of ${path}: ${thrown.message}`, { file: path }, hint), 1);
  }
}

/** Describes a shared library, an extension module or a program. */
export function readBinary(path: string, content: Buffer = readFileSync(path)): BinaryInfo {
  return parse(path, content, (bytes) => {
    if (isElf(bytes)) return readElf(bytes);
    if (isPe(bytes)) return readPe(bytes);
    if (isThinMachO(bytes) || isFat(bytes)) return readMachO(bytes);
    throw new MalformedBinary("it is not an ELF, PE or Mach-O file");
  });
}

function objectSymbols(bytes: Bytes): readonly ObjectSymbol[] | undefined {
  if (isElf(bytes)) return elfObjectSymbols(bytes);
  if (isThinMachO(bytes)) return machOObjectSymbols(bytes);
  if (isBitcode(bytes)) return bitcodeSymbols(bytes);
  return isCoff(bytes) ? coffSymbols(bytes).map((name) => ({ name, visibility: "default" })) : undefined;
}

function symbolsOfOneProcessor(bytes: Bytes): readonly ObjectSymbol[] {
  // An archive may hold other things beside objects, which linkers pass over too.
  if (isArchive(bytes)) return archiveMembers(bytes).flatMap((member) => objectSymbols(member) ?? []);
  const symbols = objectSymbols(bytes);
  if (!symbols) throw new MalformedBinary("it is neither an object file nor a static library");
  return symbols;
}

/** The globals that an object file or a static library defines. */
export function definedSymbols(path: string, content: Buffer = readFileSync(path)): ObjectSymbol[] {
  return parse(path, content, (bytes) => (isFat(bytes) ? fatMembers(bytes) : [bytes]).flatMap(symbolsOfOneProcessor));
}
