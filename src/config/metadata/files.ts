import { posix, resolve } from "node:path";
import { type Diagnostic, DiagnosticError, error, errorCode, type Location, nearMiss } from "../../base/diagnostics.ts";
import type { Observer } from "../../base/observer.ts";
import { tryStat } from "../../base/snapshot.ts";
import { decodeText } from "../../base/text.ts";
import type { Entry } from "../../model/project.ts";
import type { Field } from "../field.ts";
import { present, readPath } from "../values.ts";

const MEBIBYTE = 1024 * 1024;
const MAX_FILE_BYTES = 16 * MEBIBYTE;

/** Undefined if there is no such file. */
export function readBytes(observer: Observer, file: string, limit = MAX_FILE_BYTES): Buffer | undefined {
  if ((tryStat(resolve(observer.root, file))?.size ?? 0) > limit) {
    throw new DiagnosticError(
      error(
        `${file} is larger than the limit of ${limit / MEBIBYTE} MiB`,
        { file },
        "Check that it is the right file.",
      ),
    );
  }
  try {
    return observer.read(file);
  } catch (thrown) {
    if (!errorCode(thrown)) throw thrown;
    throw new DiagnosticError(
      error(`${file} cannot be read (${errorCode(thrown)})`, { file }, "Check its permissions."),
    );
  }
}

export function readText(
  observer: Observer,
  file: string,
  limit?: number,
  report?: (diagnostic: Diagnostic) => void,
): string | undefined {
  const bytes = readBytes(observer, file, limit);
  return bytes && decodeText(bytes, file, report);
}

export interface TextFile {
  readonly path: string;
  readonly text: string;
}

/** The lines that are neither blank nor comments. */
export function contentLines(files: readonly TextFile[]): { text: string; at: Location }[] {
  return files.flatMap(({ path, text }) =>
    text
      .split("\n")
      .map((source, index) => ({ text: source.trim(), at: { file: path, line: index + 1, source } }))
      .filter((line) => line.text !== "" && !line.text.startsWith("#")),
  );
}

/** Reads the files that metadata comes from, and remembers them: an sdist needs them all. */
export class MetadataFiles {
  readonly #observer: Observer;
  readonly #entries = new Map<string, Entry>();

  constructor(observer: Observer) {
    this.#observer = observer;
  }

  get entries(): Entry[] {
    return [...this.#entries.values()];
  }

  remember(path: string, at: Location): void {
    if (!this.#entries.has(path)) this.#entries.set(path, { text: path, at });
  }

  /** The file or files that `field` names. One that cannot be read is recorded as a mistake and left out. */
  read(field: Field<string | readonly string[] | undefined>): TextFile[] {
    return present(field.strings().map((item) => item.attempt(() => this.#readOne(item))));
  }

  #readOne(field: Field<string>): TextFile | undefined {
    const path = readPath(field, "inside")?.text;
    if (path === undefined) return undefined;
    const text = readText(this.#observer, path);
    if (text === undefined) {
      const folder = posix.dirname(path);
      const others = this.#observer
        .list(folder)
        .filter((entry) => !entry.isDirectory())
        .map((entry) => entry.name);
      const guess = nearMiss(posix.basename(path), others);
      return field.fail(
        `there is no file ${path}`,
        guess ? `Did you mean ${posix.join(folder, guess)}?` : "Create it, or correct the path.",
      );
    }
    this.remember(path, field.at);
    return { path, text };
  }
}
