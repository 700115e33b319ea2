// The pinned projects, and how each is built and tested.

export interface Edit {
  readonly what: string;
  readonly from: string;
  readonly to: string;
  readonly beforeInit?: boolean;
}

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
  readonly edits?: readonly Edit[];
  /** In place of the build requirements that the project declares, where those cannot be installed or are too new. */
  readonly buildRequires?: readonly string[];
  /** Set for the build. */
  readonly env?: Readonly<Record<string, string>>;
  /** Whether it is only held against its published wheel, and never built with its own set-up. */
  readonly onlyPublished?: boolean;
  /** Whether `test` is only a part of its suite. */
  readonly isSample?: boolean;
  /** Added to the project's own pyproject.toml for a second build, without `init`. */
  readonly byHand?: string;
}

const BUILT_TWICE: readonly CorpusProject[] = [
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
    // It is skipped unless libyaml is as new as the one in the published wheel.
    test: ["pytest", "tests", "-k", "not test_recursion_depth_exceeded"],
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

const API_GEN = `import os, shutil, sys; sys.path.insert(0, sys.argv[1]); import api_gen; os.makedirs('h5py', exist_ok=True); shutil.copy(sys.argv[1] + '/h5py/api_functions.txt', 'h5py'); api_gen.run()`;

const ONLY_PUBLISHED: readonly CorpusProject[] = [
  {
    name: "xxhash",
    version: "4.1.0",
    sha256: "c9b288e4c1f5dae54417bc8a05e6f6daf505783d916b4783f4dd2f2e7d5db486",
    testFiles: ["tests"],
    test: ["pytest", "tests", "-k", "not stubs and not benchmark and not thread"],
    isSample: true,
  },
  {
    name: "psutil",
    version: "7.2.2",
    sha256: "0746f5f8d406af344fd547f1c8daa5f5c33dbc293bb8d6a16d80b4bb88f59372",
    testFiles: ["tests"],
    test: ["pytest", "tests/test_contracts.py", "tests/test_misc.py"],
    isSample: true,
  },
  {
    name: "argon2-cffi-bindings",
    version: "25.1.0",
    sha256: "b957f3e6ea4d55d820e40ff76f450952807013d361a65d7f28acc0acbf29229d",
    testFiles: ["tests"],
    test: ["pytest", "tests"],
  },
  {
    name: "yarl",
    version: "1.25.1",
    sha256: "03dd38de09bc213e9a8b29761eec33ee1d5318dac0e49d8af36e4d27830e23a7",
    requires: ["cython", "idna", "multidict", "propcache", "hypothesis"],
    testFiles: ["tests"],
    test: ["pytest", "tests/test_url.py", "tests/test_url_build.py", "tests/test_url_query.py"],
    isSample: true,
  },
  {
    name: "charset-normalizer",
    version: "3.4.4",
    sha256: "94537985111c35f28720e43603b8e7b43a6ecfb2ce1d3058bbe955b73404e21a",
    requires: ["mypy==1.18.2"],
    env: { CHARSET_NORMALIZER_USE_MYPYC: "1" },
    testFiles: ["tests", "data"],
    test: ["pytest", "tests/test_base_detection.py", "tests/test_mess_detection.py", "tests/test_full_detection.py"],
    isSample: true,
  },
  {
    name: "zeroconf",
    version: "0.154.1",
    sha256: "2fca3578ef75cbb4d623b35679849b7dfbb2ed956910153039354d297e1910b9",
    requires: ["ifaddr", "pytest-asyncio"],
    testFiles: ["tests"],
    // These need no network.
    test: ["pytest", "tests/test_cache.py", "tests/test_history.py"],
    isSample: true,
  },
  {
    name: "uvloop",
    version: "0.24.0",
    sha256: "5249873ab53a31c2593c5edcfe0cbb334c733b3f15740e0b8576bb3b66c7ce3b",
    testFiles: ["tests"],
    test: ["pytest", "tests/test_pipes.py", "tests/test_executors.py", "tests/test_libuv_api.py"],
    isSample: true,
  },
  {
    name: "PyWavelets",
    version: "1.9.0",
    sha256: "148d12203377772bea452a59211d98649c8ee4a05eff019a9021853a36babdc8",
    requires: ["ninja"],
    test: [
      "pytest",
      "src/pywt/tests/test_dwt_idwt.py",
      "src/pywt/tests/test_wavelet.py",
      "src/pywt/tests/test_modes.py",
    ],
    isSample: true,
  },
  {
    name: "Pillow",
    version: "13.0.0",
    sha256: "cdcd1ba258178f7356d74170c9a81ba4eab6a5d55748bc402a5a2a6fe6be3510",
    testFiles: ["Tests"],
    test: ["pytest", "Tests/test_file_png.py", "Tests/test_image_convert.py", "Tests/test_image_filter.py"],
    isSample: true,
    edits: [
      {
        what: "`PIL._avif`, whose library was too old here, with a probe",
        from: "[[tool.pyxbuild.libraries]]",
        to: `[[tool.pyxbuild.probes]]
define = "FOUND_AVIF"
pkg-config = "libavif>=1"

[[tool.pyxbuild.extensions]]
name = "PIL._avif"
when = "'FOUND_AVIF' in probes"
sources = ["src/_avif.c"]
uses = ["pkg-config:libavif"]

[[tool.pyxbuild.libraries]]`,
      },
    ],
  },
  {
    name: "h5py",
    version: "3.16.0",
    sha256: "a0dbaad796840ccaa67a4c144a0d0c8080073c34c76d5a6941d6818678ef2738",
    test: ["pytest", "src/h5py/tests/test_attrs.py", "src/h5py/tests/test_slicing.py", "src/h5py/tests/test_dtype.py"],
    isSample: true,
    edits: [
      { what: "`defs.pyx` from `{out}`", from: '"h5py/defs.pyx"', to: '"{out}/h5py/defs.pyx"' },
      {
        what: "a `generate` step for `api_gen.py`, and the two templates that its output cimports",
        from: "[[tool.pyxbuild.extensions]]",
        to: `[[tool.pyxbuild.generate]]
run = ["{python}", "-c", "${API_GEN}", "{root}"]
cwd = "{out}"
inputs = ["api_gen.py", "setup_configure.py", "h5py/api_functions.txt"]
outputs = ["{out}/h5py/defs.pyx", "{out}/h5py/defs.pxd", "{out}/h5py/_hdf5.pxd"]

[[tool.pyxbuild.templates]]
source = "h5py/api_types_hdf5.templ.pxd"
output = "{out}/h5py/api_types_hdf5.pxd"

[[tool.pyxbuild.templates]]
source = "h5py/api_types_ext.templ.pxd"
output = "{out}/h5py/api_types_ext.pxd"

[[tool.pyxbuild.extensions]]`,
      },
      { what: "`pkgconfig`, which that needs", from: "requires = [", to: 'requires = [\n    "pkgconfig",' },
    ],
  },
  {
    name: "statsmodels",
    version: "0.14.6",
    sha256: "4d17873d3e607d398b85126cd4ed7aad89e4e9d89fc744cdab1af3189a996c2a",
    requires: ["pandas<3", "patsy"],
    // Its header has `inline` functions that link only where they are optimised away.
    env: { CFLAGS: "-fgnu89-inline" },
    test: [
      "pytest",
      "src/statsmodels/nonparametric/tests/test_lowess.py",
      "src/statsmodels/tsa/statespace/tests/test_kalman.py",
    ],
    isSample: true,
  },
  {
    name: "scikit-learn",
    version: "1.4.2",
    sha256: "daa1c471d95bad080c6e44b4946c9390a4842adc3082572c20e4f8884e39e959",
    buildRequires: ["setuptools", "wheel", "cython<3.1", "numpy==2.0.0", "scipy<1.14"],
    requires: ["joblib<1.5", "threadpoolctl"],
    test: [
      "pytest",
      "src/sklearn/svm/tests/test_bounds.py",
      "src/sklearn/utils/tests/test_murmurhash.py",
      "src/sklearn/tests/test_isotonic.py",
    ],
    isSample: true,
    edits: [{ what: "its pin on a withdrawn NumPy", from: "numpy==2.0.0rc1", to: "numpy>=2.0.0", beforeInit: true }],
  },
];

export const PROJECTS: readonly CorpusProject[] = [
  ...BUILT_TWICE,
  ...ONLY_PUBLISHED.map((project) => ({ ...project, onlyPublished: true })),
];

export function projectNamed(name: string): CorpusProject {
  const project = PROJECTS.find((candidate) => candidate.name.toLowerCase() === name.toLowerCase());
  if (!project) throw new Error(`${name} is not in the corpus: ${PROJECTS.map((known) => known.name).join(", ")}`);
  return project;
}
