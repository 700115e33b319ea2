import { expect, test } from "vitest";
import { expectedTag, platformTagFor, wheelTag } from "../../src/archive/tags.ts";
import type { Cell, Target } from "../../src/model/toolchain.ts";
import { refusal } from "../support/diagnostics.ts";
import { cellWith, LINUX, needing, PYTHON } from "./support.ts";

test.each([
  [{}, "cp311-cp311"],
  [{ limitedApi: [3, 9] }, "cp39-abi3"],
  [{ python: { ...PYTHON, version: [3, 13, 0], freeThreaded: true } }, "cp313-cp313t"],
  [{ limitedApi: [3, 15], abi3t: true }, "cp315-abi3.abi3t"],
  [{ python: { ...PYTHON, debug: true } }, "cp311-cp311d"],
  [
    { python: { ...PYTHON, implementation: "pypy", extensionSuffix: ".pypy311-pp73-x86_64-linux-gnu.so" } },
    "pp311-pypy311_pp73",
  ],
] as [Partial<Cell>, string][])("the Python's part of the tag: %#", (changes, tag) => {
  expect(expectedTag(cellWith(changes))).toBe(`${tag}-linux_x86_64`);
});

test.each([
  [{}, "manylinux_2_5_x86_64"],
  [{ "libc.so.6": ["GLIBC_2.2.5", "GLIBC_2.14"] }, "manylinux_2_17_x86_64"],
  [{ "libc.so.6": ["GLIBC_2.4"], "libstdc++.so.6": ["GLIBCXX_3.4.29"] }, "manylinux_2_34_x86_64"],
  [{ "libc.so.6": ["GLIBC_ABI_DT_RELR"], "ld-linux-x86-64.so.2": ["GLIBC_2.3"] }, "manylinux_2_36_x86_64"],
  [{ "libm.so.6": ["GLIBC_2.43"] }, "manylinux_2_43_x86_64"],
])("%j meets %s", (versions, tag) => {
  expect(platformTagFor(LINUX, [needing(versions)])).toEqual({ tag });
});

test.each([
  [{ "libgomp.so.1": [] }, "pkg/m.so needs libgomp.so.1, which not every Linux has; --repair bundles it"],
  [{ "libc.so.6": ["GLIBC_PRIVATE"] }, "pkg/m.so needs GLIBC_PRIVATE of libc.so.6, which no manylinux tag promises"],
])("%j is only for this Linux, with the reason", (versions, reason) => {
  expect(platformTagFor(LINUX, [needing(versions)])).toEqual({ tag: "linux_x86_64", reason });
});

test("a library in the wheel is no outside need, but its own needs count", () => {
  const binaries = [needing({ "libs.so": [] }), needing({ "libc.so.6": ["GLIBC_2.28"] }, "pkg/libs.so")];
  expect(platformTagFor(LINUX, binaries).tag).toBe("manylinux_2_28_x86_64");
});

test("the tag that was asked for is given only where it is met", () => {
  const target = { ...LINUX, oldest: "2.17", platformTag: "manylinux_2_17_x86_64" };
  expect(platformTagFor(target, [needing({})])).toEqual({ tag: "manylinux_2_17_x86_64" });
  expect(platformTagFor(target, [needing({ "libc.so.6": ["GLIBC_2.34"] })])).toEqual({
    tag: "manylinux_2_34_x86_64",
    reason: "pkg/m.so needs GLIBC_2.34 of libc.so.6",
  });
});

test.skipIf(process.platform !== "linux")("a binary for another processor than the target's is refused", async () => {
  const cell = cellWith({ target: { ...LINUX, arch: "s390x" } });
  expect(await refusal(() => wheelTag(cell, [{ path: "/bin/sh", installPath: "m.so", role: "module" }]))).toContain(
    "the wheel is for s390x",
  );
});

test("musl has a policy of its own", () => {
  const musl = { ...LINUX, libc: "musl" } as const;
  expect(platformTagFor(musl, [needing({ "libc.musl-x86_64.so.1": [] })])).toEqual({ tag: "musllinux_1_2_x86_64" });
  expect(platformTagFor(musl, [needing({ "libstdc++.so.6": [] })]).tag).toBe("linux_x86_64");
});

test("a native wheel gets no tag that its own machine would refuse", () => {
  const binaries = [needing({ "libstdc++.so.6": ["GLIBCXX_3.4.29"] })];
  expect(platformTagFor(LINUX, binaries, "glibc 2.34")).toEqual({ tag: "manylinux_2_34_x86_64" });
  expect(platformTagFor(LINUX, binaries, "glibc 2.31")).toEqual({
    tag: "linux_x86_64",
    reason: expect.stringContaining("glibc 2.31"),
  });
});

test("a macOS tag rises to what the binaries ask for", () => {
  const target: Target = { ...LINUX, os: "darwin", arch: "aarch64", oldest: "11.0", platformTag: "macosx_11_0_arm64" };
  expect(platformTagFor(target, [{ ...needing({}), minimumOs: "11.0" }]).tag).toBe("macosx_11_0_arm64");
  expect(platformTagFor(target, [{ ...needing({}), minimumOs: "13.0" }]).tag).toBe("macosx_13_0_arm64");
});
