// A real terminal to type into and read from, for the tests and for the README's picture.
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { execa } from "execa";

export interface TerminalOptions {
  /** Holds the socket of a tmux server that is this terminal's alone. */
  readonly scratch: string;
  readonly cwd: string;
  readonly env?: Readonly<Record<string, string | undefined>>;
  readonly columns?: number;
  readonly rows?: number;
}

const PATIENCE_MS = 600_000;

export class Terminal {
  readonly #options: TerminalOptions;
  #closed = false;

  private constructor(options: TerminalOptions) {
    this.#options = options;
  }

  /** With a shell at its prompt, `$`. */
  static async open(options: TerminalOptions): Promise<Terminal> {
    const { cwd, columns = 80, rows = 24 } = options;
    const terminal = new Terminal(options);
    const size = ["-x", `${columns}`, "-y", `${rows}`];
    await terminal.#tmux("new-session", "-d", "-c", cwd, ...size, "env", "PS1=$ ", "HISTFILE=", "bash", "--norc");
    await terminal.waitFor("$");
    return terminal;
  }

  async #tmux(...args: string[]): Promise<string> {
    const { scratch, env } = this.#options;
    const asAtADesk = { CI: undefined, CONTINUOUS_INTEGRATION: undefined, NO_COLOR: undefined, TMUX: undefined };
    const server = ["-u", "-f", "/dev/null", "-S", join(scratch, "tmux")];
    return (await execa("tmux", [...server, ...args], { env: { ...asAtADesk, ...env } })).stdout;
  }

  /** By tmux's names: `Enter`, `Space`, `C-c`, `j`. */
  async press(...keys: string[]): Promise<void> {
    await this.#tmux("send-keys", "--", ...keys);
  }

  async enter(line: string): Promise<void> {
    await this.#tmux("send-keys", "-l", "--", line);
    await this.press("Enter");
  }

  async resize(columns: number, rows: number): Promise<void> {
    await this.#tmux("resize-window", "-x", `${columns}`, "-y", `${rows}`);
  }

  screen({ styles = false } = {}): Promise<string> {
    return this.#tmux("capture-pane", "-p", ...(styles ? ["-e"] : []));
  }

  /** One of tmux's variables, such as `cursor_flag` or `alternate_on`. */
  state(name: string): Promise<string> {
    return this.#tmux("display-message", "-p", `#{${name}}`);
  }

  /** Returns the first screen that shows it. */
  async waitFor(wanted: string | RegExp, options: { styles?: boolean } = {}): Promise<string> {
    const deadline = Date.now() + Number(process.env.PYXBUILD_TEST_PATIENCE_MS ?? PATIENCE_MS);
    for (;;) {
      const screen = await this.screen(options);
      if (typeof wanted === "string" ? screen.includes(wanted) : wanted.test(screen)) return screen;
      if (Date.now() > deadline) throw new Error(`the terminal never showed ${wanted}:\n${screen}`);
      await sleep(100);
    }
  }

  async close(): Promise<void> {
    if (!this.#closed) await this.#tmux("kill-server");
    this.#closed = true;
  }
}
