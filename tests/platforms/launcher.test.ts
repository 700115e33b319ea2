import { once } from "node:events";
import { rmSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { execa } from "execa";
import { expect, onTestFinished, test } from "vitest";
import { eventually } from "../support/processes.ts";
import { install, pyproject, scratchFolder, TestProject } from "../support/project.ts";
import { cModule, extension, QUICK } from "../support/sources.ts";
import { lacks, toolPath } from "../support/tools.ts";

const LOOPBACK = "127.0.0.1";

async function freePort(): Promise<number> {
  const server = createServer().listen(0, LOOPBACK);
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

async function startDaemon() {
  const port = await freePort();
  const options = [
    "--listen",
    LOOPBACK,
    "--allow",
    LOOPBACK,
    "--port",
    `${port}`,
    "--jobs",
    "4",
    "--log-level",
    "debug",
  ];
  const daemon = execa("distccd", ["--daemon", "--no-detach", "--log-stderr", ...options], {
    detached: true,
    reject: false,
  });
  let log = "";
  let running = true;
  daemon.stderr.on("data", (chunk) => {
    log += chunk;
  });
  const stop = async () => {
    if (running) process.kill(-(daemon.pid as number), "SIGKILL");
    running = false;
    await daemon;
  };
  onTestFinished(stop);
  await eventually(() => expect(log).toContain("listening on"));
  const compiled = () => (log.match(/(?<=COMPILE_OK .* )\S+\.c$/gm) ?? []).sort();
  return { port, stop, compiled };
}

/** Holds the late sources back until the daemon is gone, so that it is stopped midway on any machine. */
const GATE = `case "$*" in *late*) while [ ! -e "$GATE_OPENS" ]; do sleep 0.1; done ;; esac
exec distcc "$@"
`;

test.skipIf(lacks("distcc", "distccd"))(
  "compiles go through distccd, and the build finishes when it stops midway",
  async () => {
    const parts = ["early1", "early2", "late1", "late2"];
    const project = new TestProject({
      "pyproject.toml": pyproject('[[tool.pyxbuild.extensions]]\nname = "m"\nsources = ["*.c"]\n'),
      "m.c": cModule(
        "m",
        parts.map((name) => `${name}()`).join(" + "),
        parts.map((name) => `int ${name}(void);`).join(""),
      ),
      ...Object.fromEntries(parts.map((name) => [`${name}.c`, `int ${name}(void) { return 10; }\n`])),
      "gate.sh": GATE,
    });
    const daemon = await startDaemon();
    const elsewhere = new TestProject();
    const env = {
      DISTCC_HOSTS: `${LOOPBACK}:${daemon.port}/4`,
      DISTCC_DIR: scratchFolder(),
      // distcc must fail, so that it is pyxbuild that falls back.
      DISTCC_FALLBACK: "0",
      GATE_OPENS: elsewhere.path("stopped"),
    };
    const building = project.build(["--wheel", "--no-cache", "--jobs", "3", "--launcher", "sh gate.sh"], { env });
    const early = eventually(() => expect(daemon.compiled()).toEqual(["early1.c", "early2.c", "m.c"]));
    try {
      await Promise.race([early, building]);
      await daemon.stop();
    } finally {
      elsewhere.write({ stopped: "" });
    }

    const { tasks } = await building;
    expect(tasks.filter(({ kind }) => kind === "compile").map(({ status }) => status)).toEqual(Array(5).fill("ran"));
    expect(daemon.compiled()).toEqual(["early1.c", "early2.c", "m.c"]);
    expect(await (await install(project.artifact(".whl"))).run("import m; print(m.value())")).toBe("40");
  },
);

test.skipIf(lacks("redis-server", toolPath("sccache")))(
  "two machines share compiles through sccache and one Redis",
  async () => {
    const port = await freePort();
    const redis = execa("redis-server", ["--bind", LOOPBACK, "--port", `${port}`, "--save", ""], {
      cwd: scratchFolder(),
      reject: false,
    });
    onTestFinished(async () => void (redis.kill() && (await redis)));
    let log = "";
    redis.stdout.on("data", (chunk) => {
      log += chunk;
    });
    await eventually(() => expect(log).toContain("Ready to accept connections"));

    // sccache's keys hold the checkout's folder, so the machines agree on that, as those of a CI service do.
    const root = join(scratchFolder(), "project");
    const buildOnNewMachine = async () => {
      rmSync(root, { recursive: true, force: true });
      const files = { "m.c": cModule("m", "V", '#include "v.h"'), "v.h": "#define V 1\n" };
      const project = new TestProject({ ...files, "pyproject.toml": pyproject(extension("m", ["m.c"])) }, root);
      Object.assign(project.env, {
        PYXBUILD_CACHE_DIR: scratchFolder(),
        SCCACHE_DIR: scratchFolder(),
        SCCACHE_CONF: join(scratchFolder(), "none"),
        SCCACHE_SERVER_PORT: `${await freePort()}`,
        SCCACHE_REDIS_ENDPOINT: `redis://${LOOPBACK}:${port}`,
      });
      const sccache = (...args: string[]) => execa(toolPath("sccache"), args, { env: project.env });
      const build = () => project.build([...QUICK, "--launcher", `'${toolPath("sccache")}'`]);
      await sccache("--start-server");
      try {
        await build();
        const { stats } = JSON.parse((await sccache("--show-stats", "--stats-format", "json")).stdout);
        project.write({ "v.h": "#define V 2\n" });
        await build();
        const total = ({ counts }: { counts: Record<string, number> }) =>
          Object.values(counts).reduce((a, b) => a + b, 0);
        return [total(stats.cache_hits), total(stats.cache_misses), await project.python("import m; print(m.value())")];
      } finally {
        await sccache("--stop-server");
      }
    };
    expect(await buildOnNewMachine()).toEqual([0, 1, "2"]);
    expect(await buildOnNewMachine()).toEqual([1, 0, "2"]);
  },
);
