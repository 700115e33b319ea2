// Records what a release offers and stores, for tests/released: record-release.ts BUILT-CHECKOUT
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { execa } from "execa";
import { HOOK, installEditableWith } from "../tests/released/editable-install.ts";
import { commandLines, LIST_HOOKS, RECORDS, schemaFacts } from "../tests/released/facts.ts";
import { answerFields, QUESTIONS } from "../tests/released/json-answers.ts";
import { TestProject } from "../tests/support/project.ts";
import { DEV } from "../tests/support/sources.ts";
import { askPython } from "../tests/support/tools.ts";

if (!process.argv[2]) throw new Error("name a built checkout of the release");
const release = resolve(process.argv[2]);
const program = join(release, "dist/cli.js");
const load = (path: string) => import(pathToFileURL(join(release, path)).href);
const lines = (all: string[]) => `${all.join("\n")}\n`;
const json = (value: unknown) => `${JSON.stringify(value, undefined, 2)}\n`;
const records = new TestProject({}, RECORDS);

async function recordInterface(): Promise<void> {
  const fields: Record<string, string[]> = {};
  for (const [name, question] of Object.entries(QUESTIONS)) fields[name] = await answerFields(program, question);
  const hooks = await askPython(
    `sys.dont_write_bytecode = True\nsys.path.insert(0, data)${LIST_HOOKS}`,
    join(release, "dist/python"),
  );
  records.write({
    "command-lines.txt": lines(commandLines((await load("src/cli/program.ts")).createProgram())),
    "schema-keys.txt": lines(schemaFacts(JSON.parse((await execa(process.execPath, [program, "schema"])).stdout))),
    "exports.txt": lines(Object.keys(await load("dist/lib/index.mjs"))),
    "json-fields.json": json(fields),
    "hooks.json": json(hooks),
  });
}

async function recordAbi(): Promise<void> {
  const { root, env } = TestProject.fixture("abi");
  await execa(process.execPath, [program, "abi", "snapshot", records.path("abi.json"), ...DEV], { cwd: root, env });
}

async function recordEditable(): Promise<void> {
  const { project, site, tokens, folder } = await installEditableWith(program);
  const portable = (text: string) =>
    Object.entries(tokens).reduce((done, [token, value]) => done.replaceAll(value, token), text);
  const fields = portable(project.read(`${folder}/state`)).split("\0");
  const state = Array.from({ length: fields.length / 4 }, (_, index) => fields.slice(4 * index, 4 * index + 4))
    // The system's files, what was compiled and every signature hold for one machine only.
    .filter(([kind = "", path = ""]) => !/^(file|directory|kind)$/.test(kind) || /^\{project\}(?!\/build\/)/.test(path))
    .map((record) => (/^(file|directory)$/.test(record[0] ?? "") ? record.with(2, "") : record));
  const record = JSON.parse(portable(site.read(`${HOOK}/install.json`)));
  const env = Object.entries(record.env).map(([name, value]) => [name, /^(PATH|CFLAGS)$/.test(name) ? value : null]);
  records.write({
    "editable/install.json": json({ ...record, env: Object.fromEntries(env) }),
    "editable/hook.pth": portable(site.read(`${HOOK}.pth`)),
    "editable/state.json": json(state),
  });
}

async function recordChoice(): Promise<void> {
  process.env.PYXBUILD_CACHE_DIR = records.path("cache");
  const choice = { pythons: ["3.12", "3.13"], compilers: ["clang"], targets: ["board"], profile: "debug" };
  (await load("src/cli/tui/choice.ts")).rememberChoice("/projects/geo", choice);
}

const scratch = mkdtempSync(join(tmpdir(), "pyxbuild-release-"));
Object.assign(process.env, { PYXBUILD_TEST_SCRATCH: scratch, PYXBUILD_CACHE_DIR: join(scratch, "cache") });
try {
  for (const record of [recordInterface, recordAbi, recordEditable, recordChoice]) await record();
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
