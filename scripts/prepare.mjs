// Builds dist/ for npm. It is plain JavaScript because `npm install -g git+URL` runs it without the development
// dependencies: npm hands its --global on to the install inside its clone.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";

const node = (...args) => execFileSync(process.execPath, args, { stdio: "inherit" });

if (!existsSync("node_modules/tsx")) {
  node(
    process.env.npm_execpath,
    "ci",
    "--global=false",
    "--location=project",
    "--include=dev",
    "--ignore-scripts",
    "--prefix=.",
  );
}
node("--import", "tsx", "scripts/build.ts");
node("node_modules/typescript/bin/tsc", "-p", "tsconfig.types.json");
