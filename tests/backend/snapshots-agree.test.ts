// An editable import repeats in Python the check that a no-op build makes in TypeScript.
import { chmodSync, mkdirSync, readdirSync, renameSync, rmSync, symlinkSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { errorCode } from "../../src/base/diagnostics.ts";
import { Observer } from "../../src/base/observer.ts";
import { compareSnapshot, type Snapshot, trustedSignature, tryStat } from "../../src/base/snapshot.ts";
import { writeState } from "../../src/editable/state.ts";
import { eventually, onLinux, onPosix } from "../support/processes.ts";
import { empty, repository, scratchFolder, TestProject } from "../support/project.ts";
import { freshSeed } from "../support/seed.ts";
import { askPython, underWine } from "../support/tools.ts";

type Change = (tree: TestProject) => unknown;
type Verdict = ReturnType<typeof compareSnapshot>;

const write =
  (name: string, text = ""): Change =>
  (tree) =>
    tree.write({ [name]: text });
const remove =
  (name: string): Change =>
  (tree) =>
    rmSync(tree.path(name), { recursive: true });
const rename =
  (from: string, to: string): Change =>
  (tree) =>
    renameSync(tree.path(from), tree.path(to));
const touch =
  (name: string): Change =>
  (tree) =>
    utimesSync(tree.path(name), 5000, 5000);
const link =
  (name: string, target: string): Change =>
  (tree) =>
    symlinkSync(target, tree.path(name));
const folder =
  (name: string): Change =>
  (tree) =>
    mkdirSync(tree.path(name));
const steps =
  (...changes: Change[]): Change =>
  (tree) => {
    for (const change of changes) change(tree);
  };

const LARGE = "x".repeat(600_000);
const keepingTime: Change = (tree) => utimesSync(tree.path("a.h"), 1000, 1000);

/** Names that sort one way by UTF-8 bytes and another by UTF-16 units or by a locale. */
const LISTED = ["a.pyx", "B.pyx", "é.pyx", "\uff21.pyx", "😀.pyx", "old.so"];

const CASES: [name: string, change: Change, verdict: Verdict][] = [
  ["nothing", steps(), "same"],
  ["a file that was never read", write("other/more"), "same"],
  ["the content of a file that was only listed", write("pkg/a.pyx", "new"), "same"],
  ["the content of a file that was only asked after", write("present", "new"), "same"],
  ["a link to nothing where nothing was", link("absent", "nowhere"), "same"],
  ["a file where a missing file's folder would be", write("gone"), "same"],
  ["a file's time", touch("a.h"), "touched"],
  ["a file's mode", (tree) => chmodSync(tree.path("a.h"), 0o600), "touched"],
  ["a file saved unchanged by rename", steps(write("saved", "one"), rename("saved", "a.h")), "touched"],
  ["a file turned into a link to equal content", steps(remove("a.h"), link("a.h", "other/equal")), "touched"],
  ["a large file's time", touch("large é"), "touched"],
  ["an empty file's time", touch("empty"), "touched"],
  ["a folder's time", touch("pkg"), "touched"],
  ["a file that came and went", steps(write("pkg/new"), remove("pkg/new")), "touched"],
  ["a module built in place, removed", remove("pkg/old.so"), "touched"],
  ...["__pycache__/a.pyc", "m.so", "m.pyd", ".a.swp", "a~", ".#a", ".pyxbuild-1.partial"].map(
    (name): (typeof CASES)[number] => [`the incidental ${name}`, write(`pkg/${name}`), "touched"],
  ),
  ...["new.pyx", "m.so.1", "m.SO", "a.swq", "~a", "x__pycache__", "m.so\n", "e\u0301.pyx"].map(
    (name): (typeof CASES)[number] => [`the new ${JSON.stringify(name)}`, write(`pkg/${name}`), "changed"],
  ),
  ["a file's content", write("a.h", "longer"), "changed"],
  ["a file's content, at the same size and time", steps(write("a.h", "two"), keepingTime), "changed"],
  ["a large file's last byte", write("large é", `${LARGE.slice(1)}y`), "changed"],
  ["a file removed", remove("a.h"), "changed"],
  ["a file turned into a folder", steps(remove("empty"), folder("empty")), "changed"],
  ["a file turned into a link to itself", steps(remove("a.h"), link("a.h", "a.h")), "changed"],
  ["a link's target's content", write("other/target", "new"), "changed"],
  ["a link led elsewhere", steps(remove("linked"), link("linked", "other/equal")), "changed"],
  ["the time of a program that is too large to hash", touch("compiler"), "changed"],
  ["a listed file removed", remove("pkg/a.pyx"), "changed"],
  ["a listed file renamed", rename("pkg/B.pyx", "pkg/C.pyx"), "changed"],
  ["a folder removed", remove("pkg"), "changed"],
  ["a folder turned into a file", steps(remove("pkg"), write("pkg")), "changed"],
  ["a file where nothing was", write("absent"), "changed"],
  ["a folder where nothing was", folder("absent"), "changed"],
  ["a file in a folder that was missing", write("gone/absent"), "changed"],
  ["a file that was asked after, turned into a folder", steps(remove("present"), folder("present")), "changed"],
];

/** Waits until no signature in the trees is too new to trust, so that no verdict depends on the clock. */
function settle(trees: TestProject[]): Promise<unknown> {
  const paths = trees.flatMap((tree) =>
    ["other/equal", "other/target", ...readdirSync(tree.root)].map((name) => tree.path(name)),
  );
  const stats = paths.flatMap((path) => tryStat(path) ?? []);
  return eventually(() => expect(stats.map(trustedSignature)).not.toContain(""));
}

function newTree(): TestProject {
  const tree = new TestProject({
    ...empty("empty present compiler other/target", ...LISTED.map((name) => `pkg/${name}`)),
    "a.h": "one",
    "other/equal": "one",
    "large é": LARGE,
  });
  steps(link("linked", "other/target"), keepingTime)(tree);
  return tree;
}

function observe(tree: TestProject): Snapshot {
  const observer = new Observer(tree.root);
  for (const name of ["a.h", "large é", "empty", "linked"]) observer.digest(name);
  for (const name of ["present", "absent", "gone/absent", "other"]) observer.kind(name);
  observer.fingerprint("compiler");
  observer.list("pkg");
  return observer.snapshot();
}

const IN_PYTHON = `
sys.dont_write_bytecode = True
sys.path.insert(0, data["source"])
from editable.snapshot import compare
def check(state):
    fields = open(state, "rb").read().decode().split("\\0")
    records = [fields[start : start + 4] for start in range(0, len(fields), 4)]
    verdict = compare(records)
    return [verdict, [] if verdict == "changed" else [r[1:] for r in records if r[0] in ("file", "directory")]]
result = [check(state) for state in data["states"]]`;

/** Makes each change in a tree of its own. Both checks must give one verdict, and write the same new signatures. */
async function agreedVerdicts(changes: Change[], trees = changes.map(newTree)): Promise<Verdict[]> {
  await settle(trees);
  const cases = trees.map((tree, index) => {
    const [snapshot, folder] = [observe(tree), scratchFolder()];
    writeState(folder, [], snapshot);
    changes[index]?.(tree);
    return { snapshot, state: join(folder, "state") };
  });
  await settle(trees);
  const ours = cases.map(({ snapshot }) => {
    const verdict = compareSnapshot(snapshot);
    return [verdict, verdict === "changed" ? [] : [...snapshot.files, ...snapshot.directories]] as const;
  });
  const states = cases.map(({ state }) => state);
  expect(await askPython(IN_PYTHON, { source: join(repository, "src/python"), states })).toEqual(ours);
  return ours.map(([verdict]) => verdict);
}

test.for(CASES)("%s", async ([name, change, verdict], { skip }) => {
  skip(underWine && name.includes("link"), "Wine makes no links");
  skip(!onPosix && /mode|\\n/.test(name), "Windows has no such name or mode");
  expect(await agreedVerdicts([change])).toEqual([verdict]);
});

test.skipIf(!onLinux)("a folder that holds a name which is not UTF-8", async () => {
  const tree = newTree();
  writeFileSync(Buffer.concat([Buffer.from(tree.path("pkg/caf")), Buffer.from([0xe9])]), "");
  expect(await agreedVerdicts([touch("pkg")], [tree])).toEqual(["touched"]);
});

test("any mixture of changes", async () => {
  // One change can take away the file that the next is about.
  const ifPossible =
    ([, change]: (typeof CASES)[number]): Change =>
    (tree) => {
      try {
        change(tree);
      } catch (thrown) {
        if (!errorCode(thrown)) throw thrown;
      }
    };
  const harmless = CASES.filter(([, , verdict]) => verdict !== "changed");
  const one = fc.oneof({ weight: 4, arbitrary: fc.constantFrom(...harmless) }, fc.constantFrom(...CASES));
  const mixtures = fc.sample(fc.array(one, { minLength: 2, maxLength: 5 }), { seed: freshSeed(), numRuns: 150 });
  const verdicts = await agreedVerdicts(mixtures.map((cases) => steps(...cases.map(ifPossible))));
  expect(verdicts).toEqual(expect.arrayContaining(["touched", "changed"]));
});
