// The files that go into an archive: their names checked, their bytes read a piece at a time.
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { isAbsolute } from "node:path";
import { DiagnosticError, error, errorCode } from "../base/diagnostics.ts";
import type { ArchiveFile } from "../model/sources.ts";

export interface OpenMember {
  readonly size: number;
  /** Only the executable bit comes from the disk, so no umask shows. */
  readonly mode: 0o644 | 0o755;
  /** Fills `buffer` from `start` to `end` with the next bytes. */
  read(buffer: Buffer, start: number, end: number): void;
  close(): void;
}

const UNSAFE_NAME = /^[A-Za-z]:|^\\|(^|\/)\.?(\/|$)|(^|[\\/])\.\.([\\/]|$)|\0/;

function describeOrigin(file: ArchiveFile): string {
  return "source" in file ? file.source : "a generated file";
}

/** Sorted, each once. Refuses a name that could unpack outside the archive's folder, and two files with one name. */
export function inArchiveOrder(files: readonly ArchiveFile[]): ArchiveFile[] {
  const sorted = files.toSorted((a, b) => (a.path < b.path ? -1 : Number(a.path > b.path)));
  return sorted.filter((file, index) => {
    if (UNSAFE_NAME.test(file.path)) {
      const message = `${JSON.stringify(file.path)} cannot name a file in an archive`;
      throw new DiagnosticError(error(message, undefined, `Rename ${describeOrigin(file)}, or leave it out.`));
    }
    const before = sorted[index - 1];
    if (before?.path !== file.path) return true;
    if ("source" in file && describeOrigin(before) === file.source) return false;
    const message = `${describeOrigin(before)} and ${describeOrigin(file)} would both be ${file.path} in the archive`;
    throw new DiagnosticError(error(message, undefined, "Rename one, or leave one out."));
  });
}

function unreadable(file: string, thrown: unknown): unknown {
  const code = errorCode(thrown);
  if (!code) return thrown;
  const hint =
    code === "ENOENT" ? "It was removed during the build; build again." : "Make it readable, or leave it out.";
  return new DiagnosticError(error(`cannot read ${file} to pack it (${code})`, { file }, hint), 1);
}

function openSource(root: string, file: string): OpenMember {
  const descriptor = openSync(isAbsolute(file) ? file : `${root}/${file}`, "r");
  const { size, mode } = fstatSync(descriptor);
  return {
    size,
    mode: mode & 0o100 ? 0o755 : 0o644,
    read(buffer, start, end) {
      try {
        for (let filled = start; filled < end; ) {
          const count = readSync(descriptor, buffer, filled, end - filled, null);
          if (count === 0)
            throw new DiagnosticError(error(`${file} changed while it was packed`, { file }, "Build again."), 1);
          filled += count;
        }
      } catch (thrown) {
        throw unreadable(file, thrown);
      }
    },
    close: () => closeSync(descriptor),
  };
}

/** Reads are synchronous: for a small file, a trip through the thread pool costs several times the read. */
export function openMember(root: string, file: ArchiveFile): OpenMember {
  if ("source" in file) {
    try {
      return openSource(root, file.source);
    } catch (thrown) {
      throw unreadable(file.source, thrown);
    }
  }
  return { ...bufferReader(Buffer.from(file.content)), mode: file.executable ? 0o755 : 0o644, close() {} };
}

export function bufferReader(bytes: Buffer): Pick<OpenMember, "size" | "read"> {
  let position = 0;
  return {
    size: bytes.length,
    read(buffer, start, end) {
      position += bytes.copy(buffer, start, position, position + end - start);
    },
  };
}
