import { readdirSync, readFileSync, rmSync, statfsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, onTestFinished, test } from "vitest";
import { archiveNames, install, pyproject, scratchFolder, TestProject } from "../support/project.ts";
import { cModule, extension, QUICK } from "../support/sources.ts";
import { lacks, missing, works } from "../support/tools.ts";

const filesFor = (value: number) => ({
  "README.md": "",
  "pyproject.toml": pyproject(extension("m", ["m.c"])),
  "m.c": cModule("m", `${value}`),
});
const valueIn = async (wheel: string) => (await install(wheel)).run("import m; print(m.value())");

const UNSHARE = ["--map-root-user", "--mount"];
const cannotMount = lacks("nsenter", "mount") || missing("a mount namespace", works("unshare", [...UNSHARE, "true"]));

/** A mount namespace of the test's own, so that a small or read-only file system is seen by nothing else. */
async function privateMounts(project: TestProject) {
  const holder = execa("unshare", [...UNSHARE, "cat"], { reject: false });
  onTestFinished(() => void holder.kill());
  holder.stdin.write("ready\n");
  await new Promise((resolve) => holder.stdout.once("data", resolve));
  const inside = (argv: string[]) =>
    execa("nsenter", ["--target", `${holder.pid}`, "--user", "--mount", "--preserve-credentials", ...argv], {
      env: project.env,
      reject: false,
    });
  return {
    mount: async (...args: string[]) => expect((await inside(["mount", ...args])).exitCode).toBe(0),
    build: (...args: string[]) => inside(project.command(["-C", project.root, "--profile", "dev", ...args])),
    seen: (path: string) => `/proc/${holder.pid}/root${path}`,
  };
}

test.skipIf(cannotMount).for(["dist", "build", "cache"])(
  "a full disk under %s/ spoils nothing, and the next build is right",
  async (folder) => {
    const project = new TestProject({ ...filesFor(1), [`${folder}/.keep`]: "" });
    project.env.PYXBUILD_CACHE_DIR = project.path("cache");
    const { mount, build, seen } = await privateMounts(project);
    await mount("-t", "tmpfs", "-o", "size=2m", "small", project.path(folder));
    expect((await build()).exitCode).toBe(0);
    const dist = seen(project.path("dist"));
    const archives = () =>
      readdirSync(dist)
        .filter((name) => name !== "filler")
        .map((name) => [name, readFileSync(join(dist, name))]);
    const before = archives();

    const small = seen(project.path(folder));
    const { bavail, bsize } = statfsSync(small);
    writeFileSync(join(small, "filler"), Buffer.alloc(bavail * bsize));
    project.write(filesFor(2));
    const { exitCode, stderr } = await build();
    expect(stderr).toMatch(/no space left|no room/i);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect(exitCode).toBe(folder === "cache" ? 0 : 1);
    if (folder !== "cache") expect(archives()).toEqual(before);

    rmSync(join(small, "filler"));
    expect((await build()).exitCode).toBe(0);
    expect(await valueIn(join(dist, readdirSync(dist).find((name) => name.endsWith(".whl")) as string))).toBe("2");
  },
);

test.skipIf(cannotMount)(
  "a read-only source tree builds into another folder, and otherwise says to name one",
  async () => {
    const project = new TestProject(filesFor(3));
    project.env.TMPDIR = scratchFolder();
    const { mount, build } = await privateMounts(project);
    await mount("--bind", "-o", "ro", project.root, project.root);
    const refused = await build();
    expect(refused.exitCode).toBe(1);
    expect(refused.stderr).toContain("--out-dir");
    const elsewhere = new TestProject();
    expect((await build("-o", elsewhere.path("dist"))).exitCode).toBe(0);
    expect(await valueIn(elsewhere.artifact(".whl"))).toBe("3");
  },
);

test("a cache that cannot be written costs a note, not the build", async () => {
  const project = new TestProject(filesFor(4));
  const { diagnostics } = await project.build(QUICK, { env: { PYXBUILD_CACHE_DIR: project.path("README.md/cache") } });
  expect(diagnostics).toMatchObject([{ severity: "note", hint: expect.stringContaining("PYXBUILD_CACHE_DIR") }]);
  expect(await project.python("import m; print(m.value())")).toBe("4");
});

test("a build whose output pipes are closed still finishes", async () => {
  const project = new TestProject(filesFor(5));
  const running = project.run(["--profile", "dev"]);
  running.stdout.destroy();
  running.stderr.destroy();
  expect((await running).exitCode).toBe(0);
  expect(await valueIn(project.artifact(".whl"))).toBe("5");
});

test("eight builds at once, in two trees on one cache, all end right", async () => {
  const cache = scratchFolder();
  const trees = [new TestProject(filesFor(6)), new TestProject(filesFor(6))];
  const reports = await Promise.all(
    trees.flatMap((tree) =>
      [1, 2, 3, 4].map(() => tree.build(["--profile", "dev"], { env: { PYXBUILD_CACHE_DIR: cache } })),
    ),
  );
  const compiles = reports
    .flatMap(({ tasks }) => tasks)
    .filter(({ kind, status }) => kind === "compile" && status !== "fresh");
  expect(compiles).toHaveLength(2);
  for (const tree of trees) {
    expect(await valueIn(tree.artifact(".whl"))).toBe("6");
    expect(await archiveNames(tree.artifact(".tar.gz"))).toContain("m.c");
  }
});
