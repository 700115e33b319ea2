import { symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { Observer } from "../../src/base/observer.ts";
import { ignoresCase, toPosix } from "../../src/base/paths.ts";
import { PortableNames } from "../../src/engine/portable.ts";
import { TestProject } from "../support/project.ts";

const namesIn = (project: TestProject, packages: string[] = []) =>
  new PortableNames(new Observer(project.root), { build: "build/cell", packages });

test("a file is named as it was reached", () => {
  const project = new TestProject();
  const site = new TestProject({ "one/solo/a.h": "", "one/twin/a.h": "", "two/twin/a.h": "" });
  const names = namesIn(project, [site.path("one"), site.path("two")]);
  const anchors = [project.path("inc"), site.root].map(toPosix);
  const cases = [
    ["./a//b.h", ["a/b.h"]],
    ["link/../../core/v.h", ["link/../../core/v.h"]],
    [project.path("inc/a.h"), ["inc/a.h"]],
    [project.path("other/a.h"), [toPosix(project.path("other/a.h"))]],
    [project.path("build/cell/a.h"), ["<build>/a.h"]],
    [site.path("one/solo/a.h"), ["<packages>/solo/a.h"]],
    [site.path("two/twin/a.h"), [toPosix(site.path("two/twin/a.h")), "<packages>/twin/a.h"]],
  ] as const;
  expect(cases.map(([path]) => [path, names.discovered(path, anchors)])).toEqual(cases);
});

test("where the file system ignores case, so do the names", () => {
  const project = new TestProject();
  // On any other system, a link makes the two spellings of the project's folder one.
  if (!ignoresCase(project.root)) symlinkSync(project.root, project.root.replace(/t$/, "T"));
  expect(namesIn(project).discovered(`${project.root.toUpperCase()}/a.h`, [toPosix(project.root)])).toEqual(["a.h"]);
});
