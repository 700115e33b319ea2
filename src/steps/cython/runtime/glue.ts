// The C that joins a module to the parts of the runtime that are linked into it.
//
// Cython makes each part as a module, and has the others import it. Here a part is instead started by a call, once for
// each module that holds it, and is never in sys.modules. Its types and globals are that module's own, as without it.
import type { Rewrite } from "../rewrite.ts";

/** What Cython is told that the runtime is called. Nothing of that name is ever imported. */
export const STAND_IN_NAME = "_pyxbuild_runtime";

export type PartKind = "core" | "memoryviews" | "generators";

/** MinGW's linkers leave a name with this ending out even when told to export everything. */
export const entryPoint = (kind: PartKind) => `__pyxbuild_${kind}_iname`;

/** Hidden, so that no module can be given another's, and so that a part which is missing fails the link. */
const declaration = (kind: PartKind) => `
#ifdef __cplusplus
extern "C"
#endif
#if defined(__GNUC__) && !defined(_WIN32) && !defined(__CYGWIN__)
__attribute__((visibility("hidden")))
#endif
PyObject *${entryPoint(kind)}(const char *name, PyObject *globals, PyObject *core);
`;

const callOf = (kind: PartKind, core = "NULL") =>
  `${entryPoint(kind)}(__Pyx_MODULE_NAME, __pyx_mstate_global->__pyx_d, ${core})`;

const ONE_INSTANCE = `
#if CYTHON_USE_MODULE_STATE || !CYTHON_PEP489_MULTI_PHASE_INIT
#error "a linked runtime needs multi-phase initialisation without module state"
#endif
`;

/** The memoryview part answers for the core as well, and has one function that belongs in the module's namespace. */
const JOIN_MEMORYVIEWS = `
    PyObject *unpickle = PyDict_GetItemString(own, "__pyx_unpickle_Enum");
    if (unpickle && PyDict_SetItemString(globals, "__pyx_unpickle_Enum", unpickle) < 0) return NULL;
    if (core) {
      PyObject *functions = PyObject_GetAttrString(core, "__pyx_capi__");
      int failed = !functions || PyDict_Merge(PyDict_GetItemString(own, "__pyx_capi__"), functions, 0) < 0;
      Py_XDECREF(functions);
      if (failed) return NULL;
    }`;

const TYPE_NAME_SIZE = 1024;

/** The entry point. It returns the part as a module or, for generators, their type. */
function starter(kind: PartKind, module: string, types: readonly string[]): string {
  const naming = types.map(
    (type) => `\n    PyOS_snprintf(__pyxbuild_name_${type}, ${TYPE_NAME_SIZE}, "%s.${type}", name);`,
  );
  const result = kind === "generators" ? "(PyObject *) __pyx_mstate_global->__pyx_GeneratorType" : "__pyx_m";
  return `${ONE_INSTANCE}${declaration(kind)}
PyObject *${entryPoint(kind)}(const char *name, PyObject *globals, PyObject *core) {
  if (!__pyx_m) {
    PyObject *made = PyModule_New(name);
    int status;
    if (!made) return NULL;${naming.join("")}
    status = __pyx_pymod_exec_${module}(made);
    Py_DECREF(made);
    if (status < 0) return NULL;
  }
  /* An import that failed and is tried again comes with new globals. */
  if (__pyx_mstate_global->__pyx_d != globals) {
    PyObject *own = PyModule_GetDict(__pyx_m);${kind === "memoryviews" ? JOIN_MEMORYVIEWS : ""}
    Py_INCREF(globals);
    __pyx_mstate_global->__pyx_d = globals;
  }
  return __Pyx_NewRef(${result});
}
`;
}

type Edit = readonly [from: string | RegExp, to: string];

/** Undefined unless every edit finds its place: another Cython may write other code. */
function editAll(code: string, edits: readonly Edit[]): string | undefined {
  let edited = code;
  for (const [from, to] of edits) {
    const next = edited.replaceAll(from, to);
    if (next === edited) return undefined;
    edited = next;
  }
  return edited;
}

/** Turns the module that Cython made, under the name `module`, into a part with one symbol. */
export function partRewrite(kind: PartKind, module: string): Rewrite {
  const typeName = new RegExp(`^  "${module}\\.(?:"")?(?!pyx")(\\w+)",`, "gm");
  const edits: Edit[] = [
    [`__Pyx_PyMODINIT_FUNC PyInit_${module}(`, `static PyObject *PyInit_${module}(`],
    [new RegExp(`^extern (int __pyx_module_is_main_${module});\\s+\\1 = 0;`, "gm"), "static $1 = 0;"],
    [`!PyDict_GetItemString(modules, "${module}")`, "0"],
  ];
  return {
    recipe: [edits.map(String), starter(kind, module, ["type"])],
    apply(code) {
      const types = [...new Set([...code.matchAll(typeName)].map((match) => match[1] as string))];
      const names = types.map((type) => `static char __pyxbuild_name_${type}[${TYPE_NAME_SIZE}];\n`).join("");
      const edited = editAll(code.replace(typeName, "  __pyxbuild_name_$1,"), [
        ...edits,
        ["#define __Pyx_MODULE_NAME ", `\n${names}$&`],
      ]);
      return edited && edited + starter(kind, module, types);
    },
  };
}

const IMPORT = `PyImport_ImportModule("${STAND_IN_NAME}")`;

/** On the line of a comment, since `#line` directives have counted the lines. */
const declareEarly = (name: string): Edit => [
  "/* #### Code section: module_code ### */",
  `$& static PyObject *${name}(void);`,
];

function runtimeFunction(parts: readonly PartKind[]): string {
  const body =
    parts.length === 1
      ? `return ${callOf(parts[0] as PartKind)};`
      : `PyObject *core = ${callOf("core")};
  PyObject *whole = core ? ${callOf("memoryviews", "core")} : NULL;
  Py_XDECREF(core);
  return whole;`;
  return `${parts.map(declaration).join("")}\nstatic PyObject *__pyxbuild_runtime(void) {\n  ${body}\n}\n`;
}

/**
 * All modules of one Cython already use the generator type of whichever came first. Once that is the part's, nothing
 * refers to the module's own methods, and the compiler drops them unoptimised.
 */
const GENERATOR_EDITS: readonly Edit[] = [
  declareEarly("__pyxbuild_generator_type"),
  [/^static PyType_Spec __pyx_GeneratorType_spec /gm, "CYTHON_UNUSED $&"],
  [
    /__Pyx_FetchCommonTypeFromSpec\((\s*)[\w>-]+, module, &__pyx_GeneratorType_spec, NULL\)/g,
    "(PyTypeObject *) __pyxbuild_generator_type($1)",
  ],
];

const GENERATOR_FUNCTION = `${declaration("generators")}
static PyObject *__pyxbuild_generator_type(void) {
  return ${callOf("generators")};
}
`;

/** With coroutines or tracing, a module's generators are not the same code as the part's. */
const OTHER_GENERATORS = /^#define __Pyx_(?:Coroutine|IterableCoroutine|AsyncGen)_USED|__Pyx_TraceDeclarations/m;

/** Has a module call the parts that it needs. It fails if one of those is not `available`. */
export function memberRewrite(available: readonly PartKind[]): Rewrite {
  return {
    recipe: [available, runtimeFunction(["core", "memoryviews"]), GENERATOR_EDITS.map(String), GENERATOR_FUNCTION],
    apply(code) {
      let edited: string | undefined = code;
      if (code.includes(IMPORT)) {
        // Before Cython 3.3 there is no core, and the one part has everything.
        const core = available.filter((kind) => kind === "core");
        const whole = core.length === 0 || code.includes("__pyx_memoryview_obj");
        if (whole && !available.includes("memoryviews")) return undefined;
        edited = editAll(code, [declareEarly("__pyxbuild_runtime"), [IMPORT, "__pyxbuild_runtime()"]]);
        edited &&= edited + ONE_INSTANCE + runtimeFunction(whole ? [...core, "memoryviews"] : core);
      } else if (code.includes(`"${STAND_IN_NAME}"`)) {
        return undefined;
      }
      if (!edited || !available.includes("generators") || OTHER_GENERATORS.test(code)) return edited;
      const sharing = editAll(edited, GENERATOR_EDITS);
      return sharing ? sharing + GENERATOR_FUNCTION : edited;
    },
  };
}
