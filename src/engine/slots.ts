/** What a task holds while it runs. */
export interface Demand {
  /** A compile that a launcher may send to another machine. */
  readonly remote: boolean;
  readonly memoryMb: number;
}

export interface Limits {
  readonly jobs: number;
  /** Set with a launcher: compiles then have this many slots of their own. */
  readonly remoteJobs?: number;
  readonly memoryMb: number;
}

/** Counts running tasks against the cores and the memory. */
export class Slots {
  readonly #limits: Limits;
  #local = 0;
  #remote = 0;
  #memoryMb = 0;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  /** A task too large for the memory still runs, alone. */
  fits({ remote, memoryMb }: Demand): boolean {
    if (remote) return this.#remote < (this.#limits.remoteJobs ?? 0);
    return this.#local === 0 || (this.#local < this.#limits.jobs && this.#memoryMb + memoryMb <= this.#limits.memoryMb);
  }

  /** Returns the function that gives the slot back. */
  take({ remote, memoryMb }: Demand): () => void {
    const add = (sign: 1 | -1) => {
      if (remote) this.#remote += sign;
      else [this.#local, this.#memoryMb] = [this.#local + sign, this.#memoryMb + sign * memoryMb];
    };
    add(1);
    return () => add(-1);
  }
}
