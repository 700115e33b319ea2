import { cpSync, readdirSync } from "node:fs";
import { join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { execa } from "execa";
import { expect, test } from "vitest";
import { toPosix } from "../../src/base/paths.ts";
import { install, repository, TestProject } from "../support/project.ts";
import { lacks } from "../support/tools.ts";

/** The repository as if just cloned. A copy, because packing rebuilds dist/ under the other tests. */
function copyCheckout(): TestProject {
  const copy = new TestProject();
  const made = /^(node_modules|\.git|\.tools|dist|build|schema\/generated|\.\w+_cache|[^/]*\.tgz)$|__pycache__$/;
  const filter = (path: string) => !made.test(toPosix(relative(repository, path)));
  cpSync(repository, copy.root, { recursive: true, filter });
  return copy;
}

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

test.skipIf(lacks("git"))("installed from a git URL, the command builds the demo", async () => {
  const checkout = copyCheckout();
  for (const args of [["init"], ["add", "-A"], ["commit", "-m", "Copy"]]) await checkout.git(...args);
  await installedFrom(`git+${pathToFileURL(checkout.root)}`);
});

test("installed from npm pack, the command builds the demo and the library is typed", async () => {
  const checkout = copyCheckout().root;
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
