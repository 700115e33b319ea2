import { describe, expect, test, vi } from "vitest";
import { DiagnosticError, error, warning } from "../../src/base/diagnostics.ts";
import type { BuildEvent } from "../../src/model/events.ts";
import type { ManifestEntry } from "../../src/model/sources.ts";
import type { Survey } from "../../src/model/survey.ts";
import type { Choice, TuiHost } from "../../src/model/tui.ts";
import { App } from "../../ui/tui/app.tsx";
import { compile, finished, helper, outcome, plan, started, TASKS, WHOLE_BUILD } from "./samples.ts";
import { KEY, show } from "./screen.tsx";

const tool = (value: string, rest = {}) => ({ value, label: value, isDefault: false, ...rest });
const TOOLS: Survey = {
  pythons: Array.from({ length: 14 }, (_, index) =>
    tool(`3.${index}`, { label: `CPython 3.${index}`, isDefault: !index }),
  ),
  compilers: [
    tool("zig", { problem: { reason: "not installed", install: "pip install ziglang" } }),
    tool("gcc", { version: "12.2.0", isDefault: true }),
    tool("clang", { version: "14.0.6" }),
  ],
  targets: [tool("native", { isDefault: true }), tool("aarch64-linux-gnu")],
};
const DEFAULTS: Choice = { pythons: [], compilers: [], targets: [], profile: "release" };
const at = (line: number) => ({ file: "MANIFEST.in", line });
const FILES: ManifestEntry[] = [
  { path: "README.md", size: 1000, included: true, step: { effect: "added", by: "the defaults" } },
  { path: "docs/guide.md", size: 2500, included: true, step: { effect: "added", by: "graft docs", at: at(1) } },
  {
    path: "docs/draft.md",
    size: 70,
    included: false,
    step: { effect: "removed", by: "exclude docs/draft.md", at: at(2) },
  },
  { path: "odd\x1b[2J.txt", size: 1, included: false },
];

/** Each build plays the next of `builds`; one with no `finished` event goes on until it is stopped. */
async function open(builds: BuildEvent[][] = [], overrides: Partial<TuiHost> = {}) {
  const build = vi.fn<TuiHost["build"]>(async (_choice, onEvent, signal) => {
    const events = builds.shift() ?? [];
    await Promise.resolve();
    for (const event of events) onEvent(event);
    if (events.at(-1)?.type === "finished") return;
    await new Promise((resolve) => signal.addEventListener("abort", resolve));
    onEvent(finished({ exitCode: 130 }));
  });
  const host: TuiHost = {
    project: { name: "geo", version: "1.0", folder: "~/geo" },
    profile: "release",
    survey: async () => ({ tools: TOOLS, choice: DEFAULTS }),
    commandFor: ({ pythons, compilers, profile }) => ["pyxbuild", ...pythons, ...compilers, profile],
    wheelNames: async ({ pythons }) => (pythons.length ? pythons : ["3.0"]).map((python) => `geo-${python}.whl`),
    manifest: async () => FILES,
    saveTarget: async () => {},
    build,
    ...overrides,
  };
  const onQuit = vi.fn();
  const screen = show(<App host={host} onRun={() => {}} onQuit={onQuit} />);
  await screen.sees(overrides.profile ? "Pythons" : "CPython 3.0");
  return { ...screen, build, onQuit };
}

describe("the chooser", () => {
  test("is there while the tools are looked for, and keeps what is chosen meanwhile", async () => {
    let finish = () => {};
    const looking = new Promise<void>((resolve) => (finish = resolve));
    const survey = () => looking.then(() => ({ tools: TOOLS, choice: { ...DEFAULTS, compilers: ["clang"] } }));
    const screen = await open([WHOLE_BUILD], { survey, profile: "dev" });
    await screen.sees(/Compilers.*looking….*\(•\) dev.*\( \) sanitize/s);
    await screen.press("jjjj ", KEY.enter);
    await screen.sees("The build starts once the tools have been found");
    expect(screen.build).not.toHaveBeenCalled();
    finish();
    await screen.sees("Built geo 1.0");
    expect(screen.build.mock.calls.map(([choice]) => choice)).toEqual([
      { ...DEFAULTS, compilers: ["clang"], profile: "sanitize" },
    ]);
    await screen.press("1");
    await screen.sees("› (•) sanitize");
  });

  test("shows the project and the tools, with the defaults ticked", async () => {
    const frame = await (await open()).sees("geo-3.0.whl");
    for (const text of ["geo 1.0", "[x] CPython 3.0", "[x] gcc 12.2.0", "[ ] clang 14.0.6", "(•) release", "q quit"])
      expect(frame).toContain(text);
  });

  test("builds what is ticked, typed however quickly, and previews it", async () => {
    const screen = await open([WHOLE_BUILD]);
    await screen.press("j ", KEY.tab, KEY.down, "o", KEY.tab, KEY.tab, "j ");
    await screen.sees(/\$ pyxbuild 3.0 3.1 clang dev\n +geo-3.0.whl\n +geo-3.1.whl/);
    await screen.press(KEY.enter);
    await screen.sees("Built geo 1.0");
    expect(screen.build.mock.calls[0]?.[0]).toEqual({
      pythons: ["3.0", "3.1"],
      compilers: ["clang"],
      targets: [],
      profile: "dev",
    });
  });

  test("says why a tool cannot be ticked, and how to get it", async () => {
    const screen = await open();
    await screen.press(KEY.tab, "jj ", KEY.enter, "1");
    await vi.waitFor(() => expect(screen.build).toHaveBeenCalled(), { timeout: 30_000 });
    expect(await screen.sees("pip install ziglang")).toMatch(/› +- +zig +not installed/);
    expect(screen.build.mock.calls[0]?.[0]).toEqual(DEFAULTS);
  });

  test("says why a combination cannot be built", async () => {
    const wheelNames = () =>
      Promise.reject(new DiagnosticError(error("gcc cannot build for arm", undefined, "Tick zig.")));
    await (await open([], { wheelNames })).sees(/✗ gcc cannot build for arm\n Tick zig./);
  });

  test("scrolls a long list and follows resizing", async () => {
    const screen = await open();
    expect(screen.frame()).not.toContain("CPython 3.13");
    await screen.press("j".repeat(13));
    expect(await screen.sees("› [ ] CPython 3.13")).not.toContain("CPython 3.0 ");
    screen.resize(100, 40);
    await screen.sees(/CPython 3.0 .*CPython 3.13/s);
    screen.resize(30, 8);
    await screen.sees("Needs 50×16");
    screen.resize(50, 16);
    await screen.sees(/› \[ \] CPython 3.13.*\$ pyxbuild/s);
  });

  test("saves a target under a typed name, in which q is a letter", async () => {
    const saveTarget = vi.fn(async () => {});
    const screen = await open([], { saveTarget });
    await screen.press(KEY.tab, KEY.tab, "jsqemux\x7f", KEY.enter);
    await screen.sees("--target qemu");
    expect(saveTarget).toHaveBeenCalledWith("qemu", { triple: "aarch64-linux-gnu", compiler: undefined });
    expect(screen.onQuit).not.toHaveBeenCalled();
  });
});

describe("the build screen", () => {
  test("keeps warnings in view, and stops on request", async () => {
    const diagnostic = warning("unused variable", { file: "a.c", line: 3 });
    const screen = await open([[plan(TASKS), { type: "diagnostic", diagnostic }, started(compile)]]);
    await screen.press(KEY.enter);
    await screen.sees(/Building geo 1.0.*src\/geo\/area.pyx.*a.c:3: warning: unused variable/s);
    await screen.press("x");
    await screen.sees(/Interrupted.*unused variable/s);
  });

  test("frames a failure, has its log a key away, and retries", async () => {
    const log = `${"noise\n".repeat(60)}the last line`;
    const at = { file: "native/geo.c", line: 7, column: 8, source: "return oops;" };
    const diagnostics = [{ ...error("geo.area: oops is undeclared", at), detail: log }];
    const tasks = [
      outcome(helper, { status: "failed", diagnostics, log, commands: [["gcc", "-c", "native/geo.c"]] }),
      outcome(compile, { status: "failed", diagnostics: [error("the compiler was killed")] }),
    ];
    const screen = await open([[plan(TASKS), finished({ exitCode: 1, tasks, diagnostics })], WHOLE_BUILD]);
    await screen.press(KEY.enter);
    expect(await screen.sees(/Failure 1 of 2.*7 \| return oops;\n +\| {8}\^/s)).not.toContain("noise");
    await screen.press("l");
    await screen.sees("$ gcc -c native/geo.c");
    await screen.press("G");
    await screen.sees("the last line");
    await screen.press("l", KEY.tab);
    await screen.sees("the compiler was killed");
    await screen.press("r");
    await screen.sees(/Built geo 1.0 in 3.2s.*48.2 kB +dist\/geo-1.0.whl/s);
  });
});

describe("the manifest browser", () => {
  test("is a tree with sizes and the deciding rule", async () => {
    const screen = await open();
    await screen.press("3");
    expect(await screen.sees(/2 files, 3.5 kB.*2.5 kB +▾ docs\/ +1 file\n +2.5 kB +guide.md/s)).not.toContain("draft");
    await screen.press("j");
    await screen.sees("added by graft docs  MANIFEST.in:1");
    await screen.press(KEY.left, KEY.left);
    expect(await screen.sees("▸ docs/")).not.toContain("guide.md");
  });

  test("filters, and shows what is left out on request", async () => {
    const screen = await open();
    await screen.press("3");
    await screen.sees("README.md");
    await screen.press("/DRAFT", KEY.enter);
    await screen.sees("Nothing matches in the sdist");
    await screen.press("a");
    await screen.sees("Left out: removed by exclude docs/draft.md  MANIFEST.in:2");
    await screen.press(KEY.escape);
    expect(await screen.sees("odd\\x1b[2J.txt")).not.toContain("\x1b");
  });
});

test("the timeline marks the critical path", async () => {
  const screen = await open([WHOLE_BUILD]);
  await screen.press(KEY.enter);
  await screen.sees("Built");
  await screen.press("4");
  const frame = await screen.sees("critical path: 3.0s of 3.2s");
  expect(frame).toMatch(/◆ compile +src\/geo\/area.pyx +1.5s +━+/);
  expect(frame).toMatch(/ {3}compile +native\/geo.c +1.7s +─+/);
  await screen.press("cs");
  expect(await screen.sees("Started at 1.0s: native/geo.h changed")).not.toContain("geo.c");
});

test("help opens and closes, and q and ctrl-c leave", async () => {
  const screen = await open();
  await screen.press("?");
  await screen.sees(/Everywhere.*slowest first/s);
  await screen.press("?");
  await screen.sees("Pythons");
  await screen.press("q", KEY.ctrlC);
  await vi.waitFor(() => expect(screen.onQuit.mock.calls).toEqual([["quit"], ["interrupt"]]), { timeout: 30_000 });
});
