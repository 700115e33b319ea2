// A pyproject.toml that uses every table, and the files that it names.
export const EVERYTHING = `[project]
name = "Geo"
dynamic = ["version"]
readme = "README.md"
license = "MIT"
authors = [{ name = "Zoë", email = "z@example.org" }]
dependencies = ["numpy"]
optional-dependencies.test = ["pytest"]
scripts.geo = "geo:main"
[build-system]
requires = ["cython>=3.1"]
[tool.pyxbuild]
version = { file = "VERSION" }
limited-api = "3.11"
launcher = "'my cache' -v"
modules = { where = "./src/", packages = ["geo", "geo.*", "geo-stubs"], data = { geo = ['tables\\*.csv'] } }
cython = { directives = { optimize.use-switch = false, language_level = 3 }, shared-runtime = "geo._rt" }
defaults = { include-dirs = ["../shared", "{out}"], define-macros = [["FAST"], ["LEVEL", 3]] }
overrides = [{ when = "'HAVE_X' in probes", libraries = ["m"] }]
probes = [{ define = "HAVE_X", function = "x" }]
generate = [{ run = [["a"], ["b", "{out}"]], outputs = ["{out}/t.h"], env = { A = "1" } }]
libraries = [{ name = "shapes", sources = ["s/*.c"] }]
manifest = { rules = ["graft docs", ["include", "a b"]], generated-c = true }
wheel = { scripts = ["bin/*"], data = { "share/geo/" = ["a"] } }
targets.arm = { triple = "aarch64-linux-gnu", python-root = "/opt/arm", runner = ["qemu-aarch64"] }
[[tool.pyxbuild.extensions]]
name = "geo.área"
sources = ["a.pyx"]
define-macros = { A = true, B = 1.0, C = '"x {version}"', D = false }
overrides = [{ when = "env.X == '1'", optional = true }]
[tool.other]
big = 9223372036854775807
`;
export const NAMED_FILES = { "README.md": "# Géo\n\ntext\n", VERSION: "v1.0-RC1\n" };
