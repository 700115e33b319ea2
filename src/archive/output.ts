// The file that an archive is written to, which takes its name only once it is whole.

import { closeSync, openSync, writeSync } from "node:fs";
import { dirname } from "node:path";
import { partialPath, sweepPartials } from "../base/atomic.ts";
import { DiagnosticError, error, errorCode } from "../base/diagnostics.ts";
import { moveOver, remove } from "../base/in-use.ts";

const BUFFER_SIZE = 1024 * 1024;

export class Output {
  readonly #descriptor: number;
  readonly #buffer = Buffer.allocUnsafe(BUFFER_SIZE);
  #buffered = 0;
  #flushed = 0;

  constructor(descriptor: number) {
    this.#descriptor = descriptor;
  }

  get position(): number {
    return this.#flushed + this.#buffered;
  }

  append(bytes: Buffer): void {
    for (let done = 0; done < bytes.length; ) {
      if (this.#buffered === BUFFER_SIZE) this.flush();
      const count = bytes.copy(this.#buffer, this.#buffered, done);
      this.#buffered += count;
      done += count;
    }
  }

  /** Replaces bytes that were appended earlier. */
  overwrite(position: number, bytes: Buffer): void {
    if (position >= this.#flushed) {
      bytes.copy(this.#buffer, position - this.#flushed);
    } else {
      this.flush();
      this.#write(position, bytes);
    }
  }

  flush(): void {
    this.#write(this.#flushed, this.#buffer.subarray(0, this.#buffered));
    this.#flushed += this.#buffered;
    this.#buffered = 0;
  }

  #write(position: number, bytes: Buffer): void {
    for (let done = 0; done < bytes.length; ) {
      done += writeSync(this.#descriptor, bytes, done, bytes.length - done, position + done);
    }
  }
}

function unwritable(path: string, code: string): DiagnosticError {
  const full = ["ENOSPC", "EDQUOT", "EFBIG"].includes(code);
  const message = `cannot write ${path}: ${full ? "there is no room for it" : "the system refused"} (${code})`;
  const hint = `${full ? "Free some space" : "Check that its folder can be written to"}, or choose another folder with --out-dir.`;
  return new DiagnosticError(error(message, undefined, hint), 1);
}

/** On a failure or an abort, nothing new is left and an earlier file at `path` stays. */
export async function writeArchive(
  path: string,
  signal: AbortSignal,
  fill: (output: Output) => Promise<void>,
): Promise<void> {
  let partial: string | undefined;
  try {
    sweepPartials(dirname(path));
    partial = partialPath(path);
    const descriptor = openSync(partial, "wx");
    try {
      const output = new Output(descriptor);
      await fill(output);
      output.flush();
    } finally {
      closeSync(descriptor);
    }
    signal.throwIfAborted();
    moveOver(partial, path);
  } catch (thrown) {
    if (partial) remove(partial);
    const code = errorCode(thrown);
    throw code && /^E[A-Z]+$/.test(code) ? unwritable(path, code) : thrown;
  }
}
