import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { basename, delimiter, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { execa, type Options } from "execa";
import { expect } from "vitest";
import type { Diagnostic } from "../../src/base/diagnostics.ts";
import { python, pythonEnvironment, toolPath } from "./tools.ts";

export const repository = fileURLToPath(new URL("../..", import.meta.url));
export const cli = join(repository, "dist/cli.js");

export type Files = Record<string, string | Uint8Array>;

export interface JsonReport {
  artifacts: string[];
  tasks: { kind: string; name: string; status: string; reason: string; ms: number }[];
  diagnostics: Diagnostic[];
}

export function scratchFolder(): string {
  // The native call also spells out Windows' short names, such as RUNNER~1.
  return realpathSync.native(mkdtempSync(join(process.env.PYXBUILD_TEST_SCRATCH as string, "t-")));
}

async function printedBy(interpreter: string, code: string, cwd: string): Promise<string> {
  const { stdout } = await execa(interpreter, ["-c", code], { cwd, env: { PYTHONIOENCODING: "utf-8" } });
  return stdout.replaceAll("\r\n", "\n");
}

/** A pyproject.toml for the project `pkg` 1.0, followed by `rest`. */
export function pyproject(rest = ""): string {
  return `[project]\nname = "pkg"\nversion = "1.0"\n${rest}`;
}

/** A project in a scratch folder, driven through the real command. */
export class TestProject {
  readonly root: string;
  /** For every command. */
  readonly env: Record<string, string | undefined> = { VIRTUAL_ENV: pythonEnvironment };

  constructor(files: Files = {}, root = join(scratchFolder(), "project")) {
    this.root = root;
    mkdirSync(root, { recursive: true });
    this.write(files);
  }

  static fixture(name: string, root?: string): TestProject {
    const project = new TestProject({}, root);
    const filter = (path: string) => !["build", "dist"].includes(basename(path));
    cpSync(join(repository, "fixtures", name), project.root, { recursive: true, filter });
    return project;
  }

  path(name: string): string {
    return join(this.root, name);
  }

  write(files: Files): void {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(this.path(name)), { recursive: true });
      writeFileSync(this.path(name), content);
    }
  }

  /** Writes a file that can be run, and returns its path. */
  writeProgram(name: string, text: string): string {
    this.write({ [name]: text });
    chmodSync(this.path(name), 0o755);
    return this.path(name);
  }

  read(name: string): string {
    return readFileSync(this.path(name), "utf8");
  }

  edit(name: string, from: string, to: string): void {
    expect(this.read(name)).toContain(from);
    this.write({ [name]: this.read(name).replace(from, () => to) });
  }

  exists(name: string): boolean {
    return existsSync(this.path(name));
  }

  remove(name: string): void {
    rmSync(this.path(name), { recursive: true });
  }

  /** Program and arguments, for running under another program. */
  command(args: string[]): string[] {
    return [process.execPath, cli, ...args];
  }

  /** Never rejects: look at `exitCode`. */
  run(args: string[] = [], options: Pick<Options, "env" | "cwd"> = {}) {
    const env = { ...this.env, ...options.env };
    return execa(process.execPath, [cli, ...args], { cwd: this.root, reject: false, all: true, ...options, env });
  }

  /** `pyxbuild build --json`, which must succeed. */
  async build(args: string[] = [], options: Pick<Options, "env" | "cwd"> = {}): Promise<JsonReport> {
    const { exitCode, stdout, all } = await this.run(["build", "--json", ...args], options);
    expect(exitCode, all).toBe(0);
    return JSON.parse(stdout);
  }

  /** The one file in dist/ with this ending. */
  artifact(ending: ".whl" | ".tar.gz"): string {
    const found = readdirSync(this.path("dist")).filter((name) => name.endsWith(ending));
    expect(found).toHaveLength(1);
    return this.path(`dist/${found[0]}`);
  }

  /** Runs git with none of the user's settings. The test must skip if it `lacks("git")`. */
  async git(...args: string[]): Promise<string> {
    const env = { GIT_CONFIG_GLOBAL: join(scratchFolder(), "none"), GIT_CONFIG_NOSYSTEM: "1" };
    const author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"];
    return (await execa("git", [...author, ...args], { cwd: this.root, env })).stdout;
  }

  /** Runs Python with modules built in place on its path, and returns what it prints. */
  async python(code: string, importRoot = "."): Promise<string> {
    return printedBy(python, code, this.path(importRoot));
  }
}

export function projectWith(config: string, files: Files): TestProject {
  return new TestProject({ "pyproject.toml": pyproject(config), ...files });
}

/** Empty files, from names separated by white space. */
export function empty(...names: string[]): Files {
  return Object.fromEntries(
    names
      .join(" ")
      .split(/\s+/)
      .flatMap((name) => (name ? [[name, ""]] : [])),
  );
}

/** A program that is installed in a virtual environment. */
export function programIn(environment: string, name: string): string {
  return join(environment, process.platform === "win32" ? `Scripts/${name}.exe` : `bin/${name}`);
}

/** Makes a virtual environment with nothing in it, and returns its Python. */
export async function bareEnvironment(folder: string, basePython = python): Promise<string> {
  await execa(basePython, ["-m", "venv", "--without-pip", folder]);
  return programIn(folder, "python");
}

/** Installs wheels with pip into a fresh virtual environment. */
export async function install(wheels: string | string[], basePython = python) {
  const folder = join(scratchFolder(), "venv");
  const interpreter = await bareEnvironment(folder, basePython);
  const pip = ["-m", "pip", "--python", interpreter, "install", "--quiet", "--no-index", "--no-deps", "--no-compile"];
  await execa(toolPath("python"), [...pip, ...[wheels].flat()]);
  const run = (code: string) => printedBy(interpreter, code, folder);
  return { folder, python: interpreter, run };
}

/** The sorted file names of a wheel, or of an sdist without its top folder, as Python reads them. */
export async function archiveNames(archive: string): Promise<string[]> {
  const names = archive.endsWith(".whl")
    ? "zipfile.ZipFile(sys.argv[1]).namelist()"
    : "[m.name.split('/', 1)[1] for m in tarfile.open(sys.argv[1]) if not m.isdir()]";
  const code = `import json, sys, tarfile, zipfile; print(json.dumps(sorted(${names})))`;
  return JSON.parse((await execa(python, ["-c", code, archive])).stdout);
}

/** Unpacks an sdist as a project of its own. */
export async function unpackSdist(sdist: string): Promise<TestProject> {
  const folder = scratchFolder();
  await execa(python, ["-W", "ignore", "-m", "tarfile", "--extract", sdist, folder]);
  return new TestProject({}, join(folder, readdirSync(folder)[0] as string));
}

/** Unpacks a wheel into a scratch folder, for wheels that pip would refuse or to read their files. */
export async function unzip(wheel: string): Promise<string> {
  const folder = scratchFolder();
  await execa(python, ["-m", "zipfile", "--extract", wheel, folder]);
  return folder;
}

/** This machine's PATH, but for these programs. */
export function pathWithout(...programs: string[]): string {
  const folders = (process.env.PATH ?? "").split(delimiter).map((folder) => {
    if (!programs.some((program) => existsSync(join(folder, program)))) return folder;
    const copy = join(scratchFolder(), "bin");
    mkdirSync(copy);
    for (const name of readdirSync(folder).filter((program) => !programs.includes(program)))
      symlinkSync(join(folder, name), join(copy, name));
    return copy;
  });
  return folders.join(delimiter);
}
