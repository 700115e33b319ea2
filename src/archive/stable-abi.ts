// Which Pythons a wheel that was meant for the stable ABI really serves.
import type { BinaryInfo } from "../binary/info.ts";
import type { Cell } from "../model/toolchain.ts";
import joined from "./stable-abi.json" with { type: "json" };

/** Something in the wheel, and the oldest minor version of Python 3 that it suits. None: only the one it was built for. */
export interface AbiNeed {
  readonly cause: string;
  readonly minor?: number;
}

type Module = Pick<BinaryInfo, "imports" | "exports"> & { readonly installPath: string };

const NEWEST_KNOWN = Math.max(...Object.keys(joined).map(Number));

export function symbolNeeds(modules: readonly Module[], oldest: number): AbiNeed[] {
  const since = new Map(
    Object.entries(joined).flatMap(([minor, names]) => names.split(" ").map((name) => [name, Number(minor)] as const)),
  );
  const own = new Set(modules.flatMap(({ exports }) => exports));
  return modules.flatMap(({ installPath, imports }) =>
    imports
      .filter((name) => /^_?Py/.test(name) && !own.has(name) && (since.has(name) || oldest <= NEWEST_KNOWN))
      .map((name) => {
        const minor = since.get(name);
        const standing = minor ? `joined the stable ABI in Python 3.${minor}` : "is not in the stable ABI";
        return { cause: `${installPath} uses ${name}, which ${standing}`, minor };
      }),
  );
}

/** What a compiler's command line leaves a macro at. */
function lastValue(name: string, args: readonly string[]): string | undefined {
  const option = new RegExp(`(?:^|,)[-/]([DU]) ?${name}(?:[=#]([^,]*)|(?=,|$))`, "g");
  const words = args.map((arg, index) => (/^[-/][DU]$/.test(arg) ? arg + args[index + 1] : arg));
  const [, kind, value = "1"] = words.flatMap((word) => [...word.matchAll(option)]).at(-1) ?? [];
  return kind === "D" ? value : undefined;
}

/** A project's own macros and flags come after pyxbuild's, and so can raise the version or remove it. */
export function macroNeeds(
  { abi3t }: Cell,
  compiles: readonly { file: string; arguments: readonly string[] }[],
): AbiNeed[] {
  const names = ["Py_LIMITED_API", ...(abi3t ? ["Py_TARGET_ABI3T"] : [])];
  return compiles.flatMap(({ file, arguments: args }) =>
    // A line that was too long has gone into a file; the symbols still tell.
    args.length <= 2 || !args.some((arg) => arg.includes("Py_LIMITED_API"))
      ? []
      : names.flatMap((name): AbiNeed[] => {
          const value = lastValue(name, args);
          if (value === undefined) return [{ cause: `${file} is compiled without ${name}` }];
          const number = Number(value.replace(/[()uUlL]/g, ""));
          const cause = `${file} is compiled with ${name}=${value}`;
          return Number.isNaN(number) ? [] : [{ cause, minor: (number >> 16) & 0xff }];
        }),
  );
}

/** The one that asks for most, if that is more than `oldest`. */
export function strictestNeed(needs: readonly AbiNeed[], oldest: number): AbiNeed | undefined {
  const rank = ({ minor = Number.MAX_SAFE_INTEGER }: AbiNeed) => minor;
  return needs.filter((need) => rank(need) > oldest).sort((a, b) => rank(b) - rank(a))[0];
}
