// npm run peers: tries what the README says of each build tool, and prints the table. Nothing is timed.
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { execa } from "execa";
import { ensureEnvironment } from "../../scripts/tool-environment.ts";
import { TOOLS, type Tool } from "./tools.ts";

const cli = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));
const requirements = [...new Set(Object.values(TOOLS).flatMap(({ requires }) => requires))];
const python = ensureEnvironment("peers", ["--upgrade", "build", ...requirements]);
const work = mkdtempSync(join(tmpdir(), "pyxbuild-peers-"));
const compiles = join(work, "compiles.txt");

const COUNTING_CC = `#!/bin/sh
case " $* " in *" -c "*m.c*|*m.c*" -c "*) case " $* " in *" -### "*) ;; *) echo >> "${compiles}" ;; esac ;; esac
exec cc "$@"
`;

const MODULE = `#include <Python.h>
#include "value.h"
static PyObject *value(PyObject *self, PyObject *args) { return PyLong_FromLong(VALUE); }
static PyMethodDef methods[] = {{"value", value, METH_NOARGS, NULL}, {NULL, NULL, 0, NULL}};
static struct PyModuleDef module = {PyModuleDef_HEAD_INIT, "m", NULL, 0, methods};
PyMODINIT_FUNC PyInit_m(void) { return PyModuleDef_Init(&module); }
`;

class Checkout {
  readonly root = mkdtempSync(join(work, "checkout-"));
  readonly #tool: Tool;

  constructor(tool: Tool) {
    this.#tool = tool;
  }

  static async of(tool: Tool, more: Record<string, string> = {}): Promise<Checkout> {
    const checkout = new Checkout(tool);
    const own = tool.files(["m.c", ...Object.keys(more).filter((name) => !name.endsWith(".h"))]);
    const head = `[build-system]\nrequires = []\nbuild-backend = "${tool.backend}"\n[project]\nname = "m"\nversion = "1"\n`;
    const sources = { "m.c": MODULE, "value.h": "#define VALUE 1\n", "notes.txt": "", ".gitignore": "build\n" };
    checkout.write({ ...sources, ...more, ...own, "pyproject.toml": head + (own["pyproject.toml"] ?? "") });
    if (tool === TOOLS.pyxbuild) await checkout.run(process.execPath, cli, "vendor");
    for (const args of [["init"], ["add", "-A"], ["commit", "-m", "All"]])
      await checkout.run("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", ...args);
    return checkout;
  }

  write(files: Record<string, string>): void {
    for (const [name, text] of Object.entries(files)) writeFileSync(join(this.root, name), text);
  }

  async run(program: string, ...args: string[]): Promise<string> {
    const PATH = [dirname(python), process.env.PATH].join(delimiter);
    const env = { PATH, CC: join(work, "cc"), CXX: "c++", PYXBUILD_CACHE_DIR: join(work, "cache") };
    return (await execa(program, args, { cwd: this.root, env })).stdout;
  }

  get #settings(): string[] {
    return (this.#tool.settings ?? []).map((setting) => `-C${setting}`);
  }

  async #archive(kind: "wheel" | "sdist"): Promise<string> {
    const folder = mkdtempSync(join(work, "dist-"));
    await this.run(python, "-m", "build", "--no-isolation", `--${kind}`, "--outdir", folder, ...this.#settings);
    return join(folder, readdirSync(folder)[0] as string);
  }

  #valueIn(site: string): Promise<string> {
    return this.run(
      python,
      "-I",
      "-c",
      "import site, sys; site.addsitedir(sys.argv[1]); import m; print(m.value())",
      site,
    );
  }

  async wheelValue(): Promise<string> {
    const site = mkdtempSync(join(work, "site-"));
    await this.run(python, "-m", "zipfile", "--extract", await this.#archive("wheel"), site);
    return this.#valueIn(site);
  }

  async sdistNames(): Promise<string> {
    return this.run(python, "-m", "tarfile", "--list", await this.#archive("sdist"));
  }

  /** Returns how to import it. */
  async installEditable(): Promise<() => Promise<string>> {
    const site = mkdtempSync(join(work, "site-"));
    const pip = ["-m", "pip", "install", "--no-index", "--no-build-isolation", "--target", site];
    await this.run(python, ...pip, "--editable", ".", ...this.#settings);
    return async () => (await this.#valueIn(site)).split("\n").at(-1) as string;
  }
}

/** Some tools compare times in whole seconds. */
async function edit(checkout: Checkout, files: Record<string, string>): Promise<void> {
  await sleep(2100);
  checkout.write(files);
}

/** A tool that fails to build it does not have the language. */
async function builds(tool: Tool, name: string, text: string): Promise<boolean> {
  const checkout = await Checkout.of(tool, { [name]: text, "value.h": "int seven(void);\n#define VALUE seven()\n" });
  return (await checkout.wheelValue().catch((thrown: Error) => console.error(thrown.message.slice(-600)))) === "7";
}

const FORTRAN = "function seven() bind(c)\n  use iso_c_binding\n  integer(c_int) :: seven\n  seven = 7\nend function\n";

const ROWS: Record<string, (tool: Tool) => Promise<boolean>> = {
  async "After an edit to a header, the next wheel has it"(tool) {
    const checkout = await Checkout.of(tool);
    await checkout.wheelValue();
    await edit(checkout, { "value.h": "#define VALUE 2\n" });
    return (await checkout.wheelValue()) === "2";
  },
  async "A second checkout compiles nothing"(tool) {
    await (await Checkout.of(tool, { "value.h": "#define VALUE 3\n" })).wheelValue();
    writeFileSync(compiles, "");
    await (await Checkout.of(tool, { "value.h": "#define VALUE 3\n" })).wheelValue();
    return readFileSync(compiles, "utf8") === "";
  },
  async "The sdist has a header that nothing declares"(tool) {
    return (await (await Checkout.of(tool)).sdistNames()).includes("value.h");
  },
  async "An editable install rebuilds on import"(tool) {
    const checkout = await Checkout.of(tool);
    const imported = await checkout.installEditable();
    await imported();
    await edit(checkout, { "m.c": MODULE.replace("(VALUE)", "(5)") });
    return (await imported()) === "5";
  },
  "Builds Fortran": (tool) => builds(tool, "seven.f90", FORTRAN),
  "Builds CUDA": (tool) => builds(tool, "seven.cu", 'extern "C" int seven(void) { return 7; }\n'),
};

writeFileSync(join(work, "cc"), COUNTING_CC, { mode: 0o755 });
try {
  console.log(`| | ${Object.keys(TOOLS).join(" | ")} |\n|---|${"---|".repeat(Object.keys(TOOLS).length)}`);
  for (const [title, tried] of Object.entries(ROWS)) {
    const answers = [];
    for (const tool of Object.values(TOOLS)) answers.push((await tried(tool)) ? "yes" : "no");
    console.log(`| ${title} | ${answers.join(" | ")} |`);
  }
  console.log((await execa(python, ["-m", "pip", "freeze", "--all"])).stdout.replaceAll("\n", ", "));
} finally {
  rmSync(work, { recursive: true, force: true });
}
