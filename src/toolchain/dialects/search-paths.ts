// Where the compiler and the linker look, in order.
import type { Cell, Compiler } from "../../model/toolchain.ts";
import { type Option, valuesWith } from "../arguments/option.ts";
import { parseArguments } from "../arguments/parse.ts";

type SystemFolders = Pick<Compiler, "systemIncludeDirs" | "systemLibraryDirs">;

/** A folder may come twice: the compiler moves one that `-I` names to its place among the system's. */
export function includeSearchPath(options: readonly Option[], system: SystemFolders, cpath: readonly string[] = []) {
  return [
    ...(options.some(({ effect }) => effect === "forced-include") ? ["."] : []),
    ...valuesWith(options, "quote-dir"),
    ...valuesWith(options, "include-dir"),
    ...cpath,
    ...valuesWith(options, "system-dir"),
    ...system.systemIncludeDirs,
    ...valuesWith(options, "after-dir"),
  ];
}

/** The driver puts its own folders before those that are handed straight to the linker, and the linker's own after. */
export function librarySearchPath(options: readonly Option[], { systemLibraryDirs }: SystemFolders): string[] {
  const given = (handedOn: boolean) =>
    valuesWith(
      options.filter(({ via }) => Boolean(via) === handedOn),
      "library-dir",
    );
  const late = given(true);
  return [...given(false), ...systemLibraryDirs, ...late, ...(late.length > 0 ? systemLibraryDirs : [])];
}

export const speaksMsvc = ({ name }: Compiler) => name === "msvc" || name === "clang-cl";

/** For a first look before anything is planned: response files are not opened. */
export function likelyIncludePath(cell: Cell, includeDirs: readonly string[], args: readonly string[]): string[] {
  const { cpp, c, cxx } = cell.userFlags;
  const options = parseArguments(speaksMsvc(cell.compiler) ? "cl" : "gnu", [...cpp, ...c, ...cxx, ...args]);
  return [...new Set([...includeDirs, ...cell.python.includeDirs, ...includeSearchPath(options, cell.compiler)])];
}

export function likelyLibraryPath(cell: Cell, libraryDirs: readonly string[], args: readonly string[]): string[] {
  const options = parseArguments(speaksMsvc(cell.compiler) ? "link" : "gnu", [...cell.userFlags.link, ...args]);
  return [...new Set([...libraryDirs, ...librarySearchPath(options, cell.compiler)])];
}
