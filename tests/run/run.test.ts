import { realpathSync, symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { execa } from "execa";
import { expect, onTestFinished, test } from "vitest";
import { eventually, onPosix } from "../support/processes.ts";
import { bareEnvironment, cli, projectWith, scratchFolder } from "../support/project.ts";
import { cModule, DEV, extension } from "../support/sources.ts";
import { python, toolPath } from "../support/tools.ts";

const windows = process.platform === "win32";
const VALUE = ["python", "-c", "import pkg.plain; print(pkg.plain.value())"];

const plainProject = (config = "", value = "1") =>
  projectWith(config + extension("pkg.plain", ["plain.c"]), {
    "src/pkg/__init__.py": "",
    "plain.c": cModule("plain", value),
  });

test("builds, runs the command with the project importable, and returns its status", async () => {
  const project = plainProject();
  const run = (...command: string[]) => project.run(["run", ...DEV, "--", ...command]);
  expect(await run(...VALUE)).toMatchObject({ exitCode: 0, stdout: "1" });
  project.write({ "plain.c": cModule("plain", "2") });
  expect(await run(...VALUE)).toMatchObject({ exitCode: 0, stdout: "2" });
  expect((await run("python", "-c", "raise SystemExit(7)")).exitCode).toBe(7);
  const words = ["python", "-c", "import sys; print(sys.argv[1:])", "-q", "--", "$HOME *"];
  expect((await project.run(["run", ...DEV, ...words])).stdout).toBe("['-q', '--', '$HOME *']");
  if (!windows) {
    expect((await run("python", "-c", "import os; os.abort()")).exitCode).toBe(134);
    expect(await run("no-such-program")).toMatchObject({ exitCode: 127, stderr: /no-such-program could not be/ });
  }

  project.write({ "plain.c": "#error unfinished\n" });
  expect(await run("python", "-c", "print('ran')")).toMatchObject({ exitCode: 1, stdout: "" });
});

test("refuses no command, and several builds", async () => {
  const project = plainProject();
  expect((await project.run(["run"])).exitCode).toBe(2);
  const { exitCode, stderr } = await project.run(["run", "--python", "3.11", "--python", "3.12", "--", "python"]);
  expect([exitCode, stderr]).toEqual([2, expect.stringContaining("a command runs against one build")]);
});

test("the chosen Python comes first, and the user's own paths stay", async () => {
  const project = projectWith('[tool.pyxbuild.modules]\npackages = ["pkg"]\npackage-dir = { pkg = "lib" }\n', {
    "lib/__init__.py": "NAME = 'renamed'\n",
    "extra/mine.py": "",
  });
  const environment = join(scratchFolder(), "venv");
  const code = "import sys, pkg, mine; print(sys.prefix, pkg.NAME)";
  const args = ["run", "--python", await bareEnvironment(environment), "--", "python", "-c", code];
  expect((await project.run(args, { env: { PYTHONPATH: "extra" } })).stdout).toBe(`${environment} renamed`);
});

test.skipIf(windows)("`python` is the chosen one even where its folder has no program of that name", async () => {
  const project = projectWith("", { "pkg/__init__.py": "" });
  const [folder, decoys] = [scratchFolder(), projectWith("", {})];
  symlinkSync(realpathSync(python), join(folder, "python3.x"));
  decoys.writeProgram("python", "#!/bin/sh\necho decoy\n");
  const code = "import os, sys; print(os.path.realpath(sys.executable))";
  const env = { PATH: decoys.root + delimiter + process.env.PATH };
  const { stdout } = await project.run(["run", "--python", join(folder, "python3.x"), "python", "-c", code], { env });
  expect(stdout).toBe(realpathSync(python));
});

test("an editable install of another profile does not take the place of the build", async () => {
  const marking = "[[tool.pyxbuild.overrides]]\nwhen = \"profile == 'debug'\"\ndefine-macros = { MARK = true }\n";
  const project = plainProject(marking, "\n#ifdef MARK\n2\n#else\n1\n#endif\n");
  const own = await bareEnvironment(join(scratchFolder(), "venv"));
  const wheels = scratchFolder();
  const { stdout, all, exitCode } = await project.run(["backend", ...DEV, "editable", own, wheels]);
  expect(exitCode, all).toBe(0);
  const pip = ["-m", "pip", "--python", own, "install", "--quiet", "--no-index"];
  await execa(toolPath("python"), [...pip, join(wheels, JSON.parse(stdout))]);
  expect((await execa(own, VALUE.slice(1))).stdout).toBe("1");
  expect((await project.run(["run", "--python", own, "--profile", "debug", "--", ...VALUE])).stdout).toBe("2");
});

test.skipIf(windows)("a signal is the command's to handle", async () => {
  const project = projectWith("", { "pkg/__init__.py": "" });
  const code = `import signal, sys, time
signal.signal(signal.SIGINT, lambda *_: open("interrupted", "a").write("x"))
signal.signal(signal.SIGTERM, lambda *_: sys.exit(5))
open("ready", "w").close()
time.sleep(900)`;
  const child = project.run(["run", "--", "python", "-c", code]);
  await eventually(() => expect(project.exists("ready")).toBe(true));
  for (const marks of ["x", "xx"]) {
    child.kill("SIGINT");
    await eventually(() => expect(project.read("interrupted")).toBe(marks));
  }
  process.kill(child.pid as number, "SIGTERM");
  expect((await child).exitCode).toBe(5);
});

test.skipIf(!onPosix)("watch gives its command the same, and with --json keeps its output off stdout", async () => {
  const project = plainProject("", "4242");
  const options = { cwd: project.root, env: project.env, reject: false } as const;
  const child = execa(process.execPath, [cli, "watch", "--json", ...DEV, "--", ...VALUE], options);
  onTestFinished(() => void child.kill("SIGINT"));
  let stderr = "";
  child.stderr.on("data", (chunk) => (stderr += chunk));
  await eventually(() => expect(stderr).toContain("exited with status"));
  child.kill("SIGINT");
  expect(stderr).toMatch(/^4242\r?$/m);
  for (const line of (await child).stdout.split("\n")) expect(JSON.parse(line)).toMatchObject({ ok: true });
});
