// The real command, in a real terminal.
import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { execa } from "execa";
import { describe, expect, test } from "vitest";
import type { Terminal } from "../../scripts/tmux.ts";
import { isRunning } from "../../src/base/atomic.ts";
import { eventually } from "../support/processes.ts";
import { pyproject, repository, scratchFolder, TestProject, unzip } from "../support/project.ts";
import { lacks, missing } from "../support/tools.ts";
import { openShell } from "./shell.ts";

const MODULE = `#include <Python.h>
const char *made_by(void) {
#ifdef __clang__
  return "made-by-clang";
#else
  return "made-by-other";
#endif
}
static struct PyModuleDef module = {PyModuleDef_HEAD_INIT, "mark"};
PyMODINIT_FUNC PyInit_mark(void) { module.m_doc = made_by(); return PyModule_Create(&module); }
`;
const EXTENSION = '[[tool.pyxbuild.extensions]]\nname = "pkg.mark"\nsources = ["mark.c"]\n';

/** A compiler launcher that writes the ids of its parent, itself and a child, and waits for the file `go`. */
const WAITER = `sleep 900 &
echo $PPID $$ $! > pids.partial; mv pids.partial pids
until [ -e go ]; do sleep 0.1; done
kill $!
exec "$@"
`;
const WAITING = "--no-cache --launcher 'sh wait.sh'";

function markProject(configuration = EXTENSION, files = {}): TestProject {
  return new TestProject({
    "pyproject.toml": pyproject(configuration),
    "pkg/__init__.py": "",
    "mark.c": MODULE,
    "wait.sh": WAITER,
    ...files,
  });
}

/** Runs a command, and has the shell say afterwards how it ended and whether the terminal's modes are as before. */
const watched = (command: string) =>
  `modes=$(stty -g); ${command}; echo "status=$? same=$([ $modes = $(stty -g) ] && echo yes)."`;

async function expectRestored(terminal: Terminal, status: number): Promise<string> {
  const screen = await terminal.waitFor(/status=\d+ same=\w*\./);
  expect(screen).toContain(`status=${status} same=yes.`);
  expect(await Promise.all(["alternate_on", "cursor_flag", "wrap_flag"].map((name) => terminal.state(name)))).toEqual([
    "0",
    "1",
    "1",
  ]);
  return screen;
}

/** Presses `j` until the pointer is on `name`. */
async function moveTo(terminal: Terminal, name: string): Promise<void> {
  const pointed = (screen: string) => `${screen.indexOf("›")} ${/›.*/.exec(screen)?.[0]}`;
  for (let screen = await terminal.screen(); !screen.includes(`› [ ] ${name}`); screen = await terminal.screen()) {
    await terminal.press("j");
    await eventually(async () => expect(pointed(await terminal.screen())).not.toBe(pointed(screen)));
  }
}

/** A build held in its first compile, and the ids of pyxbuild, the launcher and the launcher's child. */
async function midBuild(command: string) {
  const project = markProject();
  const terminal = await openShell(project);
  await terminal.enter(watched(`${command} ${WAITING}`));
  if (command.endsWith("tui")) {
    await terminal.waitFor("1 wheel");
    await terminal.press("Enter");
  }
  await terminal.waitFor(/Building pkg 1.0.*\ds +compile/s);
  await eventually(() => expect(project.exists("pids")).toBe(true));
  const pids = project.read("pids").split(" ").map(Number);
  expect(pids.filter(isRunning)).toHaveLength(3);
  return { terminal, pids };
}

async function expectEnded(pids: readonly number[]): Promise<void> {
  const states = async () => (await execa("ps", ["-o", "stat=", "-p", pids.join()], { reject: false })).stdout;
  // An orphan that nothing has reaped yet has ended all the same.
  await eventually(async () => expect(await states()).toMatch(/^(\s*Z\S*)*\s*$/));
}

test("without a terminal, tui names the flags to use, and a build prints no escape code", async () => {
  const project = markProject();
  for (const args of [["tui"], ["-i"]]) {
    const { exitCode, stderr } = await project.run(args);
    expect(exitCode).toBe(2);
    expect(stderr).toMatch(/needs a terminal.*--python.*--compiler.*--target.*--profile/s);
  }
  const { stderr } = await project.run(["--force", "--trace", "trace.json"], { env: { FORCE_COLOR: "1" } });
  expect(stderr).toMatch(/^\[\d\/\d\] compile +mark.c.*pkg.mark\n.*\.whl\n.*^Built pkg 1.0 in/ms);
  expect(stderr).not.toContain("\x1b");
  expect(JSON.parse(project.read("trace.json")).traceEvents).toContainEqual(
    expect.objectContaining({ ph: "X", cat: "link", tid: 0 }),
  );
});

describe.skipIf(lacks("tmux", "bash", "ps"))("in a terminal", () => {
  test.skipIf(lacks("clang"))("keys pick clang and a second Python, and the choice is remembered", async ({ skip }) => {
    const project = markProject();
    const { pythons } = JSON.parse((await project.run(["doctor", "--json"])).stdout as string);
    const minorOf = (version: string) => version.split(".", 2).join("");
    const second = pythons.find(
      (found: { label: string; version: string; problem?: unknown }) =>
        found.label.startsWith("CPython") && !found.problem && minorOf(found.version) !== minorOf(pythons[0].version),
    );
    skip(missing("a second CPython", second));

    const terminal = await openShell(project, { env: { CC: undefined } });
    await terminal.enter(watched("pyxbuild -i --no-cache"));
    await terminal.waitFor("1 wheel");
    await moveTo(terminal, `CPython ${second.version}`);
    await terminal.press("Space");
    await terminal.waitFor("2 wheels");
    await moveTo(terminal, "clang");
    await terminal.press("o");
    await terminal.waitFor(new RegExp(`--compiler clang.*pkg-1.0-cp${minorOf(second.version)}-`, "s"));
    await terminal.press("Enter");
    await terminal.waitFor("Built pkg 1.0");
    await terminal.press("4");
    await terminal.waitFor(/◆ link +pkg.mark/);
    await terminal.press("3");
    await terminal.waitFor(/\d+ B +mark.c/);
    await terminal.press("q");
    expect(await expectRestored(terminal, 0)).toContain("Built pkg 1.0");

    const wheels = readdirSync(project.path("dist")).filter((name) => name.endsWith(".whl"));
    expect(wheels.map((name) => name.split("-")[2]).sort()).toEqual(
      [pythons[0], second].map(({ version }) => `cp${minorOf(version)}`).sort(),
    );
    for (const wheel of wheels) {
      const folder = await unzip(project.path(`dist/${wheel}`));
      const module = readdirSync(join(folder, "pkg")).find((name) => name.startsWith("mark.")) as string;
      expect(readFileSync(join(folder, "pkg", module), "latin1")).toContain("made-by-clang");
    }

    await terminal.enter("clear; pyxbuild tui");
    expect(await terminal.waitFor("2 wheels")).toContain("[x] clang");
  });

  test("a profile is remembered, and --profile release overrides it", async () => {
    const terminal = await openShell(markProject());
    const visit = async (flags: string, ticked: string, ...keys: string[]) => {
      await terminal.enter(`clear; ${watched(`pyxbuild tui ${flags}`)}`);
      expect(await terminal.waitFor("1 wheel")).toContain(`(•) ${ticked}`);
      if (keys.length > 0) await terminal.press(...keys).then(() => terminal.waitFor("Built pkg 1.0"));
      await terminal.press("q");
      await expectRestored(terminal, 0);
    };
    await visit("--profile dev", "dev", "Enter");
    await visit("", "dev");
    await visit("--profile release", "release");
  });

  test("a failure is framed, its log is a key away, and r builds the mended source", async () => {
    const project = markProject(EXTENSION, {
      "mark.c": `${MODULE}int broken(void) { return oops; } // \x1b]2;hijacked\x07\n`,
    });
    const terminal = await openShell(project);
    await terminal.enter(watched("pyxbuild tui"));
    await terminal.waitFor("1 wheel");
    await terminal.press("Enter");
    expect(await terminal.waitFor("Failure")).toMatch(/mark.c:11:27: error.*11 \| int broken.*\\x1b\]2;hijacked.*\^/s);
    await terminal.press("l");
    await terminal.waitFor(/Log: compile mark.c.*\$ .* -c\b.*undeclared/s);
    expect(await terminal.state("pane_title")).not.toContain("hijacked");
    project.write({ "mark.c": MODULE });
    await terminal.press("r");
    await terminal.waitFor("Built pkg 1.0");
    await terminal.resize(140, 40);
    await terminal.waitFor(/Result ─{131}\n(.*\n){25,}.*q quit/);
    await terminal.press("q");
    await expectRestored(terminal, 0);
  });

  test.each(["pyxbuild", "pyxbuild tui"])(
    "Ctrl-C in `%s` ends every child and restores the terminal",
    async (command) => {
      const { terminal, pids } = await midBuild(command);
      await terminal.press("C-c");
      const screen = await expectRestored(terminal, 130);
      expect(screen).toContain("Interrupted");
      expect(screen).not.toContain("Building");
      await expectEnded(pids);
    },
  );

  test("closing the terminal ends the interface and its build", async () => {
    const { terminal, pids } = await midBuild("pyxbuild tui");
    await terminal.close();
    await expectEnded(pids);
  });

  test("the bars give way to the summary, warnings stay, and Ink loads only for work", async () => {
    const project = markProject(EXTENSION, { "MANIFEST.in": "include nothing.txt\n" });
    const inkChunks = readdirSync(join(repository, "dist/lib")).filter((name) =>
      readFileSync(join(repository, "dist/lib", name), "utf8").includes('"ink-root"'),
    );
    expect(inkChunks).toHaveLength(1);
    /** V8's coverage report names every script that was loaded. */
    const loadsInk = (folder: string) =>
      readdirSync(folder).some((name) =>
        readFileSync(join(folder, name), "utf8").includes(basename(inkChunks[0] as string)),
      );
    const [working, idle] = [scratchFolder(), scratchFolder()];

    const terminal = await openShell(project, { env: { NO_COLOR: "1" } });
    await terminal.enter(watched(`NODE_V8_COVERAGE=${working} pyxbuild ${WAITING}`));
    expect(await terminal.waitFor(/● compile +─+ 0\/2/, { styles: true })).not.toContain("\x1b");
    project.write({ go: "" });
    const screen = await expectRestored(terminal, 0);
    expect(screen).toMatch(/MANIFEST.in:1: warning.*\.whl\nBuilt pkg 1.0/s);
    expect(screen.trimEnd()).not.toMatch(/Building|─|\n\n/);
    expect(loadsInk(working)).toBe(true);

    await terminal.enter(`clear; NODE_V8_COVERAGE=${idle} pyxbuild ${WAITING}; echo "ended $?"`);
    expect(await terminal.waitFor("ended 0")).toContain("Up to date");
    expect(readdirSync(idle)).not.toEqual([]);
    expect(loadsInk(idle)).toBe(false);
  });

  test.skipIf(process.platform !== "linux")(
    "a target is previewed, and saved with the rest of pyproject.toml untouched",
    async () => {
      const project = markProject(`# keep me\r\n${EXTENSION}   # and me\n`);
      const before = project.read("pyproject.toml");
      const terminal = await openShell(project);
      await terminal.enter("pyxbuild tui");
      await terminal.waitFor("1 wheel");
      await moveTo(terminal, "musllinux");
      const triple = /› \[ \] (\S+)/.exec(await terminal.screen())?.[1];
      await terminal.press("o");
      await terminal.waitFor(/Will build.*pkg-1.0-\S+musllinux\S+\.whl/s);
      await terminal.press("s", "a", ".", "b", "Enter");
      await terminal.waitFor("is made of letters");
      await terminal.press("s", "t", "i", "n", "y", "Enter");
      expect(await terminal.waitFor("--target tiny")).toContain("[ ] tiny");
      const after = project.read("pyproject.toml");
      expect(after.startsWith(before.trimEnd())).toBe(true);
      expect(after.slice(before.length).trim().split(/\r?\n/)).toEqual([
        "[tool.pyxbuild.targets.tiny]",
        `triple = "${triple}"`,
      ]);
    },
  );
});
