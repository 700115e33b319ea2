// Deflate on all cores. A stream is cut into chunks; each is compressed alone, primed with the end of the one before,
// and ends on a byte boundary, so the results join into one stream. The cuts depend only on the data, never on timing.
import { setImmediate } from "node:timers/promises";
import { promisify } from "node:util";
import { constants, deflateRaw, deflateRawSync } from "node:zlib";

export const CHUNK_SIZE = 256 * 1024;

/** On compiled modules, a fifth quicker than zlib's default for under 1% in size. */
const LEVEL = 5;
const WINDOW_SIZE = 32 * 1024;
const MAX_PENDING = 16;
/** Below this, a trip to the thread pool costs more than the work. */
const SMALL = 4096;
const CHUNKS_BETWEEN_PAUSES = 1024;

const deflateInPool = promisify(deflateRaw);

/** Takes one stream after another, and hands back the compressed chunks in order. Holds only a few at a time. */
export class Deflater {
  readonly #signal: AbortSignal;
  readonly #pending: { result: Buffer | Promise<Buffer>; use: (deflated: Buffer) => void }[] = [];
  #dictionary: Buffer | undefined;
  #count = 0;

  constructor(signal: AbortSignal) {
    this.#signal = signal;
  }

  /** `chunk` must not change afterwards. `last` ends its stream. */
  async add(chunk: Buffer, last: boolean, use: (deflated: Buffer) => void): Promise<void> {
    this.#pending.push({ result: this.#deflate(chunk, last), use });
    this.#dictionary = last ? undefined : chunk.subarray(-WINDOW_SIZE);
    if (this.#pending.length >= MAX_PENDING) await this.#deliverNext();
    // A run of small chunks never waits for anything, and an interrupt must still get through.
    if (++this.#count % CHUNKS_BETWEEN_PAUSES === 0) await setImmediate();
    this.#signal.throwIfAborted();
  }

  async drain(): Promise<void> {
    while (this.#pending.length > 0) await this.#deliverNext();
  }

  async #deliverNext(): Promise<void> {
    const next = this.#pending.shift();
    next?.use(await next.result);
  }

  #deflate(chunk: Buffer, last: boolean): Buffer | Promise<Buffer> {
    const dictionary = this.#dictionary;
    const options = {
      level: LEVEL,
      finishFlush: last ? constants.Z_FINISH : constants.Z_SYNC_FLUSH,
      chunkSize: chunk.length + 128,
      ...(dictionary && { dictionary }),
    };
    // Setting up zlib's full-size tables would take longer than compressing a small chunk.
    if (chunk.length < SMALL && !dictionary) return deflateRawSync(chunk, { ...options, windowBits: 12, memLevel: 4 });
    return deflateInPool(chunk, options);
  }
}
