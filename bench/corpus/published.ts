// Holds a migrated project, built once with the `dev` profile, to the wheel that its authors published.
import { rmSync } from "node:fs";
import { hashFile } from "../../src/base/digest.ts";
import { DESCRIBE_SCRIPT } from "./differences.ts";
import { commandDigest, initialise, runPyxbuild } from "./pyxbuild-build.ts";
import { testWheel } from "./test-wheel.ts";
import { shortfalls } from "./verify.ts";
import { onlyFile, type Workspace } from "./workspace.ts";

export interface Initialised {
  /** The platforms for which init recorded the set-up, and its plan lost nothing. */
  readonly agrees: readonly string[];
}

export interface PublishedComparison {
  /** With the published wheel, and with pyxbuild's. */
  readonly passed: readonly [number, number];
  readonly problems: readonly string[];
}

const PLATFORMS = { "win32 AMD64": "Windows", "darwin arm64": "macOS", "linux aarch64": "Linux ARM" };

/** What a wheel must have too. Sources, bundled libraries and the builder's own records are not among it. */
const COMPARED = /^metadata (Requires-|Provides-Extra|console_scripts)|^wheel (?!\.dist-info|[^/]*\.libs\/)/;
const NOT_SHIPPED = /\.(c|cpp|pyx|pyc|tp|in|html)$|\(from Cython\)$|\.templ\.|(^|\/)meson\.build$/;

/** Libraries of the machine that built it, a name that mypyc's version decides, and a file that the sdist lacks. */
const DEPENDS_ON_THE_BUILDER =
  /^wheel (PIL\/_avif\.so|\S*__mypyc\.so|pykdtree\/render_template\.py|lxml\/includes\/(extlibs|lib\w+)\/.*)$/;

/** Skipped with an older libxml2 than the published wheel holds. */
const NEEDS_A_NEWER_LIBRARY = /\.test_module_HTML_cdata_ignored$/;

async function describe(space: Workspace, wheel: string): Promise<string[]> {
  const lines = (await space.run([space.python, "-X", "utf8", DESCRIBE_SCRIPT, wheel])).split(/\r?\n/);
  return lines.map((line) => line.replace(/\.[^./]+\.(so|pyd)$/, ".so"));
}

export async function compareWithPublished(space: Workspace): Promise<PublishedComparison> {
  const [tree, out] = [space.path("quick"), space.path("quick-dist")];
  const inputs = [await space.environment(), commandDigest(), space.project.edits];
  await space.step<Initialised>("published-init", inputs, async () => {
    const { leftovers, compared } = await initialise(space, tree);
    const platforms = leftovers.some(({ lost }) => lost) ? [] : Object.entries(PLATFORMS);
    return { agrees: platforms.flatMap(([platform, name]) => (compared.includes(platform) ? name : [])) };
  });
  await space.step("published-build", inputs, async () => {
    space.forget("published-comparison");
    rmSync(out, { recursive: true, force: true });
    // `check` builds the wheel from the sdist, and imports every extension.
    await runPyxbuild(space, tree, ["check", "--profile", "dev", "--out-dir", out]);
    return true;
  });
  const [theirs, ours] = [await space.publishedWheel(), onlyFile(out, ".whl")];
  const theirTests = await testWheel(space, "published-tests", theirs);
  const ourTests = await testWheel(space, "quick-tests", ours);
  const digests = [theirs, ours, DESCRIBE_SCRIPT].map(hashFile);
  return space.step(
    "published-comparison",
    [digests, theirTests, ourTests, String([COMPARED, NOT_SHIPPED, DEPENDS_ON_THE_BUILDER])],
    async () => {
      const has = new Set(await describe(space, ours));
      const missing = (await describe(space, theirs)).filter(
        (line) =>
          COMPARED.test(line) && !NOT_SHIPPED.test(line) && !DEPENDS_ON_THE_BUILDER.test(line) && !has.has(line),
      );
      // A sample of tests does not load every module.
      const loaded = theirTests.loaded.filter(
        (name) => !DEPENDS_ON_THE_BUILDER.test(`wheel ${name.replaceAll(".", "/")}.so`),
      );
      const passed = theirTests.passed.filter((name) => !NEEDS_A_NEWER_LIBRARY.test(name));
      const failures = shortfalls({ ...theirTests, loaded, passed }, { ...ourTests, unloaded: [] });
      return {
        passed: [theirTests.passed.length, ourTests.passed.length] as const,
        problems: [...failures, ...missing.map((line) => `only the published wheel has: ${line}`)],
      };
    },
  );
}
