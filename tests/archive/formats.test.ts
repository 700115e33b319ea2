import { createHash, randomBytes } from "node:crypto";
import { chmodSync, closeSync, openSync, readFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { CHUNK_SIZE } from "../../src/archive/deflate.ts";
import { openMember } from "../../src/archive/members.ts";
import type { Output } from "../../src/archive/output.ts";
import { ZipWriter } from "../../src/archive/zip.ts";
import { loadCleanly } from "../config/support.ts";
import { pyproject, scratchFolder } from "../support/project.ts";
import { askPython } from "../support/tools.ts";
import { fromDisk, given, membersOf, packSdist, packWheel } from "./support.ts";

describe.each([
  ["sdist", packSdist, 0, 8 ** 11 - 1],
  ["wheel", packWheel, Date.UTC(1980, 0, 1) / 1000, Date.UTC(2107, 11, 31, 23, 59, 58) / 1000],
])("%s", (_, pack, earliest, latest) => {
  test("every size and name comes back as it went in, with only the executable bit of its mode", async () => {
    const sizes = [0, 1, 511, 512, 4095, 4096, CHUNK_SIZE - 1, CHUNK_SIZE, CHUNK_SIZE + 1, 20 * CHUNK_SIZE];
    const names = [
      "x".repeat(200),
      `${"deep/".repeat(70)}x`,
      "é".repeat(60),
      "日本語/😀",
      "-x.c",
      "@x",
      "a 'b' $c",
      "a..b",
    ];
    const contents = Object.fromEntries([
      ...sizes.flatMap((size) => [
        [`random-${size}`, randomBytes(size)],
        [`text-${size}`, Buffer.alloc(size, "some text ")],
      ]),
      ...[...names, "run", "private"].map((name) => [name, Buffer.from(name)]),
    ]);
    const project = await loadCleanly(pyproject(), contents);
    chmodSync(join(project.root, "run"), 0o700);
    chmodSync(join(project.root, "private"), 0o600);
    const members = await membersOf(await pack(project, { files: Object.keys(contents).map(fromDisk) }));
    for (const [name, content] of Object.entries<Buffer>(contents)) {
      const sha256 = createHash("sha256").update(content).digest("hex");
      expect(members[name], name).toEqual({
        sha256,
        mode: name === "run" ? "755" : "644",
        time: Date.UTC(2020, 0, 1) / 1000,
      });
    }
  });

  test("any time is kept, or brought into the format's range", async () => {
    const project = await loadCleanly(pyproject());
    for (const [epoch, time] of [
      [1_700_000_000, 1_700_000_000],
      [0, earliest],
      [-5, earliest],
      [1e30, latest],
    ]) {
      expect((await membersOf(await pack(project, { files: [given("a")], epoch }))).a?.time).toBe(time);
    }
  });
});

test("a wheel holds more than 65,535 files", async () => {
  const files = Array.from({ length: 66_000 }, (_, index) => given(`d/${index}`));
  const path = await packWheel(await loadCleanly(pyproject()), { files });
  const code =
    "import zipfile\nz = zipfile.ZipFile(data)\nresult = [len(z.namelist()), z.read(z.namelist()[-1]).count(b'\\n')]";
  expect(await askPython(code, path)).toEqual([66_003, 66_003]);
  expect(readFileSync(path).subarray(-98).toString("latin1", 0, 4)).toBe("PK\x06\x06");
});

test("a zip entry may start beyond 4 GiB", async () => {
  // A hole in a sparse file stands in for the entries before it.
  const path = join(scratchFolder(), "far.whl");
  const descriptor = openSync(path, "w");
  const output = {
    position: 5 * 2 ** 30,
    append(bytes: Buffer) {
      output.position += writeSync(descriptor, bytes, 0, bytes.length, output.position);
    },
  };
  const zip = new ZipWriter(output as unknown as Output, 0, new AbortController().signal);
  await zip.add("a", openMember(".", given("a", "far")), () => {});
  await zip.finish();
  closeSync(descriptor);
  expect((await membersOf(path)).a?.sha256).toBe(createHash("sha256").update("far").digest("hex"));
});
