import { randomBytes } from "node:crypto";
import { chmodSync, readdirSync, readFileSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { onPosix } from "../support/processes.ts";
import { cli, pyproject, scratchFolder, TestProject } from "../support/project.ts";
import { membersOf } from "./support.ts";

const FILES = {
  "pyproject.toml": pyproject(`readme = "README.md"
[tool.pyxbuild]
modules.data = { pkg = ["tool.sh"] }
extensions = [{ sources = ["src/pkg/area.pyx", "native/where.c"], include-dirs = ["native"] }]`),
  "README.md": "# pkg\n",
  LICENSE: "terms",
  "native/where.h": "const char *where(void);\n",
  "native/where.c": '#include "where.h"\nconst char *where(void) { return __FILE__; }\n',
  "src/pkg/__init__.py": "",
  "src/pkg/area.pyx": 'cdef extern from "where.h":\n    const char *where()\n\nplace = where()\n',
  "src/pkg/tool.sh": "#!/bin/sh\n",
};

/** Runs the command after one line of shell, for what only a shell can set. */
function runAfter(line: string, project: TestProject, args: string[], env: Record<string, string> = {}) {
  const command = ["-c", `${line} && exec "$@"`, "sh", process.execPath, cli, ...args];
  return execa("sh", command, { cwd: project.root, env: { ...project.env, ...env }, reject: false, all: true });
}

async function buildIn(folder: string, umask: number, time: number, zone: string) {
  const project = new TestProject(FILES, join(scratchFolder(), folder));
  for (const name of Object.keys(FILES)) {
    chmodSync(project.path(name), (name.endsWith(".sh") ? 0o777 : 0o666) & ~umask);
    utimesSync(project.path(name), time, time);
  }
  const { exitCode, all } = await runAfter(`umask ${umask.toString(8)}`, project, ["build", "--no-cache"], {
    TZ: zone,
  });
  expect(exitCode, all).toBe(0);
  return project;
}

test.skipIf(!onPosix)("two builds in different folders, times, zones and umasks give the same bytes", async () => {
  const one = await buildIn("one", 0o022, 1e9, "UTC");
  const two = await buildIn("deeper/my projéct", 0o077, 1.7e9, "Asia/Tokyo");
  for (const [ending, tool] of [
    [".tar.gz", "src/pkg/tool.sh"],
    [".whl", "pkg/tool.sh"],
  ] as const) {
    const members = await membersOf(two.artifact(ending));
    expect(members[tool]?.mode).toBe("755");
    expect(members).toEqual(await membersOf(one.artifact(ending)));
    expect(readFileSync(two.artifact(ending)).equals(readFileSync(one.artifact(ending)))).toBe(true);
  }
});

test.skipIf(!onPosix)("an archive that does not fit is an error that leaves nothing behind", async () => {
  const project = new TestProject({
    "pyproject.toml": pyproject(),
    "pkg.py": "",
    "MANIFEST.in": "include big",
    big: randomBytes(3e6),
  });
  const { failed, all } = await runAfter("ulimit -f 1000", project, ["build", "--sdist"]);
  expect(all).toMatch(/cannot write .*pkg-1\.0\.tar\.gz: there is no room for it/);
  expect(failed).toBe(true);
  expect(readdirSync(project.path("dist"))).toEqual([]);
});
