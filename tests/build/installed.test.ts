import { cpSync, existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { execa } from "execa";
import { beforeAll, expect, test } from "vitest";
import { install, repository, scratchFolder, TestProject } from "../support/project.ts";

// A copy, because packing rebuilds dist/ under the other tests.
const checkout = scratchFolder();

beforeAll(async () => {
  const { stdout } = await execa("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"], {
    cwd: repository,
  });
  for (const name of stdout.split("\0").filter((path) => path && existsSync(join(repository, path)))) {
    cpSync(join(repository, name), join(checkout, name));
  }
  const git = (...args: string[]) =>
    execa("git", ["-c", "user.name=test", "-c", "user.email=test@example.invalid", ...args], { cwd: checkout });
  await git("init", "-q");
  await git("add", "-A");
  await git("commit", "-qm", "Copy");
});

async function installedFrom(source: string): Promise<TestProject> {
  const user = new TestProject({ "package.json": '{ "type": "module" }' });
  await execa("npm", ["install", "--prefer-offline", "--no-audit", source], { cwd: user.root });
  const demo = TestProject.fixture("demo");
  await execa(user.path("node_modules/.bin/pyxbuild"), [], { cwd: demo.root, env: demo.env });
  expect(
    await (await install(demo.artifact(".whl"))).run("import geo; print(geo.Point(0, 0).distance(geo.Point(3, 4)))"),
  ).toBe("5.0");
  return user;
}

test("installed from a git URL, the command builds the demo", async () => {
  await installedFrom(`git+${pathToFileURL(checkout)}`);
});

test("installed from npm pack, the command builds the demo and the library is typed", async () => {
  await execa("npm", ["ci", "--prefer-offline", "--ignore-scripts"], { cwd: checkout });
  await execa("npm", ["pack"], { cwd: checkout });
  const user = await installedFrom(
    join(checkout, readdirSync(checkout).find((name) => name.endsWith(".tgz")) as string),
  );

  const directory = JSON.stringify(TestProject.fixture("demo").root);
  const program = `import { build } from "pyxbuild";\nconst result = await build({ directory: ${directory}, outputs: ["sdist"] });\n`;
  user.write({
    "use.js": `${program}console.log(result.artifacts[0].path);`,
    "use.ts": `${program}const wrong: string = result.exitCode;`,
  });
  expect((await execa(process.execPath, ["use.js"], { cwd: user.root })).stdout).toBe("dist/geo-1.0.tar.gz");
  const tsc = ["--noEmit", "--strict", "--module", "nodenext", "--skipLibCheck", "use.ts"];
  const { stdout } = await execa(join(checkout, "node_modules/.bin/tsc"), tsc, { cwd: user.root, reject: false });
  expect(stdout.match(/error TS.*/g)).toEqual(["error TS2322: Type 'number' is not assignable to type 'string'."]);
});
