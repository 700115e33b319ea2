import { copyFileSync, mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { execa } from "execa";
import { expect, onTestFinished, test } from "vitest";
import { oneModule } from "../rebuild/support.ts";
import { bareEnvironment, scratchFolder, type TestProject } from "../support/project.ts";
import { python, underWine } from "../support/tools.ts";

async function plannedPython(project: TestProject, args: string[], env: Record<string, string | undefined> = {}) {
  const { stdout, all } = await project.run(["plan", "--json", ...args], { env: { VIRTUAL_ENV: undefined, ...env } });
  return JSON.parse(stdout).cells?.[0].python ?? all;
}

test.runIf(underWine)("a Python that only the registry names is found", async () => {
  const key = String.raw`HKCU\Software\Python\PythonCore\3.13`;
  const project = oneModule("1");
  expect((await project.run(["plan", "--python", "3.13"])).exitCode).toBe(2);
  await execa("reg", ["add", `${key}\\InstallPath`, "/ve", "/d", "C:\\Python313\\", "/f"]);
  onTestFinished(async () => void (await execa("reg", ["delete", key, "/f"])));
  expect(await plannedPython(project, ["--python", "3.13"])).toMatch(/^3\.13/);
});

test("python is preferred to python3", async () => {
  const project = oneModule("1", "", "", { "../msys/python3.exe": "not a program" });
  const PATH = [project.path("../msys"), dirname(python), process.env.PATH].join(";");
  expect(await plannedPython(project, [], { PATH })).toMatch(/^3\./);
});

/** Plays an app execution alias, which only the Store can make: `stat` is refused, while `lstat` and running work. */
const ALIASES = `const fs = require("node:fs");
for (const [owner, name] of [[fs, "statSync"], [fs, "realpathSync"], [fs, "openSync"], [fs, "readFileSync"]]) {
  const real = owner[name];
  owner[name] = Object.assign((path, ...rest) => {
    if (/WindowsApps.python\\.exe$/.test(path)) throw Object.assign(new Error("EACCES"), { code: "EACCES" });
    return real(path, ...rest);
  }, real);
}
require("node:module").syncBuiltinESMExports();
`;

test("a Python behind an alias in WindowsApps is found", async () => {
  const project = oneModule("1", "", "", { "../aliases.cjs": ALIASES });
  const launcher = await bareEnvironment(join(scratchFolder(), "Microsoft"));
  const folder = join(launcher, "../../WindowsApps");
  mkdirSync(folder);
  copyFileSync(launcher, join(folder, "python.exe"));
  const others = process.env.PATH?.split(";").filter((path) => !/python/i.test(path)) ?? [];
  const NODE_OPTIONS = `--require ${JSON.stringify(project.path("../aliases.cjs"))}`;
  expect(await plannedPython(project, [], { PATH: [folder, ...others].join(";"), NODE_OPTIONS })).toMatch(/^3\./);
});
