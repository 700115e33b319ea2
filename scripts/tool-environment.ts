import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { execaSync } from "execa";

const repository = fileURLToPath(new URL("..", import.meta.url));
const windows = process.platform === "win32";

export const toolsFolder = join(repository, ".tools");

/** A program in one of the virtual environments under .tools/. */
export function toolPath(program: string, environment = "venv"): string {
  return join(toolsFolder, environment, windows ? "Scripts" : "bin", windows ? `${program}.exe` : program);
}

/** Creates a virtual environment under .tools/, unless one with these requirements is there. Returns its Python. */
export function ensureEnvironment(name: string, requirements: string[]): string {
  const receipt = join(toolsFolder, name, "requirements.txt");
  const python = toolPath("python", name);
  if (existsSync(python) && existsSync(receipt) && readFileSync(receipt, "utf8") === requirements.join("\n"))
    return python;
  console.error(`Installing Python packages into .tools/${name}`);
  if (!existsSync(python) || !existsSync(toolPath("pip", name)))
    execaSync(windows ? "python" : "python3", ["-m", "venv", join(toolsFolder, name)], { stdio: "inherit" });
  execaSync(python, ["-m", "pip", "install", "--quiet", ...requirements], { stdio: "inherit" });
  writeFileSync(receipt, requirements.join("\n"));
  return python;
}

export function testRequirements(): string[] {
  const lines = readFileSync(join(repository, "tests/requirements.txt"), "utf8").split(/\r?\n/);
  return lines.filter((line) => line && !line.startsWith("#"));
}

/** The environment that the tests and the Python linters run in. */
export function ensureTools(): string {
  return ensureEnvironment("venv", testRequirements());
}
