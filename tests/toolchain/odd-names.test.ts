import { expect, test } from "vitest";
import { pyproject, TestProject } from "../support/project.ts";
import { cModule } from "../support/sources.ts";
import { lacks } from "../support/tools.ts";

// Each odd name has the neighbour that a compiler would read if it took the name for a response file.
const SOURCES = ["x.c", "@x.c", "-o.c", "a, b.c"];

test.for(["gcc", "clang"])("%s takes odd names as names, also through a response file", async (compiler, { skip }) => {
  skip(lacks(compiler));
  const padding = Array.from({ length: 400 }, (_, at) => `"-Lno such 'folder' ${"x".repeat(80)}${at}"`);
  const project = new TestProject({
    "pyproject.toml": pyproject(`[[tool.pyxbuild.extensions]]
name = "m"
sources = ${JSON.stringify(["m.c", ...SOURCES])}
include-dirs = ["-", "=inc"]
extra-link-args = [${padding}]
`),
    "-/one.h": "#define ONE 1\n",
    "=inc/ten.h": "#define TEN 10\n",
    "m.c": cModule(
      "m",
      SOURCES.map((_, at) => `f${at}()`).join("+"),
      SOURCES.map((_, at) => `int f${at}(void);`).join(""),
    ),
    ...Object.fromEntries(
      SOURCES.map((name, at) => [name, `#include <one.h>\n#include <ten.h>\nint f${at}(void) { return ONE + TEN; }\n`]),
    ),
  });
  await project.build(["--inplace", "--profile", "dev", "--compiler", compiler]);
  expect(await project.python("import m; print(m.value())")).toBe("44");
});
