// Makes docs/build.svg from a real build of fixtures/demo. Needs tmux, gcc and clang.
import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join, resolve } from "node:path";
import { THEMES, terminalSvg } from "./terminal-svg.ts";
import { Terminal } from "./tmux.ts";
import { ensureTools, toolPath } from "./tool-environment.ts";

const COLUMNS = 90;

ensureTools();
const scratch = realpathSync(mkdtempSync(join(tmpdir(), "pyxbuild-picture-")));
const cwd = join(scratch, "geo");
cpSync("fixtures/demo", cwd, { recursive: true, filter: (path) => !/\b(build|dist)$/.test(path) });
mkdirSync(join(scratch, "bin"));
symlinkSync(resolve("dist/cli.js"), join(scratch, "bin/pyxbuild"));
const env = {
  PATH: [join(scratch, "bin"), process.env.PATH].join(delimiter),
  PYXBUILD_CACHE_DIR: join(scratch, "cache"),
  VIRTUAL_ENV: dirname(dirname(toolPath("python"))),
};
const terminal = await Terminal.open({ scratch, cwd, env, columns: COLUMNS, rows: 30 });
try {
  await terminal.enter("pyxbuild --compiler gcc --compiler clang");
  const midway = await terminal.waitFor(/compile .* (?:[6-9]|1\d)\/\d+/, { styles: true });
  const end = await terminal.waitFor("Built", { styles: true });
  const screens = [midway.trimEnd(), end.slice(0, end.indexOf("\n", end.indexOf("Built")))];
  writeFileSync("docs/build.svg", terminalSvg(screens, COLUMNS, THEMES.dark));
} finally {
  await terminal.close();
  rmSync(scratch, { recursive: true, force: true });
}
