// The `cython` table. Its keys take no `when`, so they are this machine's, and the proof shows where others differ.
import { portablePath, type Recording } from "../record/recording.ts";
import { keepScalars, type Translation } from "./binary-settings.ts";
import { compact, type TomlTable, type TomlValue } from "./toml-text.ts";

const callsOf = ({ extensions }: Recording) => extensions.flatMap(({ cython }) => cython ?? []);

/** Cython already searches the root, the import roots and each extension's include-dirs. */
function includePath({ recording, generated }: Translation): string[] {
  return recording.extensions.flatMap(({ cython, lists }) => {
    const searched = [".", recording.packageDir[""] ?? ".", ...lists.includeDirs];
    return (cython?.includePath ?? [])
      .flatMap((folder) => portablePath(folder, recording) ?? [])
      .filter((folder) => !searched.some((other) => portablePath(other, recording) === folder))
      .flatMap((folder) => generated.locate(folder) ?? []);
  });
}

export function cythonTable(directives: TomlValue | undefined, translations: readonly Translation[]): TomlTable {
  for (const { recording, leftovers } of translations)
    for (const name of new Set(callsOf(recording).flatMap((call) => call.otherArguments)))
      leftovers.push({
        what: "Arguments of cythonize() that have no key",
        items: [name],
        instead: "[tool.pyxbuild.cython] options or directives; --profile debug for gdb_debug and emit_linenums",
        at: recording.definitions[name] ?? recording.definitions.ext_modules,
      });
  const first = translations.map(({ recording }) => recording).find((recording) => callsOf(recording).length > 0);
  const calls = first ? callsOf(first) : [];
  const { annotate, ...options } = first?.cythonOptions ?? {};
  return compact({
    directives,
    options: keepScalars(options),
    "include-path": [...new Set(translations.flatMap(includePath))],
    "compile-time-env": keepScalars(Object.assign({}, ...calls.map((call) => call.compileTimeEnv))),
    annotate: Boolean(annotate) || calls.some((call) => call.annotate) || undefined,
    "shared-runtime": calls.find((call) => call.sharedRuntime)?.sharedRuntime ?? undefined,
  });
}
