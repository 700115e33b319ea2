// The files of a new project.

import { basename } from "node:path";
import type { Observer } from "../base/observer.ts";
import { normalizeName } from "../config/requirements.ts";
import { isCythonSource } from "../model/file-kinds.ts";
import { BACKEND_FOLDER } from "../sources/backend.ts";
import { buildSystemTable } from "./write/build-system.ts";
import { type Document, stringsAt, withTables } from "./write/document.ts";
import { isTable } from "./write/toml-text.ts";

/** A package may not be named like a keyword, nor like a module that Python or pytest would find first. */
const TAKEN = new Set(
  `and as assert async await break class continue def del elif else except finally for from global if import in is
  lambda nonlocal not or pass raise return try while with yield array code cython math numbers pytest random string test
  tests time types`.split(/\s+/),
);

/** From the folder's name. */
export function projectNameFor(root: string): string {
  const letters = basename(root).normalize("NFD").replace(/\p{M}/gu, "");
  const name = normalizeName(letters.replace(/[^A-Za-z0-9]+/g, "-")).replace(/^-|-$/g, "");
  return /^[a-z]/.test(name) && !TAKEN.has(name) ? name : `my-${name || "project"}`;
}

/** Whether there is code here that discovery can find, as opposed to a fresh repository's README and licence. */
export function hasCode(observer: Observer, folder = ".", depth = 3): boolean {
  const entries = observer.list(folder).filter(({ name }) => !name.startsWith(".") && name !== BACKEND_FOLDER);
  if (observer.kind(`${folder}/pyvenv.cfg`) === "file") return false;
  return entries.some((entry) =>
    entry.isDirectory()
      ? depth > 0 && hasCode(observer, `${folder}/${entry.name}`, depth - 1)
      : isCythonSource(entry.name),
  );
}

/** Enough for a project whose packages and extensions are discovered. */
export function minimalConfiguration(document: Document, name: string, readme: boolean): Promise<string> {
  const project = { name, version: "0.1.0", readme: readme ? "README.md" : undefined, "requires-python": ">=3.9" };
  return withTables(document, {
    "build-system": buildSystemTable(stringsAt(document.data, "build-system", "requires"), ["cython>=3.0"]),
    project: isTable(document.data.project) ? {} : project,
    tool: {},
  });
}

export function starterFiles(name: string): Record<string, string> {
  const module = name.replaceAll("-", "_");
  return {
    ".gitignore": "build/\ndist/\n__pycache__/\n*.so\n*.pyd\n",
    "README.md": `# ${name}

\`\`\`sh
pyxbuild                   # an sdist and a wheel in dist/
pyxbuild build --inplace   # the modules beside their sources
python -m unittest         # the tests, against those modules
\`\`\`
`,
    [`${module}/__init__.py`]: 'from .primes import count_primes\n\n__all__ = ["count_primes"]\n',
    [`${module}/primes.pyx`]: `# cython: language_level=3


cdef bint is_prime(long long number) noexcept:
    cdef long long divisor = 2
    while divisor * divisor <= number:
        if number % divisor == 0:
            return False
        divisor += 1
    return number >= 2


def count_primes(long long limit):
    """Return how many primes lie below the limit."""
    cdef long long number, count = 0
    for number in range(limit):
        count += is_prime(number)
    return count
`,
    "tests/__init__.py": "",
    "tests/test_primes.py": `import unittest

from ${module} import count_primes


class CountPrimesTest(unittest.TestCase):
    def test_below_one_hundred(self):
        self.assertEqual(count_primes(100), 25)

    def test_none_below_two(self):
        self.assertEqual(count_primes(2), 0)
`,
  };
}
