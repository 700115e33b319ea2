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
import { readCythonSettings, readSettings } from "./settings.ts";
import { present, readModuleName, readPath, readPaths, readWhen, readWord, readWords } from "./values.ts";

/** What one table may refer to in others. */
interface Known {
  /** The names that probes define. */
  readonly probes: readonly string[];
  readonly version: string;
}

function readOverrides(list: Field<Raw.Override[] | undefined>, known: Known): Override[] {
  return list.items().flatMap((table) => {
    const [when, settings] = [readWhen(table.get("when"), known.probes), readSettings(table, known.version)];
    return when ? [{ when, settings }] : [];
  });
}

function readBinaryTable(table: Field<Raw.Extension>, known: Known) {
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
    when: readWhen(table.get("when"), known.probes),
    exclude: readPaths(table.get("exclude"), "anywhere"),
    settings: readSettings(table, known.version),
    overrides: readOverrides(table.get("overrides"), known),
  };
}

export function readExtension(table: Field<Raw.Extension>, known: Known): ExtensionSpec {
  if (table.value.name !== undefined && table.value.each) {
    const hint = "Remove `name`, or list the files of one extension in `sources`.";
    table.get("name").fail("`each` names its extensions from their paths, so `name` cannot stand beside it", hint);
  }
  return {
    ...readBinaryTable(table, known),
    name: readModuleName(table.get("name")),
    each: readPaths(table.get("each"), "inside"),
  };
}

/** The stable ABI that free-threaded Python shares (PEP 803) begins with 3.15. */
const FIRST_ABI3T_MINOR = 15;

function readAbi3t(tool: Field<Raw.Pyxbuild | undefined>): boolean | undefined {
  const { abi3t, "limited-api": oldest = "3.0" } = tool.value ?? {};
  if (abi3t && Number(oldest.split(".")[1]) < FIRST_ABI3T_MINOR)
    return tool.get("abi3t").fail("abi3t begins with Python 3.15", 'Set limited-api = "3.15", or a later version.');
  return abi3t;
}

function readLibrary(table: Field<Raw.Library>, known: Known): LibrarySpec {
  return { ...readBinaryTable(table, known), name: table.value.name, kind: table.value.kind ?? "static" };
}

function readProbe(table: Field<Raw.Probe>, known: Known): ProbeSpec {
  if (!(["function", "header", "compiles"] as const).some((key) => table.get(key).written)) {
    table.fail("this probe asks nothing", "Add `function`, `header` or `compiles`.");
  }
  const when = readWhen(table.get("when"), known.probes);
  if (when && markerVariables(when.text).includes("probes")) {
    table
      .get("when")
      .fail("a probe cannot depend on other probes", "Combine them in the `when` of the table that needs both.");
  }
  const { define, function: name, header, compiles, language = "c" } = table.value;
  const [libraries, args] = [readWords(table.get("libraries")), readWords(table.get("args"))];
  return { at: table.at, when, define, function: name, header, compiles, language, libraries, args };
}

function readGenerate(table: Field<Raw.Generate>, known: Known): GenerateSpec {
  const run = table.get("run");
  const lists = run.items().filter((item) => Array.isArray(item.value));
  const commands =
    lists.length > 0 ? lists.map(readWords) : [present(run.items().map(readWord)).map(({ text }) => text)];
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
      const path = readPath(item, "anywhere-or-out");
      if (!path || path.text.startsWith(`${OUT}/`)) return path;
      const hint = `Generated files stay out of the sources: write "${OUT}/${path.text === OUT ? "NAME" : path.text.split("/").at(-1)}".`;
      return item.fail(`an output must be a file below ${OUT}`, hint);
    });
  const env = table
    .get("env")
    .record((member) =>
      /^[^=\0]+$/.test(member.key)
        ? readWord(member)?.text
        : member.fail(`${JSON.stringify(member.key)} cannot name an environment variable`),
    );
  const inputs = readPaths(table.get("inputs"), "anywhere-or-out");
  return {
    at: table.at,
    when: readWhen(table.get("when"), known.probes),
    commands,
    inputs,
    outputs: present(outputs),
    env,
  };
}

/** A list of words, or one string that is split as a shell would. */
function readCommand(field: Field<string | readonly string[] | undefined>): string[] | undefined {
  const words = readWords(field);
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

function readTarget(table: Field<Raw.Target>): TargetSpec | undefined {
  if (!/^\w[\w.-]{0,99}$/.test(table.key)) {
    return table.fail(`${JSON.stringify(table.key)} cannot name a target`, "Use letters, digits, `_`, `.` and `-`.");
  }
  const folder = (key: "python-root" | "sysroot") => readPaths(table.get(key), "anywhere")[0]?.text;
  return {
    at: table.at,
    triple: table.value.triple,
    pythonRoot: folder("python-root"),
    compiler: readWords(table.get("compiler"))[0],
    sysroot: folder("sysroot"),
    runner: readCommand(table.get("runner")),
  };
}

function readCython(table: Field<Raw.Pyxbuild["cython"]>): CythonSpec {
  const shared = table.get("shared-runtime");
  if (typeof shared.value === "string") {
    if (/^(true|false)$/i.test(shared.value))
      shared.fail("true and false take no quotes", `Write shared-runtime = ${shared.value.toLowerCase()}`);
    else readModuleName(shared as Field<string>);
  }
  return {
    at: table.at,
    directives: readCythonSettings(table.get("directives")),
    includePath: readPaths(table.get("include-path"), "anywhere-or-out"),
    options: readCythonSettings(table.get("options")),
    compileTimeEnv: table.get("compile-time-env").record((member) => member.scalar),
    annotate: table.value?.annotate ?? false,
    stubs: table.value?.stubs ?? false,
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
  | "abi3t"
  | "launcher";

export function readNativeTables(tool: Field<Raw.Pyxbuild | undefined>, version: string): Pick<Project, NativeKeys> {
  const probes = present(
    tool
      .get("probes")
      .items()
      .map((table) => table.value.define),
  );
  const known = { probes, version };
  const [extensions, limitedApi] = [tool.get("extensions"), tool.get("limited-api")];
  return {
    cython: readCython(tool.get("cython")),
    defaults: readSettings(tool.get("defaults"), version),
    extensions: extensions.value && extensions.items().map((table) => readExtension(table, known)),
    libraries: tool
      .get("libraries")
      .items()
      .map((table) => readLibrary(table, known)),
    overrides: readOverrides(tool.get("overrides"), known),
    probes: tool
      .get("probes")
      .items()
      .map((table) => readProbe(table, known)),
    generate: tool
      .get("generate")
      .items()
      .map((table) => readGenerate(table, known)),
    targets: tool.get("targets").record(readTarget),
    limitedApi: limitedApi.value === undefined ? undefined : limitedApi.entry,
    abi3t: readAbi3t(tool),
    launcher: readCommand(tool.get("launcher")),
  };
}
