import type { Unit } from "../model/sources.ts";

/** An export list cannot bring back a symbol that the compiler has hidden. */
export function hidesSymbols({ settings }: Unit): boolean {
  return (settings.visibility ?? "hidden") === "hidden" && settings.exportSymbols.length === 0;
}
