import { readdirSync, renameSync, statSync } from "node:fs";
import { createInterface } from "node:readline";
import { execa } from "execa";
import { expect, onTestFinished, test } from "vitest";
import { eventually, onLinux, onPosix, processIn } from "../support/processes.ts";
import { cli, pyproject, TestProject } from "../support/project.ts";
import { cModule, QUICK } from "../support/sources.ts";
import { missing, python } from "../support/tools.ts";

function startWatch(project: TestProject, args: string[]) {
  const options = { cwd: project.root, env: project.env, reject: false } as const;
  const child = execa(process.execPath, [cli, "watch", "--profile", "dev", ...args], options);
  onTestFinished(async () => {
    child.kill("SIGINT");
    await child;
  });
  const linesOf = (stream: NodeJS.ReadableStream) => {
    const lines: string[] = [];
    createInterface(stream).on("line", (line) => lines.push(line));
    return lines;
  };
  return { child, stdout: linesOf(child.stdout), stderr: linesOf(child.stderr) };
}

const PLAIN = '[[tool.pyxbuild.extensions]]\nname = "pkg.plain"\nsources = ["native/*.c"]\n';

test("follows headers, new files and the configuration, and survives errors", async () => {
  const project = new TestProject({
    "pyproject.toml": pyproject(PLAIN),
    "pkg/__init__.py": "",
    "native/plain.c": cModule("plain", "ANSWER", '#include "../../outside/answer.h"'),
    "../outside/answer.h": "#define ANSWER 1\n",
  });
  const { child, stdout } = startWatch(project, ["--json"]);
  /** Waits for a build that matches. The report of an earlier change may still come first. */
  const after = async (change: () => void, wanted: RegExp) => {
    const from = stdout.length;
    change();
    await eventually(() => expect(stdout.slice(from)).toContainEqual(expect.stringMatching(wanted)));
  };
  const linked = /"ok":true.*"kind":"link","name":"pkg.plain","status":"(ran|cached)"/;
  const value = () => project.python("import pkg.plain; print(pkg.plain.value())");
  const binary = () => project.path(`pkg/${readdirSync(project.path("pkg")).find((name) => /\.(so|pyd)$/.test(name))}`);

  await after(() => {}, linked);
  const holding = "import pkg.plain, sys; print(flush=True); sys.stdin.read(); print(pkg.plain.value())";
  const holder = execa(python, ["-c", holding], { cwd: project.root });
  await new Promise((loaded) => holder.stdout.once("data", loaded));
  const { ino } = statSync(binary());

  await after(() => {
    project.write({ "../outside/saved": "#define ANSWER 2\n" });
    renameSync(project.path("../outside/saved"), project.path("../outside/answer.h"));
  }, linked);
  expect(await value()).toBe("2");
  expect(statSync(binary()).ino).not.toBe(ino);
  holder.stdin.end();
  expect((await holder).stdout.trim()).toBe("1");

  // Only the failed compile ever reads this header.
  project.write({ "deep/er/new.h": "#error unfinished\n" });
  await after(
    () => project.edit("native/plain.c", "../../outside/answer.h", "../deep/er/new.h"),
    /"ok":false.*unfinished/,
  );
  project.write({ "deep/er/new.h": "#define ANSWER 3\n" });
  await eventually(async () => expect(await value()).toBe("3"));

  await after(() => project.write({ "pyproject.toml": "[project" }), /"ok":false.*invalid TOML/);
  project.write({
    "pyproject.toml": pyproject(`${PLAIN}[[tool.pyxbuild.extensions]]\neach = ["pkg/**/*.pyx"]\n`),
    "pkg/sub/__init__.py": "",
    "pkg/sub/fast.pyx": "VALUE = 4\n",
  });
  const fast = () => project.python("import pkg.sub.fast as m; print(m.VALUE)");
  await eventually(() => expect(stdout.at(-1)).toMatch(/"ok":true.*fast/));
  expect(await fast()).toBe("4");

  project.remove("pkg/sub");
  project.write({ "pkg/sub/__init__.py": "", "pkg/sub/fast.pyx": "VALUE = 5\n" });
  await eventually(async () => expect(await fast()).toBe("5"));
  project.write({ "pkg/sub/fast.pyx": "VALUE = 6\n" });
  await eventually(async () => expect(await fast()).toBe("6"));

  await after(() => project.write({ "native/more.c": "int more;\n" }), /"ok":true.*"compile","name":"native\/more.c"/);

  child.kill("SIGINT");
  // On Windows only a console can ask a program to stop.
  expect((await child).exitCode).toBe(onPosix ? 130 : undefined);
});

test("an edit during a build is built next", async () => {
  const project = new TestProject({
    "pyproject.toml": pyproject(PLAIN),
    "../hold.sh": '"$@" || exit\ntouch ../compiled\nuntil [ -e ../edited ]; do sleep 0.05; done\n',
    "pkg/__init__.py": "",
    "native/plain.c": cModule("plain", "ANSWER", '#include "answer.h"'),
    "native/answer.h": "#define ANSWER 1\n",
  });
  const { stderr } = startWatch(project, ["--no-cache", "--launcher", "sh ../hold.sh"]);
  await eventually(() => expect(project.exists("../compiled"), stderr.join("\n")).toBe(true));
  project.write({ "native/answer.h": "#define ANSWER 2\n", "../edited": "" });
  await eventually(() => expect(stderr.filter((line) => line.startsWith("watch: ready")).length).toBeGreaterThan(1));
  expect(await project.python("import pkg.plain; print(pkg.plain.value())")).toBe("2");
});

test("runs the command after each good build and each edit of a test, and not for what the command writes", async () => {
  const test = (label: string) =>
    `import os, pkg.plain\nopen(f"log-{os.getpid()}", "w").close()\nprint("${label}", pkg.plain.value())\n`;
  const project = new TestProject({
    "pyproject.toml": pyproject(PLAIN),
    "pkg/__init__.py": "",
    "native/plain.c": cModule("plain", "1"),
    "tests/run.py": test("first"),
  });
  const { stdout, stderr } = startWatch(project, ["--", python, "-m", "tests.run"]);
  const ran = (count: number) =>
    eventually(() => expect(stderr.filter((line) => line.endsWith("exited with status 0"))).toHaveLength(count));
  await ran(1);
  project.edit("native/plain.c", "FromLong(1)", "FromLong(");
  await eventually(() => expect(stderr).toContainEqual(expect.stringMatching(/^watch: failed/)));
  project.edit("native/plain.c", "FromLong(", "FromLong(2)");
  await ran(2);
  project.write({ "tests/run.py": test("second") });
  await ran(3);
  expect(stdout).toEqual(["first 1", "first 2", "second 2"]);
});

test.skipIf(missing("/proc", onLinux))(
  "loads Cython before the first save, though the opening build had no use for it",
  async () => {
    const project = new TestProject({ "pyproject.toml": pyproject(), "pkg/__init__.py": "", "pkg/m.pyx": "V = 1\n" });
    await project.build(QUICK);
    const { stdout } = startWatch(project, ["--json"]);
    const worker = await processIn(project.root, /cython_worker/);
    project.write({ "pkg/m.pyx": `V = ${worker}\n` });
    await eventually(() =>
      expect(stdout.at(-1)).toMatch(/"ok":true.*"kind":"cythonize","name":"pkg.m.pyx","status":"ran"/),
    );
    expect(await project.python("from pkg.m import V; print(V)")).toBe(
      `${await processIn(project.root, /cython_worker/)}`,
    );
  },
);
