// The text of the exported setup.py. Each helper is written only if something uses it.

import { posix } from "node:path";
import { CYTHON_SOURCE_SUFFIXES, isTemplate } from "../model/file-kinds.ts";
import { LANGUAGES } from "../model/languages.ts";
import type { Project } from "../model/project.ts";
import type { Layout, WheelFile } from "../model/sources.ts";
import type { ExportedUse } from "../uses/kind.ts";
import { Code, call, type Keywords, literal, scalarValues, tuple } from "./python-text.ts";

const suffixTuple = (suffixes: readonly string[]) => `(${suffixes.map((suffix) => literal(suffix)).join(", ")})`;

const TRANSLATED_SUFFIXES = CYTHON_SOURCE_SUFFIXES.filter((suffix) => !isTemplate(suffix));
const C_ARGS_SUFFIXES = Object.values(LANGUAGES).flatMap(({ argumentKey, suffixes }) =>
  argumentKey === "cArgs" ? suffixes : [],
);

const ADD = `EXTENSIONS = {}


def add(name, **settings):
    """Declares an extension, or adds to the settings of one."""
    known = EXTENSIONS.setdefault(name, {})
    for key, value in settings.items():
        if isinstance(value, list):
            value = known.get(key, []) + value
        elif isinstance(value, dict):
            value = {**known.get(key, {}), **value}
        known[key] = value`;

const COMPILER = `if os.name == "nt":
    COMPILER = "mingw" if "GCC" in sys.version else "msvc"
else:
    COMPILER = "clang" if sys.platform == "darwin" or "clang" in os.environ.get("CC", "") else "gcc"`;

const ABI_FEATURES = `ABI_FEATURES = [
    "free-threading" if sysconfig.get_config_var("Py_GIL_DISABLED") else "gil-enabled",
    "64-bit" if sys.maxsize > 2**32 else "32-bit",
    *(["debug"] if hasattr(sys, "gettotalrefcount") else []),
]`;

const BY_LANGUAGE = `class BuildByLanguage(build_ext):
    """Gives C and C++ sources each their own arguments."""

    def build_extension(self, ext):
        compile_all = self.compiler.compile

        def compile_each(sources, extra_postargs=(), **options):
            objects = []
            for source in sources:
                own = ext.c_args if source.endswith(${suffixTuple(C_ARGS_SUFFIXES)}) else ext.cxx_args
                objects += compile_all([source], extra_postargs=[*extra_postargs, *own], **options)
            return objects

        self.compiler.compile = compile_each
        try:
            super().build_extension(ext)
        finally:
            del self.compiler.compile`;

function translateFunction({ cython }: Project, layout: Layout): string {
  const options = Object.entries(scalarValues(cython.options)).map(
    ([key, value]) => `    ${call("setattr", [new Code("Options"), key, value], {})}\n`,
  );
  const searched = [...layout.importRoots, ...cython.includePath.map(({ text }) => text)];
  const cythonize = call(
    "cythonize",
    [new Code("Extension(name, [source], language=language)")],
    {
      build_dir: "build/cython",
      force: true,
      include_path: [...searched, new Code("*include_dirs")],
      compiler_directives: new Code(
        `{**${literal({ language_level: "3str", ...scalarValues(cython.directives) }, "        ")}, **directives}`,
      ),
      compile_time_env: scalarValues(cython.compileTimeEnv),
      annotate: cython.annotate || undefined,
    },
    "    ",
  );
  return `def translate(name, source, language, include_dirs, directives):
    """Runs Cython, and gives the C or C++ file that it wrote."""
${options.join("")}    [made] = ${cythonize}
    return made.sources[0]`;
}

function extensionFunction({ limitedApi }: Project, hasCython: boolean, byLanguage: boolean): string {
  const [major = 0, minor = 0] = limitedApi?.text.split(".").map(Number) ?? [];
  const hexVersion = `0x${((major << 24) | (minor << 16)).toString(16).padStart(8, "0")}`;
  const lines = [
    `def extension(name, sources, hidden=True, directives=None${byLanguage ? ", c_args=(), cxx_args=()" : ""}, **settings):`,
    "    made = Extension(name, sources, **settings)",
    hasCython &&
      `    for index, source in enumerate(sources):
        if source.endswith(${suffixTuple(TRANSLATED_SUFFIXES)}):
            made.sources[index] = translate(name, source, made.language, made.include_dirs, directives or {})
            made.include_dirs.append(os.path.dirname(made.sources[index]))`,
    `    if hidden and not made.export_symbols and COMPILER != "msvc":
        made.extra_compile_args.insert(0, "-fvisibility=hidden")`,
    limitedApi &&
      `    if LIMITED_API:
        made.py_limited_api = True
        made.define_macros.append(("Py_LIMITED_API", "${hexVersion}"))`,
    byLanguage && "    made.c_args, made.cxx_args = c_args, cxx_args",
    "    return made",
  ];
  return lines.filter(Boolean).join("\n");
}

/** Setuptools reads the names of data files as patterns. */
export const escapeGlob = (path: string) => path.replace(/[*?[]/g, "[$&]");

function contentKeywords(layout: Layout, files: readonly WheelFile[]): Keywords {
  const sourced = files.flatMap((file) => ("source" in file ? [file] : []));
  const folders = new Map(layout.packages.map(({ name }) => [name.replaceAll(".", "/"), name]));
  const data = new Map(layout.packages.map(({ name }) => [name, [] as string[]]));
  const dataFiles = new Map<string, string[]>();
  for (const { scheme, path, source } of sourced) {
    const parent = posix.dirname(path);
    if (scheme === "data") dataFiles.set(parent, [...(dataFiles.get(parent) ?? []), source]);
    if (scheme !== "lib" || (path.endsWith(".py") && folders.has(parent))) continue;
    let folder = parent;
    while (folder !== "." && !folders.has(folder)) folder = posix.dirname(folder);
    const owner = folders.get(folder);
    if (owner) data.get(owner)?.push(escapeGlob(posix.relative(folder, path)));
  }
  const [root = "."] = layout.importRoots;
  const elsewhere = layout.packages.filter(({ name, folder }) => folder !== posix.join(root, ...name.split(".")));
  const sourcesIn = (wanted: string) => sourced.filter(({ scheme }) => scheme === wanted).map(({ source }) => source);
  return {
    packages: [...folders.values()],
    py_modules: layout.pyModules.map(({ name }) => name),
    package_dir: {
      ...(root !== "." && { "": root }),
      ...Object.fromEntries(elsewhere.map(({ name, folder }) => [name, folder])),
    },
    package_data: Object.fromEntries([...data].filter(([, names]) => names.length > 0)),
    include_package_data: false,
    scripts: sourcesIn("scripts"),
    headers: sourcesIn("headers"),
    data_files: [...dataFiles].map(([folder, sources]) => tuple(folder, sources)),
  };
}

export interface SetupRequest {
  readonly project: Project;
  readonly layout: Layout;
  readonly files: readonly WheelFile[];
  /** Statements that call `add`. */
  readonly extensions: readonly string[];
  readonly uses: readonly ExportedUse[];
}

export function setupPy({ project, layout, files, extensions, uses }: SetupRequest): string {
  const declared = extensions.join("\n");
  const compiles = extensions.length > 0;
  const hasCython = TRANSLATED_SUFFIXES.some((suffix) => declared.includes(`${suffix}"`));
  const byLanguage = /\b(c|cxx)_args=/.test(declared);
  const oldest = compiles && project.limitedApi?.text.split(".").map(Number);
  const setup = call(
    "setup",
    [],
    {
      ...contentKeywords(layout, files),
      ...(compiles && {
        ext_modules: new Code("[extension(name, **settings) for name, settings in EXTENSIONS.items()]"),
      }),
      ...(byLanguage && { cmdclass: { build_ext: new Code("BuildByLanguage") } }),
      ...(oldest && {
        options: new Code(`{"bdist_wheel": {"py_limited_api": "cp${oldest.join("")}"}} if LIMITED_API else {}`),
      }),
    },
    "",
    ["packages"],
  );
  const body = [
    compiles && COMPILER,
    declared.includes("PROFILE") && 'PROFILE = "release"',
    declared.includes("ABI_FEATURES") && ABI_FEATURES,
    oldest &&
      `LIMITED_API = (
    sys.implementation.name == "cpython"
    and sys.version_info >= (${oldest.join(", ")})
    and not sysconfig.get_config_var("Py_GIL_DISABLED")
)`,
    ...new Set(uses.map(({ definitions }) => definitions)),
    compiles && ADD,
    declared,
    hasCython && translateFunction(project, layout),
    compiles && extensionFunction(project, hasCython, byLanguage),
    byLanguage && BY_LANGUAGE,
    setup,
  ]
    .filter(Boolean)
    .join("\n\n\n");
  const standard = ["os", "sys", "sysconfig"]
    .filter((name) => body.includes(`${name}.`))
    .map((name) => `import ${name}`);
  const sorted = [...new Set([...standard, ...uses.flatMap(({ imports }) => imports)])].sort();
  const others = [
    ["cythonize(", "from Cython.Build import cythonize"],
    ["setattr(Options", "from Cython.Compiler import Options"],
    ["Marker(", "from packaging.markers import Marker"],
    ["default_environment(", "from packaging.markers import default_environment"],
    ["setup(", `from setuptools import ${compiles ? "Extension, " : ""}setup`],
    ["(build_ext)", "from setuptools.command.build_ext import build_ext"],
  ].flatMap(([use = "", statement]) => (body.includes(use) ? [statement] : []));
  const imports = [
    ...["import ", "from "].flatMap((word) => sorted.filter((line) => line.startsWith(word))),
    ...others,
  ];
  return `${imports.join("\n")}\n\n${body}\n`;
}
