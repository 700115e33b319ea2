import { describe, expect, it } from "vitest";
import { TestProject } from "../support/project.ts";
import { migrated, setupPy } from "./support.ts";

describe("init and metadata", () => {
  it("writes [project] from the arguments of setup()", async () => {
    const { config, leftovers } = await migrated({
      "setup.py": setupPy(`description="Shapes", long_description=open("README.md").read(),
  long_description_content_type="text/markdown", author="Zoë", author_email="z@example.org", license="MIT",
  url="https://example.org", keywords="a,b", python_requires=">=3.9", install_requires=["attrs>=20"],
  extras_require={"fast": "cffi", ":python_version < '3.10'": ["zipp"]}, scripts=["bin/tool"],
  entry_points={"console_scripts": ["pkg = pkg:main"], "pkg.plugins": ["one=pkg:one [fast]"]}`),
      "README.md": "# Shapes\r\n\r\nText.\r\n",
      LICENSE: "MIT\n",
      "bin/tool": "#!python\n",
    });
    expect(config.project).toEqual({
      name: "pkg",
      version: "1.0",
      description: "Shapes",
      readme: "README.md",
      "requires-python": ">=3.9",
      license: "MIT",
      authors: [{ name: "Zoë", email: "z@example.org" }],
      keywords: ["a", "b"],
      dependencies: ["attrs>=20", "zipp ; python_version < '3.10'"],
      "optional-dependencies": { fast: ["cffi"] },
      urls: { Homepage: "https://example.org" },
      scripts: { pkg: "pkg:main" },
      "entry-points": { "pkg.plugins": { one: "pkg:one [fast]" } },
    });
    expect(config.tool.pyxbuild).toEqual({ wheel: { scripts: ["bin/tool"] } });
    expect(leftovers).toEqual([]);
  });

  it.each([
    ["VERSION", "3.1.4\n", { file: "VERSION" }],
    ["pkg/__init__.py", '__version__: str = "3.1.4"\n', { attr: "pkg.__version__" }],
    ["pkg/v.h", '#define V_VERSION "3.1.4"\n', { file: "pkg/v.h", pattern: expect.stringContaining("V_VERSION") }],
  ])("follows a version kept in %s", async (file, text, version) => {
    const found = `re.search(r"[0-9.]{5}", open("${file}").read())[0]`;
    const { project, tool, leftovers } = await migrated({
      "setup.py": setupPy("", "import re").replace('"1.0"', found),
      [file]: text,
    });
    expect(tool.version).toEqual(version);
    expect(leftovers).toEqual([]);
    project.edit(file, "3.1.4", "3.2.0rc1");
    expect((await project.build(["--sdist"])).artifacts).toEqual(["dist/pkg-3.2.0rc1.tar.gz"]);
  });

  it("reads setup.cfg alone", async () => {
    const { config } = await migrated(
      new TestProject({
        "setup.cfg": `[metadata]
name = solo
version = attr: solo.__version__
long_description = file: README.rst, CHANGES.rst
[options]
packages = find:
package_dir =
    = src
install_requires =
    attrs
[options.packages.find]
where = src
[options.package_data]
* = *.txt
`,
        "src/solo/__init__.py": '__version__ = "0.7"\n',
        "src/solo/words.txt": "",
        "README.rst": "Solo\n",
        "CHANGES.rst": "None yet\n",
      }),
    );
    expect(config.project).toEqual({ name: "solo", dynamic: ["readme", "version"], dependencies: ["attrs"] });
    expect(config.tool.pyxbuild).toEqual({
      version: { attr: "solo.__version__" },
      readme: { file: ["README.rst", "CHANGES.rst"], "content-type": "text/x-rst" },
      modules: { data: { "*": ["*.txt"] } },
    });
  });

  it("fills in the dynamic fields of an existing [project], and keeps every other byte", async () => {
    const before = `# About us
[build-system]
requires = ["setuptools"]  # pinned elsewhere
build-backend = "setuptools.build_meta"

[project]
name = "pkg"  # never rename
dynamic = ["version", "dependencies"]

[tool.other]
select = [
    "A",    # first
    "BCD",  # second
]
`;
    const { project, config } = await migrated({
      "pyproject.toml": before.replaceAll("\n", "\r\n"),
      "setup.py": setupPy('install_requires=["attrs"]'),
    });
    expect(config.project).toEqual({ name: "pkg", version: "1.0", dependencies: ["attrs"] });
    const after = project.read("pyproject.toml");
    expect(after).not.toMatch(/[^\r]\n/);
    const kept = [
      "# About us\n",
      "  # pinned elsewhere\n",
      "  # never rename\n",
      before.slice(before.indexOf("[tool")),
    ];
    for (const text of kept) expect(after).toContain(text.replaceAll("\n", "\r\n"));
  });
});
