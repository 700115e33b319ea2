// A repeated `--inplace` command ends here, before anything else loads, if nothing that it saw has changed.
import { existsSync, fstatSync, realpathSync, writeSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { compareSnapshot, type Snapshot } from "../base/snapshot.ts";
import { readStored, writeStored } from "../base/stored.ts";
import { BUILD_DIRECTORY } from "../model/options.ts";

const FORMAT = 1;

export interface NoOp {
  readonly snapshot: Snapshot;
  /** What the command prints when it has nothing to do. */
  readonly stderr: string;
  readonly pipedStdout: string;
}

const fileIn = (root: string) => join(root, BUILD_DIRECTORY, "no-op.json");
const commandLine = () => JSON.stringify([process.cwd(), ...process.argv]);

function projectRoot(args: readonly string[]): string | undefined {
  const directory = args.includes("-C") ? (args[args.lastIndexOf("-C") + 1] ?? ".") : ".";
  for (let folder = realpathSync.native(resolve(directory)); folder !== dirname(folder); folder = dirname(folder)) {
    if (existsSync(join(folder, "pyproject.toml"))) return folder;
  }
  return undefined;
}

export function recordNoOp(root: string, noOp: NoOp): void {
  writeStored(fileIn(root), FORMAT, { ...noOp, command: commandLine() });
}

export function answeredAsNoOp(): boolean {
  try {
    const root = process.argv.includes("--inplace") && projectRoot(process.argv);
    const noOp = root && readStored<NoOp & { command: string }>(fileIn(root), FORMAT);
    if (!noOp || noOp.command !== commandLine()) return false;
    const verdict = compareSnapshot(noOp.snapshot);
    if (verdict === "changed") return false;
    if (verdict === "touched") recordNoOp(root, noOp);
    writeSync(2, noOp.stderr);
    if (!fstatSync(1).isCharacterDevice()) writeSync(1, noOp.pipedStdout);
    return true;
  } catch {
    return false;
  }
}
