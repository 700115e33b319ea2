// Runs tests on the oldest Cython and on the newest Node: test-versions.ts [cython|node] [FILTER...]
// With no filter it is a short run; `tests/` is the whole suite.
import { delimiter, dirname, join } from "node:path";
import { execaSync } from "execa";
import { ensureEnvironment, testRequirements, toolsFolder } from "./tool-environment.ts";

const SHORT_RUN = [
  "tests/build/end-to-end",
  "tests/build/worker",
  "tests/build/profiles",
  "tests/rebuild/cython-sources",
];

const WITH_OLDEST_CYTHON = [...testRequirements().filter((line) => !line.startsWith("cython==")), "cython==3.0.*"];

const VERSIONS: Record<string, () => { node: string; env: Record<string, string> }> = {
  cython: () => ({
    node: process.execPath,
    env: { PYXBUILD_TEST_PYTHON: ensureEnvironment("cython-3.0", WITH_OLDEST_CYTHON) },
  }),
  node() {
    const prefix = join(toolsFolder, "node");
    execaSync(
      "npm",
      [
        "install",
        "--prefix",
        prefix,
        "--no-save",
        "--ignore-scripts",
        `node-${process.platform}-${process.arch}@latest`,
      ],
      { stdio: "inherit" },
    );
    const node = join(prefix, "node_modules", `node-${process.platform}-${process.arch}`, "bin", "node");
    return { node, env: { PATH: [dirname(node), process.env.PATH].join(delimiter) } };
  },
};

const args = process.argv.slice(2);
const chosen = args.filter((arg) => arg in VERSIONS);
const filters = args.filter((arg) => !(arg in VERSIONS));
for (const [name, prepare] of Object.entries(VERSIONS)) {
  if (chosen.length > 0 && !chosen.includes(name)) continue;
  const { node, env } = prepare();
  console.log(`Testing another ${name}, on Node ${execaSync(node, ["--version"]).stdout}`);
  const vitest = [
    "node_modules/vitest/vitest.mjs",
    "run",
    "--project=unit",
    "--project=main",
    ...(filters.length > 0 ? filters : SHORT_RUN),
  ];
  if (execaSync(node, vitest, { env, stdio: "inherit", reject: false }).failed) process.exitCode = 1;
}
