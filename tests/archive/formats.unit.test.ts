import { randomBytes } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { CHUNK_SIZE } from "../../src/archive/deflate.ts";
import { sourceDateEpoch } from "../../src/archive/epoch.ts";
import { Observer } from "../../src/base/observer.ts";
import { loadCleanly } from "../config/support.ts";
import { pyproject } from "../support/project.ts";
import { fromDisk, given, packSdist, packWheel } from "./support.ts";

describe.each([
  ["sdist", packSdist],
  ["wheel", packWheel],
])("%s", (_, pack) => {
  test.each(["../a", "a/../../b", "/etc/a", "C:/a", "a\\..\\..\\b", "a//b", "./a", ""])(
    "the name %j is refused",
    async (name) => {
      await expect(pack(await loadCleanly(pyproject()), { files: [given(name)] })).rejects.toThrow(
        "cannot name a file",
      );
    },
  );

  test("a file listed twice is packed once; two files with one name are refused", async () => {
    const project = await loadCleanly(pyproject(), { a: "" });
    const once = readFileSync(await pack(project, { files: [fromDisk("a")] }));
    expect(readFileSync(await pack(project, { files: [fromDisk("a"), fromDisk("a")] }))).toEqual(once);
    await expect(pack(project, { files: [fromDisk("a"), given("a")] })).rejects.toThrow("would both be a");
  });

  test("a failure or an abort leaves the earlier archive and nothing else, not even a dead build's remains", async () => {
    const project = await loadCleanly(pyproject(), { big: randomBytes(30 * CHUNK_SIZE) });
    const path = await pack(project);
    const before = readFileSync(path);
    writeFileSync(join(dirname(path), ".pyxbuild-99999999-abc.partial"), "");
    await expect(pack(project, { files: [fromDisk("big"), fromDisk("gone")] })).rejects.toThrow("cannot read gone");
    const stop = new AbortController();
    const packing = pack(project, { files: [fromDisk("big")], signal: stop.signal });
    expect(readdirSync(dirname(path))).toHaveLength(2);
    stop.abort();
    await expect(packing).rejects.toThrow("aborted");
    expect(readdirSync(dirname(path))).toEqual([basename(path)]);
    expect(readFileSync(path)).toEqual(before);
  });
});

test("an unpacked sdist's own PKG-INFO gives way to a fresh one", async () => {
  const project = await loadCleanly(pyproject(), { "PKG-INFO": "stale" });
  const fresh = readFileSync(await packSdist(project));
  expect(readFileSync(await packSdist(project, { files: [fromDisk("PKG-INFO")] }))).toEqual(fresh);
});

test("SOURCE_DATE_EPOCH is a number, or nothing, or an error", () => {
  const read = (text: string) => vi.stubEnv("SOURCE_DATE_EPOCH", text) && sourceDateEpoch(new Observer("."));
  expect(["0", " 17 ", "-1", "1.9", ""].map(read)).toEqual([0, 17, -1, 1, undefined]);
  expect(() => read("2020-01-01")).toThrow("not a number");
});
