import { expect, test } from "vitest";
import { extensionStatements } from "../../src/export/extensions.ts";
import { refusals, texts } from "../support/diagnostics.ts";
import { empty, projectWith } from "../support/project.ts";
import { resolved } from "./resolve.ts";

const extension = (keys: string) => `[[tool.pyxbuild.extensions]]\n${keys}\n`;
const named = (sources: string, rest = "") => extension(`name = "m"\nsources = ["m.c", ${sources}]\n${rest}`);
const GENERATE = '[[tool.pyxbuild.generate]]\nrun = ["x"]\noutputs = ["{out}/f.zz", "{out}/g.c"]';

// biome-ignore format: a table
test.each([
  ["a path", named('"f.zz"'), "f.zz", /^pyproject.toml:6: f.zz is not a kind of source.*Sources end in .* \.cpp /],
  ["a named README", named('"README"'), "README", /:6: README is not/],
  ["a pattern with the suffix", named('"n/*.txt"'), "n/f.txt", /:6: n\/f.txt is not/],
  ["an open pattern", named('"n/*"'), "n/README n/a.c n/f.zz", /:6: n\/f.zz is not.*narrow the pattern/s],
  ["an object", named('"f.o"'), "f.o", /extra-objects/],
  ["capitals", named('"f.CPP"'), "f.CPP", /end in \.cpp/],
  ["a generated file", named('"{out}/f.zz"', GENERATE), "", /:6: \{out\}\/f.zz is not/],
  ["a pattern of generated files", named('"{out}/*"', GENERATE), "", /:6: \{out\}\/f.zz is not/],
  ["each", extension('each = ["n/*"]'), "n/a.c n/notes.md", /:5: n\/notes.md is not/],
])("an unknown suffix is refused in %s", async (_, config, files, message) => {
  const { units } = await resolved(projectWith(config, empty(`m.c ${files}`)));
  expect(await refusals(units)).toEqual([expect.stringMatching(message)]);
});

test("an unknown suffix in a comment is refused at its line", async () => {
  const { units } = await resolved(projectWith("", { "m.pyx": "\n# distutils: sources = f.zz\n", "f.zz": "" }));
  expect(await refusals(units)).toEqual([expect.stringMatching(/^m.pyx:2: f.zz is not/)]);
});

test("an open pattern may match what is no code, which ships and is not exported", async () => {
  const files = empty("m.c n/a.c n/a.h n/LICENSE n/README.md n/CMakeLists.txt n/config.h.in n/f.zz");
  const config = named('"n/*"', 'exclude = ["n/f.zz"]');
  const { units, manifest, project, layout, context, diagnostics } = await resolved(projectWith(config, files));
  expect(texts(units()[0]?.settings.sources)).toContain("n/a.c");
  expect(diagnostics).toEqual([]);
  expect((await manifest()).files).toContain("n/LICENSE");
  const { lines, problems } = extensionStatements(project, layout, context.observer);
  expect([lines, problems]).toEqual([['add("m", sources=["m.c", "n/a.c"], depends=["n/a.h"])'], []]);
});

test("a pattern that matches only documents gives nothing to compile", async () => {
  const { units } = await resolved(projectWith(extension('name = "m"\nsources = ["n/*"]'), empty("n/README")));
  expect(await refusals(units)).toEqual([expect.stringMatching(/has no source to compile/)]);
});

test("another platform's unknown source does not stop this one", async () => {
  const override = `[[tool.pyxbuild.extensions.overrides]]\nwhen = "sys_platform == 'win32'"\nsources = ["f.mc"]`;
  const { units, wheel } = await resolved(projectWith(named("", override), empty("m.c f.mc")));
  expect(units()).toHaveLength(1);
  expect(await wheel()).toEqual([]);
  expect(await refusals(() => units("win32"))).toEqual([expect.stringMatching(/:9: f.mc is not/)]);
});
