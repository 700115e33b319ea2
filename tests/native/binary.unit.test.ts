import { expect, it } from "vitest";
import { readBinary } from "../../src/binary/read.ts";

it("names a file that is no binary", () => {
  expect(() => readBinary("notes.so", Buffer.from("INPUT(-lm)"))).toThrow(/notes\.so: it is not an ELF, PE or Mach-O/);
});

it("refuses a fat file whose entries all repeat one large part", () => {
  const count = 20_000;
  const file = Buffer.alloc(8 + count * 20 + 400_000);
  const start = 8 + count * 20;
  file.writeUInt32BE(0xcafebabe, 0);
  file.writeUInt32BE(count, 4);
  for (let entry = 8; entry < start; entry += 20) {
    file.writeUInt32BE(start, entry + 8);
    file.writeUInt32BE(400_000, entry + 12);
  }
  file.writeUInt32LE(0xfeedfacf, start);
  file.writeUInt32LE(40_000, start + 16);
  for (let command = 0; command < 40_000; command++) file.writeUInt32LE(8, start + 36 + command * 8);
  expect(() => readBinary("big.so", file)).toThrow(/same bytes over and over/);
});
