import { expect, it } from "vitest";
import { readBinary } from "../../src/binary/read.ts";

it("names a file that is no binary", () => {
  expect(() => readBinary("notes.so", Buffer.from("INPUT(-lm)"))).toThrow(/notes\.so: it is not an ELF, PE or Mach-O/);
});
