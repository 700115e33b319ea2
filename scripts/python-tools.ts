// Runs ruff or mypy from the tool environment: python-tools.ts lint|format|typecheck
import { execaSync } from "execa";
import { ensureTools } from "./tool-environment.ts";

const jobs: Record<string, string[][]> = {
  lint: [
    ["ruff", "check"],
    ["ruff", "format", "--check"],
  ],
  format: [
    ["ruff", "check", "--fix"],
    ["ruff", "format"],
  ],
  typecheck: [["mypy"]],
};

const steps = jobs[process.argv[2] ?? ""];
if (!steps) throw new Error(`expected one of: ${Object.keys(jobs).join(", ")}`);
const python = ensureTools();
for (const step of steps) {
  if (execaSync(python, ["-m", ...step], { stdio: "inherit", reject: false }).failed) process.exitCode = 1;
}
