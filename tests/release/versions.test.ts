import { join } from "node:path";
import { execa } from "execa";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { ensureEnvironment } from "../../scripts/tool-environment.ts";
import { load, loadFrom } from "../config/support.ts";
import { archiveNames, install, scratchFolder, TestProject, unpackSdist } from "../support/project.ts";
import { freshSeed } from "../support/seed.ts";
import { lacks } from "../support/tools.ts";
import { commitAll, copyInto, fromGit, repositoryOf } from "./support.ts";

const PACKAGE = { "geo/__init__.py": "", README: "" };
const ARCHIVAL = {
  ".git_archival.txt": "node: $Format:%H$\ndescribe-name: $Format:%(describe:tags=true,match=*[0-9]*)$\n",
  ".gitattributes": ".git_archival.txt export-subst\n",
};

/** The version, or else what was refused. */
async function versionIn(root: string): Promise<string> {
  const { project, diagnostics } = await loadFrom(root);
  return project?.metadata.version ?? diagnostics.map(({ message, hint }) => `${message} | ${hint}`).join("\n");
}

const history = fc.record({
  tags: fc.subarray(
    ["v0.9", "1.2.3", "geo-v1.4.0", "v2.0.0rc1", "v2.1.dev0", "2.2.post1", "v3", "v3.1+own.1", "24.3.9", "v4.0.dev2"],
    { maxLength: 2 },
  ),
  later: fc.nat(2),
  dirty: fc.boolean(),
  branch: fc.constantFrom("main", "feature/x", "release/1.2", "maintenance/1.4.x", "release-24.12.1"),
  keys: fc.record(
    {
      version_scheme: fc.constantFrom(
        ...["guess-next-dev", "no-guess-dev", "post-release", "only-version", "calver-by-date"],
        ...["python-simplified-semver", "release-branch-semver"],
      ),
      local_scheme: fc.constantFrom(
        "node-and-date",
        "node-and-timestamp",
        "dirty-tag",
        "no-local-version",
        "no-local-version-strict",
      ),
      fallback_version: fc.constantFrom("0.5", "1.0.dev0"),
    },
    { requiredKeys: [] },
  ),
  choice: fc.constantFrom(
    ...["", "", "", 'tag.prefix = "v"', "tag.strict = true", "tag_regex = '^(?:geo-)?v?(?P<version>[^+]+)$'"],
    'git_describe_command = "git describe --dirty --tags --long --match v*"',
  ),
});

const ASK_PEER = `
import json, runpy, sys, warnings
from packaging.version import Version
from setuptools_scm import Configuration, _get_version
warnings.simplefilter("ignore")
def answer(root):
    try:
        version = _get_version(Configuration.from_file(root + "/pyproject.toml"), force_write_version_files=True)
        # It can count its way to what is no version, which pyxbuild refuses.
        return str(Version(version))
    except Exception:
        return None
def contents(path):
    values = runpy.run_path(path)
    return [repr(values[name]) for name in sorted(values["__all__"])]
answers = [(answer(root), root) for root in sys.argv[1:]]
print(json.dumps([v and [v, contents(r + "/_version.py"), contents(r + "/ours.py")] for v, r in answers]))`;

describe.skipIf(lacks("git"))("a version from git", () => {
  test("is that of setuptools-scm, and so is the version file, for random histories and settings", async () => {
    vi.stubEnv("SOURCE_DATE_EPOCH", "1700000000");
    const cases = [];
    for (const { tags, later, dirty, branch, keys, choice } of fc.sample(history, { seed: freshSeed(), numRuns: 80 })) {
      const lines = Object.entries({ ...keys, version_file: "_version.py" }).map(
        ([key, value]) => `${key} = "${value}"`,
      );
      const config = fromGit([...lines, choice].join("\n"));
      const project = await repositoryOf({ "pyproject.toml": config, edited: "" });
      for (const tag of tags) await commitAll(project, tag);
      await project.git("checkout", "-B", branch);
      for (let count = 0; count < later; count++) await commitAll(project);
      if (dirty) project.write({ edited: "yes" });
      const loaded = (await loadFrom(project.root)).project;
      project.write({ "ours.py": loaded?.versionFiles[0]?.content ?? "__all__ = []" });
      cases.push({
        root: project.root,
        ours: loaded?.metadata.version,
        what: JSON.stringify({ tags, later, dirty, branch, config }),
      });
    }
    // Apart from the other tools, whose setuptools it would change.
    const peer = ensureEnvironment("setuptools-scm", [
      "setuptools-scm==9.2.2; python_version < '3.10'",
      "setuptools-scm==10.3.4; python_version >= '3.10'",
    ]);
    const answers = JSON.parse((await execa(peer, ["-c", ASK_PEER, ...cases.map(({ root }) => root)])).stdout);
    for (const [index, { ours, what }] of cases.entries()) {
      const [theirs, theirFile, ourFile] = answers[index] ?? [];
      expect.soft([ours, ourFile], what).toEqual([theirs, theirFile]);
    }
    expect(new Set(cases.map(({ ours }) => ours)).size).toBeGreaterThan(30);
  });

  test("the version file is in both archives and in place, and a stale one never ships", async () => {
    const keys = 'version_file = "geo/_version.py"';
    const project = await repositoryOf({ "pyproject.toml": fromGit(keys), ...PACKAGE }, "v1.4.0");
    project.write({ "geo/_version.py": '__version__ = "0.9"\n' });
    const ask = "from geo._version import *; print(__version__, version_tuple)";
    await project.build(["--strict"]);
    expect(await project.python(ask)).toBe("1.4.0 (1, 4, 0)");
    expect(await (await install(project.artifact(".whl"))).run(ask)).toBe("1.4.0 (1, 4, 0)");
    const unpacked = await unpackSdist(project.artifact(".tar.gz"));
    await unpacked.build(["--wheel"]);
    expect(unpacked.read("geo/_version.py")).toBe(project.read("geo/_version.py"));

    project.remove("geo/_version.py");
    project.remove("dist");
    project.write({ "pyproject.toml": fromGit(`${keys}\nwrite_to_source = false`) });
    await project.build();
    expect(project.exists("geo/_version.py")).toBe(false);
    for (const ending of [".whl", ".tar.gz"] as const)
      expect(await archiveNames(project.artifact(ending))).toContain("geo/_version.py");
  });

  test("a pretended one wins, with a repository or without, and the project's own variable first", async () => {
    const config = `${fromGit("", "My.Geo")}[tool.pyxbuild.manifest]\ngit = true\n`;
    const project = await repositoryOf({ "pyproject.toml": config, "geo/table.txt": "", ...PACKAGE }, "v1.0");
    const copy = copyInto(project, join(scratchFolder(), "copy"));
    expect(await versionIn(copy.root)).toContain("this is no git repository");
    vi.stubEnv("SETUPTOOLS_SCM_PRETEND_VERSION", "2.5");
    expect([await versionIn(project.root), await versionIn(copy.root)]).toEqual(["2.5", "2.5"]);
    await copy.build(["--wheel"]);
    expect(await archiveNames(copy.artifact(".whl"))).toContain("geo/table.txt");
    vi.stubEnv("SETUPTOOLS_SCM_PRETEND_VERSION_FOR_MY_GEO", "3.5");
    expect(await versionIn(project.root)).toBe("3.5");
    vi.stubEnv("SETUPTOOLS_SCM_OVERRIDES_FOR_MY_GEO", "{}");
    expect(await versionIn(project.root)).toContain("cannot honour SETUPTOOLS_SCM_OVERRIDES_FOR_MY_GEO");
  });

  test.each([fromGit(), fromGit().replace("setuptools_scm]", "pyxbuild]\nversion.git = true")])(
    "an archive, an sdist or a copy never takes that of the repository that it lands in: %j",
    async (config) => {
      const project = await repositoryOf({ "pyproject.toml": config, ...PACKAGE, ...ARCHIVAL }, "v1.4.0");
      const recipes = await repositoryOf({}, "2024.11");
      await project.git("archive", "--prefix=geo/", "-o", recipes.path("geo.tar"), "HEAD");
      await execa("tar", ["-xf", "geo.tar"], { cwd: recipes.root });
      expect(await versionIn(recipes.path("geo"))).toBe("1.4.0");
      expect(await versionIn(copyInto(project, recipes.path("copy")).root)).toContain("may be another project's");

      await project.build(["--sdist"]);
      const imported = await unpackSdist(project.artifact(".tar.gz"));
      await commitAll(imported, "v9.9");
      expect(await versionIn(imported.root)).toBe("1.4.0");
      project.write({ "PKG-INFO": "Name: geo\nVersion: 0.1\n" });
      expect(await versionIn(project.root)).toBe("1.4.0");
    },
  );

  test("in a monorepo it comes from the project's own tags, or is refused", async () => {
    const monorepo = await repositoryOf({ "beta/pyproject.toml": "", "alpha/README": "" }, "alpha-v1.2.0");
    await commitAll(monorepo, "beta-v7.0.0");
    const versionWith = (keys: string) => {
      monorepo.write({ "alpha/pyproject.toml": fromGit(`local_scheme = "no-local-version"\n${keys}`, "alpha") });
      return versionIn(monorepo.path("alpha"));
    };
    expect(await versionWith("")).toContain('set root = ".."');
    expect(await versionWith('root = ".."')).toMatch(/beta-v7.0.0, is another project's .* tag.prefix = "alpha-v"/);
    expect(await versionWith('root = ".."\ntag.prefix = "alpha-v"')).toBe("1.2.1.dev1");
    const describing = `tag_regex = '^alpha-v(.+)$'\nscm.git.describe_command = "git describe --tags --long --match alpha-v*"`;
    expect(await versionWith(`root = ".."\n${describing}`)).toBe("1.2.1.dev1");
  });
});

test.each([
  ['version_cls = "my.Version"', "cannot honour `version_cls`"],
  ["normalize = false", "cannot honour `normalize`"],
  ["scm.git.distance_scope = true", "cannot honour `distance_scope`"],
  ['version_scheme = "towncrier-fragments"', "has no version_scheme"],
  ['git_describe_command = "sh ./version.sh"', "can only be a `git describe`"],
  ['version_file = "v.h"', "needs a template"],
  ['version_file = "v.h"\nversion_file_template = "{time:%Y}"', "cannot fill in {time:%Y}"],
  ['version_file = "../v.py"', "outside the project"],
])("%s is an error at its line", async (keys, message) => {
  const { project, diagnostics } = await load(fromGit(`fallback_version = "1"\n${keys}`));
  expect(project).toBeUndefined();
  expect(diagnostics).toMatchObject([{ message: expect.stringContaining(message), line: 5 + keys.split("\n").length }]);
});

test("with no repository, the folder's name or the fallback gives the version", async () => {
  const files = { "pyproject.toml": fromGit('parentdir_prefix_version = "geo-"\nfallback_version = "0.0.1"') };
  expect(await versionIn(new TestProject(files, join(scratchFolder(), "geo-v2.1")).root)).toBe("2.1");
  expect(await versionIn(new TestProject(files).root)).toBe("0.0.1");
});
