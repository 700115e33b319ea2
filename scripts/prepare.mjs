// Builds dist/ for npm. It is plain JavaScript because `npm install -g git+URL` runs it with no dependency installed:
// npm hands its --global on to the install inside its temporary clone, which only links that clone into the prefix.
import { execFileSync } from "node:child_process";
import { existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from "node:fs";
import { basename, join } from "node:path";

const { env } = process;
const node = (...args) => execFileSync(process.execPath, args, { stdio: "inherit" });
const isGlobal = env.npm_config_global === "true" || env.npm_config_location === "global";

/** npm would unpack the package through that link, into the clone that it then deletes. */
function undoLink() {
  const prefix = env.npm_config_global_prefix ?? env.npm_config_prefix ?? "";
  const installed = join(prefix, process.platform === "win32" ? "" : "lib", "node_modules/pyxbuild");
  if (!lstatSync(installed, { throwIfNoEntry: false })?.isSymbolicLink()) return;
  if (!existsSync(installed) || realpathSync(installed) !== realpathSync(".")) return;
  unlinkSync(installed);
  mkdirSync(installed);
}

// This marks the inner install. npm runs the script once more before it packs.
if (isGlobal && env._PACOTE_NO_PREPARE_) process.exit(0);
if (isGlobal && basename(process.cwd()).startsWith("git-clone")) undoLink();

if (!existsSync("node_modules/tsx")) {
  const here = ["--global=false", "--location=project", "--prefix=."];
  node(env.npm_execpath, "ci", ...here, "--include=dev", "--ignore-scripts");
}
node("--import", "tsx", "scripts/build.ts");
node("node_modules/typescript/bin/tsc", "-p", "tsconfig.types.json");
