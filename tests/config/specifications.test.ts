// Markers, requirements, versions and licences, against Python's `packaging`.
import fc from "fast-check";
import { expect, test } from "vitest";
import { checkMarker, markerHolds } from "../../src/config/markers.ts";
import { normalizeSpdx } from "../../src/config/metadata/spdx.ts";
import { parseRequirement, satisfies } from "../../src/config/requirements.ts";
import { normalizeVersion } from "../../src/config/versions.ts";
import { askPython } from "../support/tools.ts";
import { orNull, SEED } from "./support.ts";

const ENVIRONMENT = {
  python_version: "3.10",
  python_full_version: "3.10.2rc1",
  sys_platform: "linux",
  os_name: "posix",
};

const joined = (separator: string, ...parts: fc.Arbitrary<string>[]) =>
  fc.tuple(...parts).map((words) => words.join(separator));
const oneOf = (...words: string[]) => fc.constantFrom(...words);

const comparison = fc.oneof(
  joined(
    " ",
    oneOf("python_version", "python_full_version"),
    oneOf("<", "<=", "==", "!=", ">=", ">", "~=", "in"),
    oneOf("'3.9'", "'3.10'", '"3.10.2"', "'3.11'", "'3.10.2a1'"),
  ),
  joined(
    " ",
    oneOf("python_version", "python_full_version"),
    oneOf("==", "!="),
    oneOf("'3.*'", "'3.9.*'", "'3.10.0.*'"),
  ),
  joined(" ", oneOf("'3.9'", "'3.10'"), oneOf("<", ">=", "=="), oneOf("python_version")),
  joined(
    " ",
    oneOf("sys_platform", "os.name"),
    oneOf("==", "!=", "in", "not in", "<", ">="),
    oneOf("'linux'", "'posix nt'", "''"),
  ),
  joined(" ", oneOf("'lin'", "'win'"), oneOf("in", "not  in"), oneOf("sys_platform")),
);
const { marker } = fc.letrec<{ marker: string }>((tie) => ({
  marker: fc.oneof(
    { maxDepth: 3 },
    comparison,
    joined(" ", tie("marker"), oneOf("and", "or"), tie("marker")),
    tie("marker").map((inner) => `(${inner})`),
  ),
}));

const soup = (...words: string[]) => fc.string({ unit: oneOf(...words), maxLength: 7 });

/** `expression` is Python, about `text`; an exception from it is null, like a diagnostic from `ours`. */
async function compare<T>(inputs: fc.Arbitrary<T>, ours: (input: T) => unknown, expression: string, runs = 4000) {
  const samples = fc.sample(inputs, { seed: SEED, numRuns: runs });
  const code = `
from packaging.licenses import canonicalize_license_expression
from packaging.markers import Marker
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name
from packaging.version import Version
def answer(text):
    try:
        return ${expression}
    except ValueError:
        return None
result = [answer(text) for text in data]`;
  const theirs = await askPython<unknown[]>(code, samples);
  expect(theirs.filter(Boolean).length).toBeGreaterThan(runs / 100);
  const answers = samples.map((input, index) => ({
    input,
    ours: orNull(() => ours(input)) ?? null,
    theirs: theirs[index],
  }));
  expect(
    answers.filter((answer) => JSON.stringify(answer.ours) !== JSON.stringify(answer.theirs)).slice(0, 12),
  ).toEqual([]);
}

test("markers hold where packaging says so", async () => {
  await compare(
    marker,
    (text) => markerHolds(text, ENVIRONMENT),
    `Marker(text).evaluate(${JSON.stringify(ENVIRONMENT)})`,
  );
});

test("the same markers are malformed", async () => {
  const texts = soup("os_name == 'a' ", "os_name == 'a' ", "and ", "or ", "(", ")", "not ", "' ", "nope ", "== ", "\t");
  await compare(texts, (text) => checkMarker(text, "requirement") ?? true, "bool(Marker(text))");
});

test("requirements are read alike", async () => {
  const texts = joined(
    "",
    oneOf("a", "A.b_c", "a-", " a ", ""),
    oneOf("", "", "[x]", "[ x, y ]", "[]", "[x,]", "["),
    oneOf(
      "",
      ">=1",
      " (>=1, <2)",
      "==1.*",
      ">=1.*",
      "~=1",
      "~= 1.2",
      "=1",
      " 1",
      ">1,",
      ",",
      "===x",
      "==1+l",
      ">1+l",
      "==1a1.*",
      " @ file:///a;b",
      "(>1",
    ),
    oneOf("", "", ";", "; os_name == 'a'", " ;extra=='x'", " ; nope == 'a'", " x"),
  );
  const ours = (text: string) => {
    const { name, extras, url, marker: condition } = parseRequirement(text);
    return [name, extras, url ?? null, condition !== undefined];
  };
  const theirs = "[canonicalize_name((r := Requirement(text)).name), sorted(r.extras), r.url, r.marker is not None]";
  await compare(texts, ours, theirs, 10_000);
});

test("versions are normalised alike", async () => {
  const texts = joined(
    "",
    oneOf("1", "v01.0", "2!1.2", "0!1", "1.20260101123456.", "1+20260101123456789012", ""),
    soup(".", "-", "_", "0", "12", "a", "RC", "pre", "post", "rev", "dev", "+", "Ab"),
  );
  await compare(
    texts.filter((text) => !/^[^+]*\d{16}/.test(text)),
    normalizeVersion,
    "str(Version(text))",
    20_000,
  );
  expect(normalizeVersion("1.12345678901234567891")).toBeUndefined();
});

test("specifiers admit the same versions", async () => {
  const version = joined(
    "",
    oneOf("3.0", "3.1", "3.1.0", "3.1.2", "3.10"),
    oneOf("", "", "a1", "rc1", ".dev0", ".post1"),
  );
  const pairs = fc.tuple(
    joined("", version, oneOf("", "", "+local")),
    joined("", oneOf("<", "<=", "==", "!=", ">=", ">", "~="), version),
  );
  await compare(
    pairs,
    ([one, specifier]) => satisfies(one, specifier),
    "SpecifierSet(text[1]).contains(text[0], prereleases=True)",
  );
});

test("licence expressions are normalised alike", async () => {
  const licence = oneOf(
    "mit",
    "Apache-2.0",
    "GPL-2.0+",
    "licenseref-Mine",
    "BSD",
    "gpl-2.0-only with classpath-exception-2.0",
    "(MIT or 0bsd)",
    "( MIT )",
    "(MIT",
    "",
  );
  await compare(
    fc.oneof(licence, joined(" ", licence, oneOf("and", "OR", "", "/"), licence)),
    normalizeSpdx,
    "canonicalize_license_expression(text)",
    1000,
  );
});

test("any text gives an answer or a diagnostic", () => {
  const damaged = fc
    .tuple(marker, fc.nat(60), fc.string({ unit: "binary", maxLength: 3 }))
    .map(([text, at, junk]) => text.slice(0, at) + junk + text.slice(at + 1));
  const property = fc.property(damaged, (text) => {
    expect([true, false, null]).toContain(orNull(() => markerHolds(text, ENVIRONMENT)));
    expect(["a", null]).toContain(orNull(() => parseRequirement(`a >=1;${text}`).name));
  });
  fc.assert(property, { seed: SEED, numRuns: 3000 });
  expect(() => markerHolds("(".repeat(100_000), {})).toThrow("nest more than 50 deep");
  expect(() => parseRequirement(`a>=1${" ".repeat(500_000)}x`)).toThrow("invalid requirement");
});
