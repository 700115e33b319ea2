// A zip writer. The libraries for this compress one entry at a time, stamp local time, or slow down with the square of
// the number of entries; a wheel needs none of their features beyond zip64.
import { crc32 } from "node:zlib";
import { CHUNK_SIZE, Deflater } from "./deflate.ts";
import { dateWithin } from "./epoch.ts";
import type { OpenMember } from "./members.ts";
import type { Output } from "./output.ts";

interface ZipEntry {
  readonly name: string;
  readonly mode: number;
  readonly size: number;
  checksum: number;
  compressedSize: number;
  offset: number;
}

type Field = readonly [bytes: 2 | 4 | 8, value: number];

const MAX_16 = 0xffff;
const MAX_32 = 0xffff_ffff;
/** Chosen before compressing, so it leaves room for data that grows. */
const ZIP64_SIZE = 0xf000_0000;
const UTF8_NAMES = 0x800;
const DEFLATED = 8;
const MADE_ON_UNIX = 0x300;
const REGULAR_FILE = 0o100000;
const [PLAIN_VERSION, ZIP64_VERSION] = [20, 45];
const [EARLIEST_TIME, LATEST_TIME] = [Date.UTC(1980, 0, 1) / 1000, Date.UTC(2107, 11, 31, 23, 59, 58) / 1000];

function pack(...fields: Field[]): Buffer {
  const bytes = Buffer.allocUnsafe(fields.reduce((sum, [width]) => sum + width, 0));
  let at = 0;
  for (const [width, value] of fields) {
    at = width === 8 ? bytes.writeBigUInt64LE(BigInt(value), at) : bytes.writeUIntLE(value, at, width);
  }
  return bytes;
}

function dosTime(date: Date): number {
  const day = ((date.getUTCFullYear() - 1980) << 9) | ((date.getUTCMonth() + 1) << 5) | date.getUTCDate();
  return day * 0x10000 + ((date.getUTCHours() << 11) | (date.getUTCMinutes() << 5) | (date.getUTCSeconds() >> 1));
}

/** An entry's header, before its data (`local`) or in the directory at the end (`central`). */
function encodeHeader(entry: ZipEntry, time: number, place: "local" | "central"): Buffer {
  const large = entry.size >= ZIP64_SIZE;
  const far = entry.offset >= MAX_32;
  const wide = [
    ...(large ? [entry.size, entry.compressedSize] : []),
    ...(far && place === "central" ? [entry.offset] : []),
  ];
  const extra =
    wide.length > 0 ? pack([2, 1], [2, 8 * wide.length], ...wide.map((value): Field => [8, value])) : pack();
  const name = Buffer.from(entry.name);
  const version = large || far ? ZIP64_VERSION : PLAIN_VERSION;
  const shared: Field[] = [
    [2, version],
    [2, UTF8_NAMES],
    [2, DEFLATED],
    [4, time],
    [4, entry.checksum],
    [4, large ? MAX_32 : entry.compressedSize],
    [4, large ? MAX_32 : entry.size],
    [2, name.length],
    [2, extra.length],
  ];
  const noCommentDiskOrFlags: Field[] = [
    [2, 0],
    [2, 0],
    [2, 0],
  ];
  const attributes = (REGULAR_FILE | entry.mode) * 0x10000;
  const fixed =
    place === "local"
      ? pack([4, 0x04034b50], ...shared)
      : pack(
          [4, 0x02014b50],
          [2, MADE_ON_UNIX | version],
          ...shared,
          ...noCommentDiskOrFlags,
          [4, attributes],
          [4, Math.min(entry.offset, MAX_32)],
        );
  return Buffer.concat([fixed, name, extra]);
}

function endRecords(count: number, start: number, end: number): Buffer {
  const size = end - start;
  const few: Field = [2, Math.min(count, MAX_16)];
  const plain = pack(
    [4, 0x06054b50],
    [4, 0],
    few,
    few,
    [4, Math.min(size, MAX_32)],
    [4, Math.min(start, MAX_32)],
    [2, 0],
  );
  if (count < MAX_16 && end < MAX_32) return plain;
  return Buffer.concat([
    pack([4, 0x06064b50], [8, 44], [2, MADE_ON_UNIX | ZIP64_VERSION], [2, ZIP64_VERSION], [8, 0]),
    pack([8, count], [8, count], [8, size], [8, start]),
    pack([4, 0x07064b50], [4, 0], [8, end], [4, 1]),
    plain,
  ]);
}

export class ZipWriter {
  readonly #output: Output;
  readonly #deflater: Deflater;
  readonly #time: number;
  readonly #entries: ZipEntry[] = [];

  constructor(output: Output, epoch: number, signal: AbortSignal) {
    this.#output = output;
    this.#deflater = new Deflater(signal);
    this.#time = dosTime(dateWithin(epoch, EARLIEST_TIME, LATEST_TIME));
  }

  /** `see` is shown the member's bytes as they are read. */
  async add(name: string, member: OpenMember, see: (chunk: Buffer) => void): Promise<void> {
    const entry: ZipEntry = { name, mode: member.mode, size: member.size, checksum: 0, compressedSize: 0, offset: 0 };
    this.#entries.push(entry);
    let left = member.size;
    do {
      const chunk = Buffer.allocUnsafe(Math.min(left, CHUNK_SIZE));
      const [first, last] = [left === member.size, left === chunk.length];
      member.read(chunk, 0, chunk.length);
      see(chunk);
      entry.checksum = crc32(chunk, entry.checksum);
      left -= chunk.length;
      await this.#deflater.add(chunk, last, (deflated) => this.#write(entry, deflated, first, last));
    } while (left > 0);
  }

  async finish(): Promise<void> {
    await this.#deflater.drain();
    const start = this.#output.position;
    for (const entry of this.#entries) this.#output.append(encodeHeader(entry, this.#time, "central"));
    this.#output.append(endRecords(this.#entries.length, start, this.#output.position));
  }

  #write(entry: ZipEntry, deflated: Buffer, first: boolean, last: boolean): void {
    entry.compressedSize += deflated.length;
    if (first) {
      entry.offset = this.#output.position;
      this.#output.append(encodeHeader(entry, this.#time, "local"));
    } else if (last) {
      this.#output.overwrite(entry.offset, encodeHeader(entry, this.#time, "local"));
    }
    this.#output.append(deflated);
  }
}
