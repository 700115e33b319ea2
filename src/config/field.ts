import { type Diagnostic, DiagnosticError, error, type Location, warning } from "../base/diagnostics.ts";
import type { Entry } from "../model/project.ts";
import type { Scalar } from "../model/scalars.ts";
import type { KeyPath, Toml } from "./toml.ts";

/** One pyproject.toml, and all that is wrong with it so far. */
export interface Document {
  readonly toml: Toml;
  readonly diagnostics: Diagnostic[];
  /** Keys that the schema refused or that were misspelt, as JSON. Their absence is no second mistake. */
  readonly rejected: Set<string>;
}

type Table<T> = Exclude<Extract<T, object>, readonly unknown[]>;
type Item<T> = Extract<T, readonly unknown[]>[number];

/** A value of the document, present or not, that knows where it stands and can be blamed. */
export class Field<T> {
  readonly value: T;
  readonly #path: KeyPath;
  readonly #document: Document;

  constructor(document: Document, path: KeyPath, value: T) {
    this.#document = document;
    this.#path = path;
    this.value = value;
  }

  get at(): Location {
    return this.#document.toml.locate(this.#path);
  }

  /** The last key of its path. */
  get key(): string {
    return this.#path.findLast((key) => typeof key === "string") ?? "";
  }

  /** Whether the user tried to give it, even in a way that has been refused. */
  get written(): boolean {
    return this.value !== undefined || this.#document.rejected.has(JSON.stringify(this.#path));
  }

  /** A string, number or boolean as text. */
  get text(): string {
    return (typeof this.value === "number" && this.#document.toml.numberAt(this.#path)?.text) || String(this.value);
  }

  /** A string, number or boolean, with a number's type and every digit kept. */
  get scalar(): Scalar {
    return this.#document.toml.numberAt(this.#path)?.value ?? (this.value as Scalar);
  }

  get entry(): Entry {
    return { text: this.text, at: this.at };
  }

  get<K extends keyof Table<T> & string>(key: K): Field<Table<T>[K] | undefined> {
    const value = this.#isTable() ? (this.value as Table<T>)[key] : undefined;
    return new Field(this.#document, [...this.#path, key], value);
  }

  /** None unless it is a table. */
  members(): Field<Table<T>[keyof Table<T> & string]>[] {
    const pairs = this.#isTable() ? Object.entries(this.value as object) : [];
    return pairs.map(([key, value]) => new Field(this.#document, [...this.#path, key], value));
  }

  /** None unless it is a list. Items that the schema refused are left out. */
  items(): Field<Item<T>>[] {
    if (!Array.isArray(this.value)) return [];
    return this.value.flatMap((item, index) => new Field(this.#document, [...this.#path, index], item));
  }

  /** The strings of a list, or the one string that stands for it. */
  strings(this: Field<string | readonly string[] | undefined>): Field<string>[] {
    return typeof this.value === "string" ? [this as Field<string>] : (this.items() as Field<string>[]);
  }

  /** A table with each of its values read by `read`, and without those that it gives up on. */
  record<V>(read: (member: Field<Table<T>[keyof Table<T> & string]>) => V | undefined): Record<string, V> {
    const pairs = this.members().map((member) => [member.key, read(member)] as const);
    return Object.fromEntries(pairs.filter((pair): pair is readonly [string, V] => pair[1] !== undefined));
  }

  fail(message: string, hint?: string): undefined {
    this.#document.diagnostics.push(error(message, this.at, hint));
  }

  warn(message: string, hint?: string): undefined {
    this.#document.diagnostics.push(warning(message, this.at, hint));
  }

  /** Runs `read`. A DiagnosticError from it is recorded, and blamed on this field unless it has its own place. */
  attempt<V>(read: () => V, at: Location = this.at): V | undefined {
    try {
      return read();
    } catch (thrown) {
      return this.blame(thrown, at);
    }
  }

  /** The same, for what has been caught. */
  blame(thrown: unknown, at: Location = this.at): undefined {
    if (!(thrown instanceof DiagnosticError)) throw thrown;
    this.#document.diagnostics.push(...thrown.diagnostics.map((found) => (found.file ? found : { ...found, ...at })));
  }

  #isTable(): boolean {
    return typeof this.value === "object" && !Array.isArray(this.value);
  }
}
