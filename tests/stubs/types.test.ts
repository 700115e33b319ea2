import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { install, TestProject, unzip } from "../support/project.ts";
import { DEV } from "../support/sources.ts";
import { expectCaught, stubbed } from "./support.ts";

const project = TestProject.fixture("stubs");
let checked: { wheels: { stubs: unknown }[]; diagnostics: { message: string }[] };

beforeAll(async () => {
  checked = JSON.parse((await project.run(["check", "--json", "--offline", "--out-dir", "dist", ...DEV])).stdout);
});

test("check finds that the generated stubs match the modules", () => {
  expect(checked.diagnostics.filter(({ message }) => message.includes("stub"))).toEqual([]);
  expect(checked.wheels[0]?.stubs).toEqual([
    { module: "shapes.classes", differences: [] },
    { module: "shapes.functions", differences: [] },
  ]);
});

test("docstrings and defaults are kept, and what only C can see is left out", async () => {
  const folder = await unzip(project.artifact(".whl"));
  const text = ["classes", "functions"].map((name) => readFileSync(join(folder, `shapes/${name}.pyi`), "utf8")).join();
  expect(text).toContain(
    'def area(width: float, height: float = 1.0) -> float:\n    """Width times height.\n\n    Neither may be negative.\n    """',
  );
  expect(text).toContain('"""Functions, with "quotes" and a \\\\ in their docs."""');
  expect(text).toContain('    def older(self) -> Any:\n        """The older syntax."""');
  expect(text).not.toMatch(/hidden|Secret|UNSEEN|unseen|helper|Pair|dealloc|cinit/);
});

test("mypy and pyright accept what the modules accept, and catch what they refuse", async () => {
  const { python, run } = await install(project.artifact(".whl"));
  const code = `import array, dataclasses
import shapes
from shapes.classes import LIMIT, Colour, Counter, Labelled, Mood, Note, Point, Size, favourite, paint
from shapes.functions import *

size: float = shapes.area(2, height=3.0) + hypot(3, 4) + LIMIT
shapes.area("2")  # wrong
shapes.area(2, depth=1)  # wrong
hypot(3)  # wrong
kinds(1, False, 3, c=b"y", d=None, other=1)
kinds(a=1)  # wrong
kinds(1, c="text")  # wrong
kinds(1, e=None)  # wrong
included(level="3")  # wrong
whole: int = larger(1, 2)
fraction: int = larger(1.5, 2.5)  # wrong
describe("text")  # wrong
total(array.array("d", [1.0])) + scaled(memoryview(array.array("d", [1.0])), 2.0)
total([1.0])  # wrong
first: str = annotated(["a"], len, size=1)
annotated(["a"], len, size="1")  # wrong
lengths([b"a"], {1: 2.0})[0].bit_length()
lengths(["a"], {})  # wrong
left, right = split({"first": 1, "second": 2})
next(count(3))

point = between(Point(1.0), None).moved(by=2)
between(1)  # wrong
Point("1")  # wrong
point.x, point.norm, point.older, point.label = 1.0, 2.0, 3, "here"
point.x = "1"  # wrong
point.count = 1  # wrong
point.hidden  # wrong
point.norm = "far"  # wrong
point.older = "old"  # wrong
Point.parse("1")
Point.parse(1)  # wrong
point + point
point + 1  # wrong
with Labelled("a") as label:
    print(label.text, label.kind, len(label))

counter = Counter(1, wrap=True)
Counter(1, True)  # wrong
counter.last = (1, 2, 3)
counter.last.append(counter.steps)
counter.at = point  # wrong
counter.bytes("text")  # wrong
paint(Colour.RED | favourite())
paint(Mood.GOOD)  # wrong
dataclasses.asdict(Size(1, height=2.0))
Size("1")  # wrong
Note("a", pages="1")  # wrong
`;
  await expectCaught(python, code);
  await run(code.replace(/.*# wrong\n/g, ""));
});

test("check warns where a hand-written stub differs, and --strict makes that an error", async () => {
  const stale = stubbed("", { "src/pkg/fast.pyi": "def twice(value: int) -> int: ...\ndef gone() -> None: ...\n" });
  const lenient = await stale.run(["check", "--offline", ...DEV]);
  expect(lenient.exitCode, lenient.all).toBe(0);
  expect(lenient.stdout).toContain("0 of 1 stub passed stubtest");
  expect(lenient.stderr).toContain("warning: the stub of pkg.fast differs from the module in gone, twice");

  stale.write({ "README.md": "", "src/pkg/fast.pyi": "def twice(number: Missing) -> int: ...\n" });
  const strict = await stale.run(["check", "--offline", "--strict", ...DEV]);
  expect(strict.exitCode).toBe(1);
  expect(strict.stderr).toMatch(/error: the stubs were not checked: mypy finds mistakes in them.*"Missing"/s);
});
