import { execa } from "execa";
import { expect, test } from "vitest";
import { isRunning } from "../../src/base/atomic.ts";
import { builtValue, oneModule } from "../rebuild/support.ts";
import { eventually } from "../support/processes.ts";
import type { TestProject } from "../support/project.ts";
import { QUICK } from "../support/sources.ts";
import { python } from "../support/tools.ts";
import { LINGERING, lingerers } from "./support.ts";

function lingering(): TestProject {
  const { table, ...files } = LINGERING;
  return oneModule("1", "", `${table}[tool.pyxbuild.modules]\npy-modules = []`, files);
}

const allEnd = (pids: number[]) => eventually(() => expect(pids.filter(isRunning)).toEqual([]));

test("killing a build ends all that it started, and the next build works", async () => {
  const project = lingering();
  const build = project.run(QUICK);
  const pids = await lingerers(project, build);
  build.kill("SIGKILL");
  await build;
  await allEnd(pids);
  project.edit("pyproject.toml", LINGERING.table, "");
  expect(await builtValue(project)).toBe("1");
});

/** Runs a command in its console, presses a key there once a line comes in, and prints the command's status. */
const CONSOLE = `import ctypes, subprocess, sys
kernel = ctypes.WinDLL("kernel32")
kernel.FreeConsole()
kernel.AllocConsole()
kernel.SetConsoleCtrlHandler(None, False)
command = subprocess.Popen(sys.argv[2:], stdin=subprocess.DEVNULL, stdout=sys.stderr)
survive = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(lambda event: 1)
kernel.SetConsoleCtrlHandler(survive, True)
sys.stdin.readline()
kernel.GenerateConsoleCtrlEvent(int(sys.argv[1]), 0)
print(command.wait())
`;

test("Ctrl-C in a console ends a build with status 130, and all that it started", async () => {
  const project = lingering();
  const options = { cwd: project.root, env: project.env, reject: false } as const;
  const console = execa(python, ["-c", CONSOLE, "0", ...project.command(QUICK)], options);
  const pids = await lingerers(project, console);
  console.stdin.end("\n");
  const { stdout, stderr } = await console;
  expect(stdout, stderr).toBe("130");
  await allEnd(pids);
});
