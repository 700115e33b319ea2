// What gets compiled, and how: Cython's settings, extensions, libraries, probes, generate steps and targets.
import { split } from "shlex";
import type * as Raw from "../../schema/generated/types.ts";
import type {
  CythonSpec,
  ExtensionSpec,
  GenerateSpec,
  LibrarySpec,
  Override,
  ProbeSpec,
  Project,
  TargetSpec,
} from "../model/project.ts";
import { OUT } from "../model/sources.ts";
import type { Field } from "./field.ts";
import { markerVariables } from "./markers.ts";
import { cythonNamesOf, settingsOf } from "./settings.ts";
import { moduleNameOf, pathOf, pathsOf, present, whenOf, wordOf, wordsOf } from "./values.ts";

/** What one table may refer to in others. */
interface Known {
  /** The names that probes define. */
  readonly probes: readonly string[];
  readonly version: string;
}

function overridesOf(list: Field<Raw.Override[] | undefined>, known: Known): Override[] {
  return list.items().flatMap((table) => {
    const [when, settings] = [whenOf(table.get("when"), known.probes), settingsOf(table, known.version)];
    return when ? [{ when, settings }] : [];
  });
}

function binaryOf(table: Field<Raw.Extension>, known: Known) {
  const hasSources = (one: Field<Raw.Extension>) => one.get("sources").written || one.get("each").written;
  if (![table, ...table.get("overrides").items()].some(hasSources)) {
    const hint =
      table.key === "libraries"
        ? 'Add sources = ["…"].'
        : 'Add sources = ["…"], or each = ["…"] for one extension per file.';
    table.fail(`${table.value.name ?? "this table"} has no sources`, hint);
  }
  return {
    at: table.at,
    when: whenOf(table.get("when"), known.probes),
    exclude: pathsOf(table.get("exclude"), "anywhere"),
    settings: settingsOf(table, known.version),
    overrides: overridesOf(table.get("overrides"), known),
  };
}

export function extensionOf(table: Field<Raw.Extension>, known: Known): ExtensionSpec {
  if (table.value.name !== undefined && table.value.each) {
    const hint = "Remove `name`, or list the files of one extension in `sources`.";
    table.get("name").fail("`each` names its extensions from their paths, so `name` cannot stand beside it", hint);
  }
  return {
    ...binaryOf(table, known),
    name: moduleNameOf(table.get("name")),
    each: pathsOf(table.get("each"), "inside"),
  };
}

function libraryOf(table: Field<Raw.Library>, known: Known): LibrarySpec {
  return { ...binaryOf(table, known), name: table.value.name, kind: table.value.kind ?? "static" };
}

function probeOf(table: Field<Raw.Probe>, known: Known): ProbeSpec {
  if (!(["function", "header", "compiles"] as const).some((key) => table.get(key).written)) {
    table.fail("this probe asks nothing", "Add `function`, `header` or `compiles`.");
  }
  const when = whenOf(table.get("when"), known.probes);
  if (when && markerVariables(when.text).includes("probes")) {
    table
      .get("when")
      .fail("a probe cannot depend on other probes", "Combine them in the `when` of the table that needs both.");
  }
  const { define, function: name, header, compiles, language = "c" } = table.value;
  const [libraries, args] = [wordsOf(table.get("libraries")), wordsOf(table.get("args"))];
  return { at: table.at, when, define, function: name, header, compiles, language, libraries, args };
}

function generateOf(table: Field<Raw.Generate>, known: Known): GenerateSpec {
  const run = table.get("run");
  const lists = run.items().filter((item) => Array.isArray(item.value));
  const commands = lists.length > 0 ? lists.map(wordsOf) : [present(run.items().map(wordOf)).map(({ text }) => text)];
  if (lists.length > 0 && lists.length < run.items().length) {
    run.fail(
      "`run` mixes words and lists",
      'Write one command, ["make", "all"], or several, [["cmake", "."], ["make"]].',
    );
  }
  const outputs = table
    .get("outputs")
    .items()
    .map((item) => {
      const path = pathOf(item, "anywhere-or-out");
      if (!path || path.text.startsWith(`${OUT}/`)) return path;
      const hint = `Generated files stay out of the sources: write "${OUT}/${path.text === OUT ? "NAME" : path.text.split("/").at(-1)}".`;
      return item.fail(`an output must be a file below ${OUT}`, hint);
    });
  const env = table
    .get("env")
    .record((member) =>
      /^[^=\0]+$/.test(member.key)
        ? wordOf(member)?.text
        : member.fail(`${JSON.stringify(member.key)} cannot name an environment variable`),
    );
  const inputs = pathsOf(table.get("inputs"), "anywhere-or-out");
  return {
    at: table.at,
    when: whenOf(table.get("when"), known.probes),
    commands,
    inputs,
    outputs: present(outputs),
    env,
  };
}

/** A list of words, or one string that is split as a shell would. */
function commandOf(field: Field<string | readonly string[] | undefined>): string[] | undefined {
  const words = wordsOf(field);
  if (typeof field.value !== "string") return field.value && words;
  try {
    const command = words.flatMap((line) => split(line));
    return command.length > 0 ? command : undefined;
  } catch {
    return field.fail(
      `\`${field.key}\` has a quote or an escape that does not end`,
      "Write the command as a list of words.",
    );
  }
}

function targetOf(table: Field<Raw.Target>): TargetSpec | undefined {
  if (!/^\w[\w.-]{0,99}$/.test(table.key)) {
    return table.fail(`${JSON.stringify(table.key)} cannot name a target`, "Use letters, digits, `_`, `.` and `-`.");
  }
  const folder = (key: "python-root" | "sysroot") => pathsOf(table.get(key), "anywhere")[0]?.text;
  return {
    at: table.at,
    triple: table.value.triple,
    pythonRoot: folder("python-root"),
    compiler: wordsOf(table.get("compiler"))[0],
    sysroot: folder("sysroot"),
    runner: commandOf(table.get("runner")),
  };
}

function cythonOf(table: Field<Raw.Pyxbuild["cython"]>): CythonSpec {
  const shared = table.get("shared-runtime");
  if (typeof shared.value === "string") {
    if (/^(true|false)$/i.test(shared.value))
      shared.fail("true and false take no quotes", `Write shared-runtime = ${shared.value.toLowerCase()}`);
    else moduleNameOf(shared as Field<string>);
  }
  return {
    at: table.at,
    directives: cythonNamesOf(table.get("directives")),
    includePath: pathsOf(table.get("include-path"), "anywhere-or-out"),
    options: cythonNamesOf(table.get("options")),
    compileTimeEnv: table.get("compile-time-env").record((member) => member.value),
    annotate: table.value?.annotate ?? false,
    sharedRuntime: shared.value ?? "auto",
  };
}

type NativeKeys =
  | "cython"
  | "defaults"
  | "extensions"
  | "libraries"
  | "overrides"
  | "probes"
  | "generate"
  | "targets"
  | "limitedApi"
  | "launcher";

export function nativeOf(tool: Field<Raw.Pyxbuild | undefined>, version: string): Pick<Project, NativeKeys> {
  const probes = present(
    tool
      .get("probes")
      .items()
      .map((table) => table.value.define),
  );
  const known = { probes, version };
  const [extensions, limitedApi] = [tool.get("extensions"), tool.get("limited-api")];
  return {
    cython: cythonOf(tool.get("cython")),
    defaults: settingsOf(tool.get("defaults"), version),
    extensions: extensions.value && extensions.items().map((table) => extensionOf(table, known)),
    libraries: tool
      .get("libraries")
      .items()
      .map((table) => libraryOf(table, known)),
    overrides: overridesOf(tool.get("overrides"), known),
    probes: tool
      .get("probes")
      .items()
      .map((table) => probeOf(table, known)),
    generate: tool
      .get("generate")
      .items()
      .map((table) => generateOf(table, known)),
    targets: tool.get("targets").record(targetOf),
    limitedApi: limitedApi.value === undefined ? undefined : limitedApi.entry,
    launcher: commandOf(tool.get("launcher")),
  };
}
