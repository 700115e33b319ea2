// The editable install whose files are recorded, and the tokens that stand in them for one machine's paths.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { install, scratchFolder, TestProject } from "../support/project.ts";
import { DEV } from "../support/sources.ts";
import { python } from "../support/tools.ts";

export const HOOK = "_pyxbuild_editable_pkg";

/** Spelled out, because the recorded state holds these files' digests. */
const FILES = {
  "pyproject.toml":
    '[project]\nname = "pkg"\nversion = "1.0"\n[[tool.pyxbuild.extensions]]\nname = "pkg.m"\nsources = ["m.c"]\n',
  "src/pkg/__init__.py": "",
  "answer.h": "#define ANSWER 1\n",
  "m.c": `#include <Python.h>
#include "answer.h"
static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, "m"};
PyMODINIT_FUNC PyInit_m(void) {
  PyObject *module = PyModule_Create(&definition);
  PyModule_AddIntConstant(module, "answer", ANSWER + EXTRA);
  return module;
}
`,
};

/** Installs the project as editable with the command `program`, and with CFLAGS that make its answer 101. */
export async function installEditableWith(program: string) {
  const project = new TestProject(FILES);
  const wheels = scratchFolder();
  const hook = [program, "backend", ...DEV, "--", "editable", python, wheels];
  const { stdout } = await execa(process.execPath, hook, { cwd: project.root, env: { CFLAGS: "-DEXTRA=100" } });
  const { run } = await install(join(wheels, JSON.parse(stdout)));
  const site = new TestProject({}, await run("import sysconfig; print(sysconfig.get_path('platlib'))"));
  const installs = "build/pyxbuild/editable";
  const tokens = {
    "{PATH}": process.env.PATH as string,
    "{project}": project.root,
    "{python}": python,
    "{node}": process.execPath,
    "{suffix}": await run("import sysconfig; print(sysconfig.get_config_var('EXT_SUFFIX'))"),
  };
  return { project, site, run, tokens, folder: `${installs}/${readdirSync(project.path(installs))[0]}` };
}
