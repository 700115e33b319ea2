import type { JsonReport } from "./project.ts";

/** A C extension whose `value()` returns an expression. `head` is line 2. It keeps to the Limited API. */
export function cModule(name: string, expression = "1", head = "", onImport = ""): string {
  return `#include <Python.h>
${head}
static PyObject *value(PyObject *self, PyObject *args) { return PyLong_FromLong(${expression}); }
static PyMethodDef methods[] = {{"value", value, METH_NOARGS, NULL}, {NULL, NULL, 0, NULL}};
static struct PyModuleDef module = {PyModuleDef_HEAD_INIT, "${name}", NULL, 0, methods};
PyMODINIT_FUNC PyInit_${name}(void) { ${onImport} return PyModuleDef_Init(&module); }
`;
}

export function extension(name: string, sources: string[], keys = ""): string {
  return `[[tool.pyxbuild.extensions]]\nname = "${name}"\nsources = ${JSON.stringify(sources)}\n${keys}\n`;
}

/** "kind name" of each task with one of the statuses, sorted. Packaging is left out. */
export function tasksThat({ tasks }: JsonReport, ...statuses: string[]): string[] {
  const chosen = tasks.filter(({ kind, status }) => kind !== "package" && statuses.includes(status));
  return chosen.map(({ kind, name }) => `${kind} ${name}`).sort();
}

export const redone = (report: JsonReport) => tasksThat(report, "ran", "cached");

/** The compiled modules among file names, without their suffixes. */
export function moduleNames(names: string[]): string[] {
  return names.filter((name) => /\.(so|pyd)$/.test(name)).map((name) => name.replace(/\..*/, ""));
}

export const DEV = ["--profile", "dev"];
export const QUICK = ["--inplace", ...DEV];
