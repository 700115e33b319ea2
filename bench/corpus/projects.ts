// The pinned projects, and how each is built and tested.

export interface CorpusProject {
  readonly name: string;
  readonly version: string;
  /** Of the sdist. */
  readonly sha256: string;
  /** Arguments for Python, run first where the project's own set-up leaves Cython to a Makefile. */
  readonly beforeOwnBuild?: readonly string[];
  /** Installed beside the build requirements that the project declares. */
  readonly requires?: readonly string[];
  /** What the tests need from the sdist. The wheel is installed in `src/` beside it. */
  readonly testFiles?: readonly string[];
  /** `pytest` or a unittest script, then its arguments. */
  readonly test: readonly string[];
  /** Why a file of checks/ stands in for the project's tests. */
  readonly standIn?: string;
  /** Changes to pyproject.toml that `init` leaves to a person. */
  readonly edits?: readonly { readonly what: string; readonly from: string; readonly to: string }[];
  /** Added to the project's own pyproject.toml for a second build, without `init`. */
  readonly byHand?: string;
}

export const PROJECTS: readonly CorpusProject[] = [
  {
    name: "msgpack",
    version: "1.2.4",
    sha256: "475c44e12f2a5de766a8448783f149c9b33f3f49b88953c6cd739a77d93c732c",
    beforeOwnBuild: ["-m", "cython", "msgpack/_cmsgpack.pyx"],
    requires: ["cython"],
    testFiles: ["test"],
    test: ["pytest", "test"],
    byHand: '[tool.pyxbuild]\ndefaults.include-dirs = ["."]\n',
  },
  {
    name: "cytoolz",
    version: "1.2.0",
    sha256: "fdd8ded8a93e1be009577fccddaacf78aa21cbe7dc6ec53c229def0198a1ffa5",
    requires: ["toolz"],
    test: ["pytest", "src/cytoolz/tests"],
    byHand: "[tool.pyxbuild]\nversion.git = true\ncython.directives = { embedsignature = true, binding = true }\n",
  },
  {
    name: "fastavro",
    version: "1.14.0",
    sha256: "4f613bc4d666ccc25b6568197f223ecab691016147ed3ac9b851bd75446f0e75",
    requires: ["numpy", "pandas", "cramjam", "lz4", "zlib-ng", "backports.zstd; python_version < '3.14'"],
    testFiles: ["tests"],
    test: ["pytest", "tests"],
  },
  {
    name: "PyYAML",
    version: "6.0.5",
    sha256: "0a4ff1cc504d5eb9d6b29df2b701379809d9a98a6d30c09a0ae135feb9b3b5f4",
    testFiles: ["tests"],
    test: ["pytest", "tests"],
  },
  {
    name: "MarkupSafe",
    version: "3.0.4",
    sha256: "2e9ad7dd851bf45fab9f75cbff4cb493fee9979e8d8c7c9c3ee119022518edd6",
    testFiles: ["tests"],
    test: ["pytest", "tests"],
  },
  {
    name: "bitarray",
    version: "3.13.0",
    sha256: "b022a531f1010e01f9d7336760243429684f05e2499d5c4c2ce29edb08f30e53",
    test: ["pytest", "src/bitarray"],
  },
  {
    name: "ujson",
    version: "6.1.0",
    sha256: "aef7ea4cd9e2e9f8a35c4538a9780d58c80d76c5da66a8dad269b4cc6d930c29",
    testFiles: ["tests"],
    test: ["pytest", "tests"],
  },
  {
    name: "cftime",
    version: "1.6.7",
    sha256: "fa5f6a97dc0fd67b2e3bbd8c9cdef5f84fae2452bc677ef9e249815ca097b136",
    testFiles: ["test"],
    test: ["pytest", "test"],
  },
  {
    name: "pyroaring",
    version: "1.2.0",
    sha256: "e33bf8fc8d8aad7373f62147cb5dbfaf0fdcf19af8069d034cd8ef4fb41a78af",
    requires: ["cython>=3.0.2"],
    test: ["pytest", "checks/check_pyroaring.py"],
    standIn: "its sdist has no tests",
  },
  {
    name: "pykdtree",
    version: "1.4.3",
    sha256: "d9187930ffb8c822c52595b64948b47346694ee2a49e2702420b58f743d786f5",
    requires: ["mypy"],
    test: ["pytest", "src/pykdtree"],
  },
  {
    name: "asyncpg",
    version: "0.32.0",
    sha256: "45e64e56714d888330b884aad1dfb363d0bf43fb343e3d1a8968525f3bade478",
    requires: ["async-timeout; python_version < '3.11'"],
    test: ["pytest", "checks/check_asyncpg.py"],
    standIn: "its tests need a PostgreSQL server",
  },
  {
    name: "lxml",
    version: "6.2.1",
    sha256: "6cb01e7459e7a99d0e446ef323ec4e2c50549407d606756d1ed5f3e0dc82b8c6",
    testFiles: ["test.py", "doc", "samples", "src/lxml/tests", "src/lxml/html/tests"],
    test: ["test.py"],
  },
];

export function projectNamed(name: string): CorpusProject {
  const project = PROJECTS.find((candidate) => candidate.name.toLowerCase() === name.toLowerCase());
  if (!project) throw new Error(`${name} is not in the corpus: ${PROJECTS.map((known) => known.name).join(", ")}`);
  return project;
}
