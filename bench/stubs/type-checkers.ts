// Asks mypy and pyright which lines of a file are wrong.
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname } from "node:path";
import { execa } from "execa";
import { toolPath } from "../../scripts/tool-environment.ts";

/** The text of each line that has an error. */
type Complaints = string[];

interface PyrightReport {
  generalDiagnostics: { severity: string; range: { start: { line: number } } }[];
}

/** Writes `text` to `file`. `python` is the one whose packages it imports. */
export async function wrongLines(
  file: string,
  text: string,
  python: string,
): Promise<{ mypy: Complaints; pyright: Complaints }> {
  writeFileSync(file, text);
  const options = { cwd: dirname(file), reject: false } as const;
  const name = basename(file);
  const pyrightScript = createRequire(import.meta.url).resolve("pyright/index.js");
  const [mypy, pyright] = await Promise.all([
    execa(toolPath("mypy"), ["--python-executable", python, "--follow-imports=silent", name], options),
    execa(process.execPath, [pyrightScript, "--outputjson", "--pythonpath", python, name], options),
  ]);
  for (const { exitCode, stdout, stderr } of [mypy, pyright])
    if (exitCode !== 0 && exitCode !== 1) throw new Error(`a type checker failed: ${stdout}${stderr}`);
  const lines = (indexes: number[]) => [...new Set(indexes)].map((index) => text.split("\n")[index] ?? "");
  const { generalDiagnostics }: PyrightReport = JSON.parse(pyright.stdout);
  return {
    mypy: lines([...mypy.stdout.matchAll(/^.*?:(\d+): error:/gm)].map(([, line]) => Number(line) - 1)),
    pyright: lines(generalDiagnostics.flatMap(({ severity, range }) => (severity === "error" ? range.start.line : []))),
  };
}
