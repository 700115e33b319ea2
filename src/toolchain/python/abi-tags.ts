import type { TargetPython } from "../../model/toolchain.ts";

const SHORT_NAMES: Record<string, string> = { cpython: "cp", pypy: "pp" };

/** The first part of a wheel's tag: `cp311`, `pp310`. */
export function interpreterTag({ implementation, version }: TargetPython): string {
  return `${SHORT_NAMES[implementation] ?? implementation}${version[0]}${version[1]}`;
}

/** The second: `cp313t`, `pypy310_pp73`. */
export function abiTag(python: TargetPython): string {
  if (python.implementation === "cpython")
    return `${interpreterTag(python)}${python.freeThreaded ? "t" : ""}${python.debug ? "d" : ""}`;
  const parts = python.extensionSuffix.split(".")[1]?.split("-") ?? [];
  return parts.slice(0, python.implementation === "graalpy" ? 3 : 2).join("_");
}
