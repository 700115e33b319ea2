// A precompiled Python.h for builds with many Cython modules left to compile.
// gcc makes the same object with it or without, so it is no part of any key, and it never outlives its build.
import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import type { Observer } from "../../base/observer.ts";
import type { Task, Work } from "../../model/task.ts";
import type { Command } from "../../model/toolchain.ts";
import { runCommands } from "../../toolchain/run-commands.ts";

/** It costs about what four compiles save, and those that start before it is ready go without. */
const FEWEST_TO_PAY = 8;

const HEADER = '#include "Python.h"\n';

interface Group {
  readonly precompile: NonNullable<Work["precompile"]>;
  readonly folder: string;
  readonly unfinished: Set<string>;
  making?: Promise<void>;
  ready?: boolean;
}

export class PrecompiledHeaders {
  readonly #groups = new Map<string, Group>();
  readonly #folder: string;
  readonly #observer: Observer;
  readonly #fewest: number;
  readonly #stop = new AbortController();

  constructor(tasks: readonly Task[], folder: string, jobs: number, observer: Observer) {
    this.#folder = resolve(observer.root, folder);
    this.#observer = observer;
    this.#fewest = FEWEST_TO_PAY + 2 * jobs;
    const alike = new Map<string, Group>();
    for (const { id, work } of tasks) {
      if (typeof work === "function" || !work.precompile) continue;
      const { precompile } = work;
      const group = alike.get(precompile.group) ?? {
        precompile,
        folder: `${folder}/${alike.size}`,
        unfinished: new Set(),
      };
      alike.set(precompile.group, group);
      group.unfinished.add(id);
      this.#groups.set(id, group);
    }
  }

  finished(id: string): void {
    this.#groups.get(id)?.unfinished.delete(id);
  }

  /** The task's command, using the header if that is ready. Starts on it if enough compiles are still to come. */
  apply(id: string, command: Command): Command {
    const group = this.#groups.get(id);
    if (group && group.unfinished.size >= this.#fewest) group.making ??= this.#make(group).catch(() => {});
    const source = command.argv.indexOf("-c");
    if (!group?.ready || source < 0) return command;
    return {
      ...command,
      argv: command.argv.toSpliced(source, 0, "-iquote", `${group.folder}/ready`, ...group.precompile.args),
    };
  }

  async #make(group: Group): Promise<void> {
    const { root } = this.#observer;
    const [header, output] = [`${group.folder}/first.h`, `${group.folder}/first.h.gch`];
    mkdirSync(resolve(root, group.folder, "ready"), { recursive: true });
    writeFileSync(resolve(root, header), HEADER);
    const startedAt = Date.now();
    const { failure, log, reads } = await runCommands([group.precompile.command(header, output)], {
      root,
      signal: this.#stop.signal,
    });
    if (failure || log || !reads.every((path) => path === header || this.#observer.steadySince(path, startedAt)))
      return;
    renameSync(resolve(root, output), resolve(root, group.folder, "ready/Python.h.gch"));
    group.ready = true;
  }

  /** What a compile read, less the files made here. */
  withoutOwn(id: string, reads: readonly string[]): readonly string[] {
    const folder = this.#groups.get(id)?.folder;
    return folder ? reads.filter((path) => !path.startsWith(`${folder}/`)) : reads;
  }

  async close(): Promise<void> {
    this.#stop.abort();
    await Promise.all([...new Set(this.#groups.values())].map(({ making }) => making));
    rmSync(this.#folder, { recursive: true, force: true });
  }
}
