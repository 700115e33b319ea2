// What gets compiled, and how: Cython's settings, extensions, libraries, probes, generate steps and targets.

import { split } from "shlex";
import type * as Raw from "../../schema/generated/types.ts";
import type {
  CffiSpec,
  CythonSpec,
  ExtensionSpec,
  LibrarySpec,
  MypycSpec,
  Override,
  ProbeSpec,
  Project,
  TargetSpec,
} from "../model/project.ts";
import { FIRST_ABI3T_MINOR } from "../model/project.ts";
import type { Field } from "./field.ts";
import { readGenerators } from "./generate.ts";
import { markerVariables } from "./markers.ts";
import { readCythonSettings, readSettings } from "./settings.ts";
import {
  isModuleName,
  present,
  readLines,
  readModuleName,
  readPath,
  readPaths,
  readWhen,
  readWords,
} from "./values.ts";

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

function readSharedKeys(table: Field<Raw.Extension>, known: Known) {
  return {
    at: table.at,
    when: readWhen(table.get("when"), known.probes),
    exclude: readPaths(table.get("exclude"), "anywhere"),
    settings: readSettings(table, known.version),
    overrides: readOverrides(table.get("overrides"), known),
  };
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
  return readSharedKeys(table, known);
}

function readCffi(table: Field<Raw.Cffi>, known: Known): CffiSpec | undefined {
  const field = table.get("builder");
  if (field.value === undefined) return undefined;
  const [, path = "", variable = ""] = /^(.+):([^.]+)$/.exec(field.value) ?? [];
  if (!isModuleName(variable))
    return field.fail("`builder` must name a script and its FFI", 'Write builder = "tools/build_ffi.py:ffibuilder".');
  const builder = readPath(field, "inside", path);
  return builder && { ...readSharedKeys(table, known), name: readModuleName(table.get("name")), builder, variable };
}

function readMypyc(table: Field<Raw.Mypyc>, known: Known): MypycSpec {
  return {
    ...readSharedKeys(table, known),
    modules: readPaths(table.get("modules"), "inside"),
    mypyArgs: readWords(table.get("mypy-args")),
    stripAsserts: table.value["strip-asserts"] ?? false,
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
    each: readPaths(table.get("each"), "inside-or-out"),
  };
}

function readLimitedApiOverride(table: Field<Raw.ProjectOverride>): Project["limitedApiOverrides"] {
  const [version, when] = [table.get("limited-api"), table.get("when")];
  if (version.value === undefined || when.value === undefined) return [];
  if (version.value === true) version.fail("limited-api needs the oldest Python", 'Write a version such as "3.11".');
  const text = when.value.replaceAll("\n", " ").trim();
  if (/\bin\s+probes\b/.test(text))
    version.fail("limited-api cannot depend on probes, which are built with it", "Give it an override of its own.");
  return [{ when: { text, at: when.at }, version: version.value ? version.entry : undefined }];
}

function readAbi3t(tool: Field<Raw.Pyxbuild | undefined>): boolean | undefined {
  const { abi3t, overrides = [] } = tool.value ?? {};
  const versions = [tool.value, ...overrides].flatMap((table) => table?.["limited-api"] || []);
  if (abi3t && !versions.some((version) => Number(String(version).split(".")[1]) >= FIRST_ABI3T_MINOR))
    return tool.get("abi3t").fail("abi3t begins with Python 3.15", 'Set limited-api = "3.15", or a later version.');
  return abi3t;
}

function readLibrary(table: Field<Raw.Library>, known: Known): LibrarySpec {
  return { ...readBinaryTable(table, known), name: table.value.name, kind: table.value.kind ?? "static" };
}

function readProbe(table: Field<Raw.Probe>, known: Known): ProbeSpec {
  if (!(["function", "header", "compiles", "libraries", "pkg-config"] as const).some((key) => table.get(key).written)) {
    table.fail("this probe asks nothing", "Add `function`, `header`, `compiles`, `libraries` or `pkg-config`.");
  }
  const when = readWhen(table.get("when"), known.probes);
  if (when && markerVariables(when.text).includes("probes")) {
    table
      .get("when")
      .fail("a probe cannot depend on other probes", "Combine them in the `when` of the table that needs both.");
  }
  const { define, function: name, header, compiles, language = "c" } = table.value;
  const [libraries, args] = [readWords(table.get("libraries")), readWords(table.get("args"))];
  const [pkgConfig] = readLines(table.get("pkg-config"));
  return { at: table.at, when, pkgConfig, define, function: name, header, compiles, language, libraries, args };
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
  | "cffi"
  | "mypyc"
  | "libraries"
  | "overrides"
  | "probes"
  | "generate"
  | "templates"
  | "limitedApiOverrides"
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
    cffi: tool
      .get("cffi")
      .items()
      .flatMap((table) => readCffi(table, known) ?? []),
    mypyc: tool
      .get("mypyc")
      .items()
      .map((table) => readMypyc(table, known)),
    libraries: tool
      .get("libraries")
      .items()
      .map((table) => readLibrary(table, known)),
    overrides: readOverrides(tool.get("overrides"), known),
    probes: tool
      .get("probes")
      .items()
      .map((table) => readProbe(table, known)),
    ...readGenerators(tool, probes),
    targets: tool.get("targets").record(readTarget),
    limitedApi: limitedApi.value === undefined ? undefined : limitedApi.entry,
    limitedApiOverrides: tool.get("overrides").items().flatMap(readLimitedApiOverride),
    abi3t: readAbi3t(tool),
    launcher: readCommand(tool.get("launcher")),
  };
}
