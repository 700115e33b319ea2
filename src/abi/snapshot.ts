// The file that `abi snapshot` writes: JSON with one fact on a line, in a fixed order.
import { readFileSync } from "node:fs";
import { writeAtomically } from "../base/atomic.ts";
import { DiagnosticError, error } from "../base/diagnostics.ts";
import { tryStat } from "../base/snapshot.ts";
import { decodeText } from "../base/text.ts";

const FORMAT = 1;

export type Table<T> = Readonly<Record<string, T>>;

export interface ClassInterface {
  /** `__basicsize__`. */
  readonly size: number;
  readonly final: boolean;
  /** C declarations in memory order, the base classes' first. */
  readonly fields: readonly string[];
  readonly vtable: readonly string[];
}

export interface BinaryInterface {
  readonly exports: readonly string[];
  /** `__pyx_capi__`, fused functions aside: name to C signature. */
  readonly capi?: Table<string>;
  /** Fused `cdef` function to index to signature. Users bind to the index. */
  readonly fused?: Table<Table<string>>;
  /** Fused `def` function to its specialisations, in the order that they are tried. */
  readonly dispatch?: Table<readonly string[]>;
  readonly classes?: Table<ClassInterface>;
  /** The structs, unions and typedefs that the above mention: C name to members. */
  readonly types?: Table<readonly string[]>;
  /** Likewise the enums: C name to constant to value. */
  readonly enums?: Table<Table<string>>;
}

export interface AbiSnapshot {
  /** Null where no module is made by Cython. */
  readonly cython: string | null;
  /** Sizes compare only within one platform. */
  readonly platform: string;
  /** Modules by their names; shared libraries as `lib:NAME`. */
  readonly binaries: Table<BinaryInterface>;
}

export function sortedTable<T>(entries: Iterable<readonly [string, T]>): Table<T> {
  return Object.fromEntries([...entries].sort(([a], [b]) => (a < b ? -1 : 1)));
}

export function writeSnapshot(path: string, snapshot: AbiSnapshot): void {
  writeAtomically(path, `${JSON.stringify({ "pyxbuild-abi": FORMAT, ...snapshot }, null, 2)}\n`);
}

type Shape = (value: unknown) => boolean;

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);
const text: Shape = (value) => typeof value === "string";
const texts: Shape = (value) => Array.isArray(value) && value.every(text);
const table = (item: Shape) => (value: unknown) => isObject(value) && Object.values(value).every(item);
const optionalTable = (item: Shape) => (value: unknown) => value === undefined || table(item)(value);
const record = (fields: Table<Shape>) => (value: unknown) =>
  isObject(value) && Object.entries(fields).every(([key, shape]) => shape(value[key]));

const isSnapshot = record({
  cython: (value) => value === null || text(value),
  platform: text,
  binaries: table(
    record({
      exports: texts,
      capi: optionalTable(text),
      fused: optionalTable(table(text)),
      dispatch: optionalTable(texts),
      classes: optionalTable(
        record({ size: Number.isInteger, final: (value) => typeof value === "boolean", fields: texts, vtable: texts }),
      ),
      types: optionalTable(texts),
      enums: optionalTable(table(text)),
    }),
  ),
});

function refusal(file: string, cause: string, hint = `Restore it, or record a new one: pyxbuild abi snapshot ${file}`) {
  return new DiagnosticError(error(cause, { file }, hint));
}

/** `file` names it in messages. */
export function parseSnapshot(bytes: Buffer, file: string): AbiSnapshot {
  const content = decodeText(bytes, file);
  let value: unknown;
  try {
    value = JSON.parse(content);
  } catch (thrown) {
    throw refusal(file, `this is not an ABI snapshot: ${(thrown as Error).message}`);
  }
  const format = isObject(value) ? value["pyxbuild-abi"] : undefined;
  if (typeof format !== "number") throw refusal(file, "this is not an ABI snapshot");
  if (format !== FORMAT) {
    const hint = "Use the pyxbuild that wrote it, or take the snapshot again from the last release.";
    throw refusal(file, `this snapshot has format ${format}, and this pyxbuild reads format ${FORMAT}`, hint);
  }
  if (!isSnapshot(value)) throw refusal(file, "this ABI snapshot is damaged");
  return value as AbiSnapshot;
}

export function readSnapshot(path: string, file: string): AbiSnapshot {
  if (!tryStat(path)?.isFile())
    throw refusal(file, "there is no such snapshot", `Record one first: pyxbuild abi snapshot ${file}`);
  return parseSnapshot(readFileSync(path), file);
}
