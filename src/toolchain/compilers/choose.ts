import { basename } from "node:path";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import { digestOfValue } from "../../base/digest.ts";
import type { Context } from "../../model/events.ts";
import type { Compiler, Target, TargetPython } from "../../model/toolchain.ts";
import { installHint } from "../install-hints.ts";
import { splitWords } from "../words.ts";
import { gnuCompiler } from "./gnu.ts";

export async function chooseCompiler(
  request: string | undefined,
  python: TargetPython,
  target: Target,
  context: Context,
): Promise<Compiler> {
  const { observer } = context;
  const given = request ?? observer.env("CC");
  const cxx = request ? [] : splitWords(observer.env("CXX"), "CXX");
  const own = splitWords(python.config.CC, "CC")[0] ?? "cc";
  const c = given
    ? splitWords(given, "CC")
    : [[own, basename(own), "cc", "gcc", "clang"].find((name) => observer.which(name)) ?? "gcc"];
  if (observer.which(c[0] as string)) return gnuCompiler(c, cxx.length > 0 ? cxx : undefined, target, context);
  const missing = error(`the C compiler '${c[0]}' was not found`, undefined, `Install one: ${installHint("gcc")}`);
  if (given) throw new DiagnosticError(missing);
  const none = { c, cxx: c, archiver: [], env: {}, systemIncludeDirs: [], systemLibraryDirs: [] };
  return { ...none, name: "gcc", version: "", identity: digestOfValue(null), missing: { c: missing, cxx: missing } };
}
