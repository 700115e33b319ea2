/** The bytes are not what their format promises. */
export class MalformedBinary extends Error {}

/** Tables may overlap and names may share bytes, so a small file could otherwise ask for endless work. */
class Allowance {
  #left: number;

  constructor(fileSize: number) {
    this.#left = 2 ** 20 + 32 * fileSize;
  }

  spend(bytes: number): void {
    this.#left -= bytes;
    if (this.#left < 0) throw new MalformedBinary("its tables refer to the same bytes over and over");
  }
}

/** A window on a file. Every read is checked against its bounds, and all reads together against the file's size. */
export class Bytes {
  readonly #buffer: Buffer;
  readonly #bigEndian: boolean;
  readonly #allowance: Allowance;

  constructor(buffer: Buffer, bigEndian = false, allowance = new Allowance(buffer.length)) {
    this.#buffer = buffer;
    this.#bigEndian = bigEndian;
    this.#allowance = allowance;
  }

  get size(): number {
    return this.#buffer.length;
  }

  endian(order: "big" | "little"): Bytes {
    return new Bytes(this.#buffer, order === "big", this.#allowance);
  }

  slice(offset: number, size = this.size - offset): Bytes {
    this.#check(offset, size);
    return new Bytes(this.#buffer.subarray(offset, offset + size), this.#bigEndian, this.#allowance);
  }

  /** `count` records of `size` bytes each. */
  table(offset: number, count: number, size: number): Bytes[] {
    if (count === 0) return [];
    if (size === 0) throw new MalformedBinary("a table has entries of no size");
    this.#check(offset, count * size);
    this.#allowance.spend(count * size);
    return Array.from({ length: count }, (_, index) => this.slice(offset + index * size, size));
  }

  /** All of it, as records of `size` bytes. */
  records(size: number): Bytes[] {
    return this.table(0, Math.floor(this.size / size), size);
  }

  /** `magic` holds one byte in each character. */
  startsWith(magic: string): boolean {
    return this.#buffer.toString("latin1", 0, magic.length) === magic;
  }

  u8(offset: number): number {
    return this.#unsigned(offset, 1);
  }

  u16(offset: number): number {
    return this.#unsigned(offset, 2);
  }

  u32(offset: number): number {
    return this.#unsigned(offset, 4);
  }

  /** Rounded above 2^53, where no valid offset lies. */
  u64(offset: number): number {
    const [first, second] = [this.u32(offset), this.u32(offset + 4)];
    return this.#bigEndian ? first * 2 ** 32 + second : second * 2 ** 32 + first;
  }

  /** The offset of the next NUL, or the size. */
  endOfString(offset: number): number {
    this.#check(offset, 0);
    const found = this.#buffer.indexOf(0, offset);
    const end = found < 0 ? this.size : found;
    this.#allowance.spend(end - offset + 1);
    return end;
  }

  /** UTF-8, up to a NUL or the end. */
  string(offset = 0): string {
    return this.#buffer.toString("utf8", offset, this.endOfString(offset));
  }

  #unsigned(offset: number, size: number): number {
    this.#check(offset, size);
    this.#allowance.spend(size);
    return this.#bigEndian ? this.#buffer.readUIntBE(offset, size) : this.#buffer.readUIntLE(offset, size);
  }

  #check(offset: number, size: number): void {
    if (!(offset >= 0 && size >= 0 && offset + size <= this.size))
      throw new MalformedBinary("it is cut short, or points outside itself");
  }
}
