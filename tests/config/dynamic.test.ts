import { expect, test } from "vitest";
import { TestProject } from "../support/project.ts";
import { lacks } from "../support/tools.ts";
import { loadFrom, withVersion } from "./support.ts";

test.skipIf(lacks("git"))(
  "the version follows git tags, and an sdist keeps its own inside another repository",
  async () => {
    const text = withVersion("{ git = true }");
    const project = new TestProject({ "pyproject.toml": text, "a.txt": "" });
    const version = async (root = project.root) => {
      const loaded = await loadFrom(root);
      return loaded.project?.metadata.version ?? loaded.diagnostics[0]?.message;
    };
    await project.git("init");
    await project.git("add", ".");
    await project.git("commit", "-m", "one");
    expect(await version()).toContain("no tag with a version");
    await project.git("tag", "geo-v1.2.9");
    expect(await version()).toBe("1.2.9");
    expect((await loadFrom(project.root)).observer.complete).toBe(false);
    await project.git("commit", "--allow-empty", "-m", "two");
    expect(await version()).toMatch(/^1\.2\.10\.dev1\+g[0-9a-f]{9}$/);
    project.write({ "a.txt": "edited", "sdist/pyproject.toml": text, "sdist/PKG-INFO": "Name: Geo\nVersion: 0.7\n" });
    expect(await version()).toMatch(/\.dirty$/);
    expect(await version(project.path("sdist"))).toBe("0.7");
  },
);
