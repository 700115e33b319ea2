import type { Observer } from "../base/observer.ts";
import type { Interpreter, Target } from "../model/toolchain.ts";
import { parsePlatformTag, platformTagOf } from "./triples.ts";

export function nativeTarget(python: Interpreter, _observer: Observer): Target {
  const platform = parsePlatformTag(python.platform) ?? { os: "other", arch: "" };
  return { ...platform, name: "native", native: true, format: "elf", platformTag: platformTagOf(platform) };
}
