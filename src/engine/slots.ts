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

/** Gets one more slot, and the function that gives it back. */
type Borrower = (release: () => void) => void;

const BORROWED: Demand = { remote: false, memoryMb: 150 };

/** Lends the slots that no ready task can use to running tasks that can divide their work. */
export class SpareSlots {
  readonly #borrowers = new Map<Borrower, { room: number }>();
  /** Called when there may be a slot to lend, or to start a task in. */
  onChange = () => {};

  /** Offers `borrower` up to `most` slots at a time, until the function that this returns is called. */
  borrow(most: number, borrower: Borrower): () => void {
    this.#borrowers.set(borrower, { room: most });
    this.onChange();
    return () => this.#borrowers.delete(borrower);
  }

  lend(slots: Slots): void {
    for (const [borrower, account] of this.#borrowers) {
      while (account.room > 0 && slots.fits(BORROWED)) {
        const release = slots.take(BORROWED);
        account.room--;
        borrower(() => {
          account.room++;
          release();
          this.onChange();
        });
      }
    }
  }
}
