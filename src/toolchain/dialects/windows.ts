// What MSVC and MinGW share.
import { join } from "node:path";
import type { Cell, Dialect, LinkRequest } from "../../model/toolchain.ts";

export const moduleDefinition: Dialect["exportList"] = (symbols) => ({
  extension: ".def",
  // Quoted, since a C name may be a keyword of this format, as `DATA` is.
  text: `EXPORTS\n${symbols.map((name) => `  "${name}"\n`).join("")}`,
});

/** Windows resolves every symbol when it links, so whatever calls Python names its import library. */
export function pythonLibrary({ python, limitedApi, abi3t }: Cell, { kind, embedsPython }: LinkRequest) {
  const version = limitedApi && !embedsPython ? "3" : python.version.slice(0, 2).join("");
  return {
    folder: python.config.LIBDIR || join(python.basePrefix, "libs"),
    name: `python${version}${python.freeThreaded || (abi3t && !embedsPython) ? "t" : ""}${python.debug ? "_d" : ""}`,
    isNeeded: kind === "extension" || embedsPython,
  };
}
