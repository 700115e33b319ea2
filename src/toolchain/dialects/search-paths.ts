// Where the compiler and the linker look, as far as the command line shows.
import type { Cell } from "../../model/toolchain.ts";

/** The values of an option, whether joined to it or given as the next argument. */
function optionValues(args: readonly string[], option: RegExp): string[] {
  return args.flatMap((arg, index) => {
    const prefix = option.exec(arg)?.[0];
    return prefix === undefined ? [] : arg.slice(prefix.length) || (args[index + 1] ?? []);
  });
}

export function includeSearchPath(cell: Cell, includeDirs: readonly string[], args: readonly string[]): string[] {
  const { cpp, c, cxx } = cell.userFlags;
  const given = (option: RegExp) => optionValues([...cpp, ...c, ...cxx, ...args], option);
  const own = [...given(/^-iquote/), ...includeDirs, ...cell.python.includeDirs, ...given(/^[-/]I/)];
  return [...new Set([...own, ...given(/^-isystem/), ...cell.compiler.systemIncludeDirs, ...given(/^-idirafter/)])];
}

export function librarySearchPath(cell: Cell, libraryDirs: readonly string[], args: readonly string[]): string[] {
  const fromArgs = optionValues([...cell.userFlags.link, ...args], /^(-L|[-/]LIBPATH:|[-/]libpath:)/);
  return [...new Set([...libraryDirs, ...fromArgs, ...cell.compiler.systemLibraryDirs])];
}
