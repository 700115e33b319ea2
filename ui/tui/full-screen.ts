// The terminal's alternate screen, as a stream for Ink to send whole frames to.
import { Writable } from "node:stream";

const ENTER = "\x1b[?1049h\x1b[?25l\x1b[?7l";
const LEAVE = "\x1b[0m\x1b[?7h\x1b[?25h\x1b[?1049l";

/** Ink's own way to draw a full screen flickers and erases the terminal's history; this rewrites only changed rows. */
export class FullScreen extends Writable {
  readonly #terminal: NodeJS.WriteStream;
  #rows: readonly string[] = [];
  #open = true;

  constructor(terminal: NodeJS.WriteStream) {
    super({ decodeStrings: false });
    this.#terminal = terminal;
    terminal.write(ENTER);
    terminal.on("resize", this.#forget);
    process.on("exit", this.restore);
  }

  get columns(): number {
    return this.#terminal.columns || 80;
  }

  override _write(frame: string, _encoding: string, done: () => void): void {
    if (frame && this.#open) this.#draw(frame.split("\n"));
    done();
  }

  readonly restore = (): void => {
    if (!this.#open) return;
    this.#open = false;
    this.#terminal.write(LEAVE);
    this.#terminal.off("resize", this.#forget);
    process.off("exit", this.restore);
  };

  readonly #forget = (): void => {
    this.#rows = [];
  };

  #draw(lines: readonly string[]): void {
    const rows = Array.from({ length: this.#terminal.rows || 24 }, (_, row) => lines[row] ?? "");
    const changes = rows.map((text, row) => (text === this.#rows[row] ? "" : `\x1b[${row + 1}H\x1b[2K${text}`));
    this.#rows = rows;
    this.#terminal.write(changes.join(""));
  }
}
