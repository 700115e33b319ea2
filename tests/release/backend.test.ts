import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { execa } from "execa";
import { beforeAll, describe, expect, test } from "vitest";
import { writeCarriedBackend } from "../../scripts/bundle/carried-backend.ts";
import { hashFile } from "../../src/base/digest.ts";
import { BUILD_SYSTEM, Environment, offlineInstallers, pathWithoutNode } from "../backend/clients.ts";
import { archiveNames, programIn, pyproject, repository, scratchFolder, TestProject } from "../support/project.ts";
import { lacks, python, toolPath } from "../support/tools.ts";
import { commitAll, vendored } from "./support.ts";

const CALL = "import primes; print(primes.count_primes(100))";
const CARRIED = [".gitignore", "LICENSES.txt", "pyxbuild.zip", "pyxbuild_backend.py"].map(
  (name) => `_pyxbuild/${name}`,
);

async function started(): Promise<TestProject> {
  const project = new TestProject({}, join(scratchFolder(), "primes"));
  expect((await project.run(["init"])).exitCode).toBe(0);
  return project;
}

describe("a project that init started, with no pyxbuild anywhere that an installer looks", () => {
  let env: Awaited<ReturnType<typeof offlineInstallers>>;
  let sdist: string;
  beforeAll(async () => {
    env = await offlineInstallers();
    const project = await started();
    await project.build(["--sdist", "--strict"]);
    sdist = project.artifact(".tar.gz");
  });

  test.each(["pip", "uv"])("%s installs its sdist without Node", async (installer) => {
    const environment = await Environment.create({ ...env, PATH: pathWithoutNode() });
    await (installer === "pip" ? environment.pip("install", sdist) : environment.uv("pip", "install", sdist));
    expect(await environment.evaluate(CALL)).toBe("25");
  });

  test.skipIf(lacks("git"))("pip installs it from a git URL, although the project ignores zip files", async () => {
    const project = await started();
    project.write({ ".gitignore": "*.zip\n*.txt\n" });
    await commitAll(project);
    const environment = await Environment.create(env);
    await environment.pip("install", `git+${pathToFileURL(project.root)}`);
    expect(await environment.evaluate(CALL)).toBe("25");
  });

  test("uv sync installs it as editable, and it rebuilds after the unpacked backend has gone", async () => {
    const project = await started();
    const environment = await Environment.create(env);
    await environment.run([toolPath("uv"), "sync", "--no-index", "--python", python], {}, project.root);
    project.edit("primes/primes.pyx", "return count", "return count + 1");
    expect(await environment.run([programIn(project.path(".venv"), "python"), "-c", CALL])).toBe("26");
  });

  test("python -m build gives an sdist with the backend and a wheel without, and leaves nothing behind", async () => {
    const project = await started();
    const greedy =
      '[tool.pyxbuild.modules]\npackages = ["*"]\n[tool.pyxbuild.manifest]\nrules = ["graft .", "prune _pyxbuild"]\n';
    project.write({ "pyproject.toml": project.read("pyproject.toml").replace("[tool.pyxbuild]\n", "") + greedy });
    const temporary = scratchFolder();
    await (await Environment.create(env)).run([python, "-m", "build"], { TMPDIR: temporary }, project.root);
    expect(await archiveNames(project.artifact(".tar.gz"))).toEqual(expect.arrayContaining(CARRIED));
    expect((await archiveNames(project.artifact(".whl"))).filter((name) => name.includes("pyxbuild"))).toEqual([]);
    expect(readdirSync(temporary).filter((name) => name.startsWith("pyxbuild"))).toEqual([]);
  });

  test("the carried copy is a command too, without the interface", async () => {
    const project = await started();
    const run = (...args: string[]) =>
      execa(python, ["_pyxbuild/pyxbuild_backend.py", ...args], { cwd: project.root, env: project.env, reject: false });
    expect(await run("check", "--strict")).toMatchObject({ exitCode: 0, stdout: expect.stringContaining("2 of 2") });
    expect(await run("tui")).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining("does not have this command"),
    });
  });
});

test("the backend is under 500 kB, names the licences of its parts, and is the same at each build", async () => {
  const again = scratchFolder();
  await writeCarriedBackend(again);
  const carried = join(repository, "dist/carried");
  const names = readdirSync(carried);
  expect(names.map((name) => hashFile(join(again, name)))).toEqual(names.map((name) => hashFile(join(carried, name))));
  expect(names.reduce((sum, name) => sum + statSync(join(carried, name)).size, 0)).toBeLessThan(500_000);
  const licences = readFileSync(join(carried, "LICENSES.txt"), "utf8");
  expect(licences).toMatch(/^smol-toml .*^Copyright/ms);
  expect(licences).not.toMatch(/^(ink|react) \d/m);
});

test("vendor replaces the bare name, keeps the rest of the file, and --check sees every change", async () => {
  const text = `# mine\n${BUILD_SYSTEM("cython")}${pyproject()}`.replaceAll("\n", "\r\n");
  const project = new TestProject({ "pyproject.toml": text, "pkg/__init__.py": "", README: "" });
  const asksIndex = async (command: string, ...args: string[]) => {
    const { diagnostics } = JSON.parse((await project.run([command, "--json", ...args])).stdout);
    return diagnostics.flatMap(({ severity, message }: Record<string, string>) =>
      /ask an index/.test(`${message}`) ? severity : [],
    );
  };
  const isCurrent = async () => (await project.run(["vendor", "--check"])).exitCode === 0;
  expect(await asksIndex("build", "--sdist", "--strict")).toEqual(["note"]);
  expect(await asksIndex("check")).toContain("warning");
  expect([await isCurrent(), project.exists("_pyxbuild")]).toEqual([false, false]);

  await vendored(project);
  expect(project.read("pyproject.toml")).toBe(
    text.replace('"pyxbuild-backend",', "").replace('backend"\r\n', 'backend"\r\nbackend-path = ["_pyxbuild"]\r\n'),
  );
  expect(await asksIndex("check")).toEqual([]);
  project.write({ "_pyxbuild/LICENSES.txt": project.read("_pyxbuild/LICENSES.txt").replaceAll("\n", "\r\n") });
  expect(await isCurrent()).toBe(true);
  project.write({ "_pyxbuild/pyxbuild.zip": "older" });
  expect(await isCurrent()).toBe(false);
  expect((await project.run(["check"])).stderr).toContain("which is not this one");
  project.remove("_pyxbuild");
  expect((await project.run(["--sdist", "--strict"])).stderr).toContain("the sdist lacks its build backend");
});

test.skipIf(lacks("git", "npm"))("npm install -g of a git URL gives a command that works", async () => {
  const source = new TestProject();
  const listed = await execa("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"], {
    cwd: repository,
  });
  const files = listed.stdout
    .split("\0")
    .filter((path) => statSync(join(repository, path), { throwIfNoEntry: false })?.isFile());
  source.write(Object.fromEntries(files.map((path) => [path, readFileSync(join(repository, path))])));
  await commitAll(source);
  const prefix = scratchFolder();
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(?!config_registry)/.test(name)),
  );
  await execa("npm", ["install", "-g", "--prefix", prefix, `git+${pathToFileURL(source.root)}`], {
    cwd: prefix,
    env,
    extendEnv: false,
  });
  const project = new TestProject({ "pyproject.toml": pyproject() });
  await execa(programIn(prefix, "pyxbuild"), ["vendor"], { cwd: project.root });
  expect((await project.run(["vendor", "--check"])).exitCode).toBe(0);
});
