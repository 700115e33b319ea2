import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { execa } from "execa";
import { beforeAll, expect, test } from "vitest";
import { coreMetadata } from "../../src/archive/metadata.ts";
import type { Project } from "../../src/model/project.ts";
import type { WheelFile } from "../../src/model/sources.ts";
import { loadCleanly } from "../config/support.ts";
import { onPosix } from "../support/processes.ts";
import { install, pyproject, scratchFolder } from "../support/project.ts";
import { askPython, python, toolPath } from "../support/tools.ts";
import { membersOf, packSdist, packWheel } from "./support.ts";

const FULL = `[project]
name = "Geo.Shapes--2"
version = "v1.0-RC.1"
description = """
Formes géométriques
"""
readme = "README.md"
requires-python = ">= 3.9"
license = "mit or (apache-2.0 with llvm-exception)"
license-files = ["LICENSE", "vendor/**/COPYING"]
authors = [{ name = 'Doe, Zoë "Z"', email = "z@example.org" }, { name = "José" }, { email = "b@example.org" }]
maintainers = [{ name = "Ada", email = "a@example.org" }]
keywords = ["geometry", "fast maths"]
classifiers = ["Programming Language :: Cython"]
urls = { "Bug tracker" = "https://example.org/bugs" }
dependencies = ["numpy>=1.20; python_version >= '3.9'"]
import-names = ["geo", "_geo ;private"]
scripts = { geo-cli = "geo:main" }
gui-scripts = { geo-gui = "geo:main" }
entry-points."geo.plugins" = { "a plugin" = "geo" }
[project.optional-dependencies]
Dev_Tools = ["a[x]; os_name == 'a;b' or os_name == 'nt'", "b @ https://example.org/b.whl"]
empty = []
`;
const TEXTS = { "README.md": "# Géo\r\n\r\nName: not a header", LICENSE: "terms", "vendor/z/COPYING": "more terms" };
const FILES: WheelFile[] = [
  { scheme: "lib", path: "geo/__init__.py", content: "def main(): print('ran')\n" },
  { scheme: "lib", path: 'geo/a, "b" $é.txt', content: "odd" },
  { scheme: "lib", path: "geo/big.bin", content: "0123456789".repeat(100_000) },
  { scheme: "scripts", path: "geo-py", content: "#!/usr/bin/env python3\r\nimport geo; geo.main()\r\n" },
  { scheme: "scripts", path: "geo-sh", content: "#!/bin/sh\necho python\n" },
  { scheme: "headers", path: "geo.h", content: "" },
  { scheme: "data", path: "share/geo/notes", content: "notes" },
  { scheme: "dist-info", path: "sboms/a.json", content: "{}" },
];

function readWithPackaging(text: string): Promise<Record<string, unknown>> {
  const code = `
from email.utils import getaddresses
from packaging.metadata import Metadata, parse_email
Metadata.from_email(data, validate=True)
result = parse_email(data)[0]
result["mailboxes"] = getaddresses([result.get("author_email", "")])`;
  return askPython(code, text);
}

let project: Project;
let wheel: string;
beforeAll(async () => {
  project = await loadCleanly(FULL, TEXTS);
  wheel = await packWheel(project, { files: FILES });
});

test("packaging accepts the metadata and reads every field back", async () => {
  expect(await readWithPackaging(coreMetadata(project.metadata))).toEqual({
    metadata_version: "2.5",
    name: "Geo.Shapes--2",
    version: "1.0rc1",
    summary: "Formes géométriques",
    description: "# Géo\n\nName: not a header\n",
    description_content_type: "text/markdown",
    requires_python: ">=3.9",
    license_expression: "MIT OR (Apache-2.0 WITH LLVM-exception)",
    license_files: ["LICENSE", "vendor/z/COPYING"],
    author: "José",
    author_email: expect.any(String),
    mailboxes: [
      ['Doe, Zoë "Z"', "z@example.org"],
      ["", "b@example.org"],
    ],
    maintainer_email: "Ada <a@example.org>",
    keywords: ["geometry", "fast maths"],
    classifiers: ["Programming Language :: Cython"],
    project_urls: { "Bug tracker": "https://example.org/bugs" },
    provides_extra: ["dev-tools", "empty"],
    requires_dist: [
      "numpy>=1.20; python_version >= '3.9'",
      `a[x]; (os_name == 'a;b' or os_name == 'nt') and extra == "dev-tools"`,
      'b @ https://example.org/b.whl ; extra == "dev-tools"',
    ],
    import_names: ["geo", "_geo; private"],
  });
});

test("a licence's text stays inside its header, and the usual licence files are found", async () => {
  const files = { "terms.txt": "One\r\n\r\n\fRequires-Dist: evil\n", "LICENCE.md": "", "LICENCE.md~": "", AUTHORS: "" };
  const { metadata } = await loadCleanly(pyproject('license = { file = "terms.txt" }'), files);
  const read = await readWithPackaging(coreMetadata(metadata));
  expect(read).toMatchObject({ metadata_version: "2.4", license_files: ["terms.txt", "LICENCE.md", "AUTHORS"] });
  expect(read.license).toMatch(/^One\s+Requires-Dist: evil$/);
  expect(read).not.toHaveProperty("requires_dist");
});

test("twine accepts both archives, and wheel verifies RECORD", async () => {
  const sdist = await packSdist(project, {
    files: [{ scheme: "lib", path: "pyproject.toml", source: "pyproject.toml" }],
  });
  expect([basename(sdist), basename(wheel)]).toEqual([
    "geo_shapes_2-1.0rc1.tar.gz",
    "geo_shapes_2-1.0rc1-py3-none-any.whl",
  ]);
  expect((await execa(toolPath("twine"), ["check", "--strict", sdist, wheel])).stdout.match(/PASSED/g)).toHaveLength(2);
  await execa(toolPath("python"), ["-m", "wheel", "unpack", "--dest", scratchFolder(), wheel]);
  const names = Object.keys(await membersOf(wheel)).map((name) => name.replace("geo_shapes_2-1.0rc1", ""));
  expect(names.slice(3)).toEqual([
    ...["data/share/geo/notes", "headers/geo.h", "scripts/geo-py", "scripts/geo-sh"].map((name) => `.data/${name}`),
    ...[
      "METADATA",
      "WHEEL",
      "entry_points.txt",
      "licenses/LICENSE",
      "licenses/vendor/z/COPYING",
      "sboms/a.json",
      "RECORD",
    ].map((name) => `.dist-info/${name}`),
  ]);
});

async function installWithUv(path: string) {
  const folder = join(scratchFolder(), "venv");
  const options = ["--quiet", "--offline", "--no-cache", "--no-config"];
  await execa(toolPath("uv"), ["venv", ...options, "--python", python, folder]);
  await execa(toolPath("uv"), ["pip", "install", ...options, "--no-deps", "--python", folder, path]);
  return { folder };
}

test.skipIf(!onPosix).each([
  ["pip", install],
  ["uv", installWithUv],
])("%s installs the wheel with its scripts and data", async (_, installer) => {
  const { folder } = await installer(wheel);
  const outputs = await Promise.all(["geo-cli", "geo-py", "geo-sh"].map((name) => execa(join(folder, "bin", name))));
  expect(outputs.map(({ stdout }) => stdout)).toEqual(["ran", "ran", "python"]);
  expect(readFileSync(join(folder, "share/geo/notes"), "utf8")).toBe("notes");
});

test("WHEEL spells out a compressed tag", async () => {
  const path = await packWheel(project, { tag: "cp311-abi3-manylinux_2_17_x86_64.manylinux2014_x86_64" });
  const text = await askPython<string>(
    'import zipfile\nresult = zipfile.ZipFile(data).read("geo_shapes_2-1.0rc1.dist-info/WHEEL").decode()',
    path,
  );
  expect(text).toContain(
    "Root-Is-Purelib: false\nTag: cp311-abi3-manylinux_2_17_x86_64\nTag: cp311-abi3-manylinux2014_x86_64\n",
  );
});
