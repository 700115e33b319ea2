// A Python that makes one recording after another: src/python/setup_recording/server.py.
import { existsSync, readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";
import { pythonScript } from "../../base/paths.ts";
import { startProgram } from "../../base/process.ts";

export interface Order {
  /** The brief, and the record to write. */
  readonly arguments: readonly string[];
  readonly cwd: string;
  /** Null removes a variable. */
  readonly env: Readonly<Record<string, string | null>>;
  /** The file for all that the run prints. */
  readonly log: string;
}

export interface RecordingServer {
  run(order: Order): Promise<{ output: string; ending: string }>;
  stop(): Promise<unknown>;
}

/** These would be baked into the configuration by a script that reads them, and a build appends them anyway. */
const USERS_FLAGS = { CFLAGS: undefined, CXXFLAGS: undefined, CPPFLAGS: undefined, LDFLAGS: undefined };

export async function startServer(python: string, cwd: string, signal: AbortSignal): Promise<RecordingServer> {
  const env = { ...USERS_FLAGS, PYTHONHASHSEED: "0" };
  const program = await startProgram([python, "-B", pythonScript("record_setup.py")], { cwd, env, signal });
  const lines = createInterface({ input: program.stdout })[Symbol.asyncIterator]();
  const complaints = text(program.stderr).catch(String);
  // That it has ended shows in its output.
  program.stdin.on("error", () => {});
  return {
    async run(order) {
      program.stdin.write(`${JSON.stringify(order)}\n`);
      for (let line = await lines.next(); !line.done; line = await lines.next()) {
        const status = /^status (-?\d+)$/.exec(line.value)?.[1];
        if (!status) continue;
        const ending = status.startsWith("-")
          ? `was killed by signal ${status.slice(1)}`
          : `exited with status ${status}`;
        return { ending, output: existsSync(order.log) ? readFileSync(order.log, "utf8") : "" };
      }
      return { ending: (await program.exit).ending, output: await complaints };
    },
    stop() {
      program.kill();
      return program.exit;
    },
  };
}
