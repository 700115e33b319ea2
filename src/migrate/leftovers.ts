// What a set-up does that the new configuration does not, each with the key that does that job.
import type { Location } from "../base/diagnostics.ts";
import type { Observer } from "../base/observer.ts";
import type { MentionKind, Recording } from "./record/recording.ts";

export interface Leftover {
  readonly what: string;
  /** The key that does the job, or what else to do. */
  readonly instead: string;
  readonly at?: Location;
}

const OVERRIDE = "[[tool.pyxbuild.overrides]] with when =";
const GENERATE = "[[tool.pyxbuild.generate]] with run, inputs and outputs";

const MENTIONS: Record<MentionKind, Leftover> = {
  platform: {
    what: "Depends on the platform; only this machine's branch was recorded",
    instead: `${OVERRIDE} "sys_platform == 'win32'"`,
  },
  python: {
    what: "Depends on the Python; only this one's branch was recorded",
    instead: `when = "implementation_name == 'cpython'" or "python_version >= '3.13'", on an extension or an override`,
  },
  compiler: {
    what: "Depends on the compiler; only this one's branch was recorded",
    instead: `${OVERRIDE} "compiler == 'msvc'"`,
  },
  environment: {
    what: "Uses the environment; only today's values were recorded",
    instead: `${OVERRIDE} "env.NAME == '1'"`,
  },
  arguments: {
    what: "Uses the command line; only a plain build was recorded",
    instead: `--profile, and ${OVERRIDE} "profile == 'debug'"`,
  },
  probe: {
    what: "Tests the compiler or looks for a library; only this machine's answer was recorded",
    instead: '[[tool.pyxbuild.probes]], or uses = ["openmp"]',
  },
  program: {
    what: "Runs a program; only its effect today was recorded",
    instead: `uses = ["pkg-config:NAME"] for flags, or ${GENERATE}`,
  },
  write: { what: "Writes a file, which pyxbuild will not write", instead: GENERATE },
};

const COMMANDS: Readonly<Record<string, string>> = {
  build_ext: "its flags on this machine are carried over; for the rest, overrides, probes, generate or optional = true",
  build_clib: "[[tool.pyxbuild.libraries]]",
  build_py: `[tool.pyxbuild.modules] data, or ${GENERATE}`,
  build: GENERATE,
  sdist: "[tool.pyxbuild.manifest] rules or generated-c",
  egg_info: "[project]",
  bdist_wheel: "[tool.pyxbuild] limited-api, or [tool.pyxbuild.wheel]",
  install: "[tool.pyxbuild.wheel]",
  install_data: "[tool.pyxbuild.wheel] data",
  develop: "pip install -e, or pyxbuild build --inplace",
  clean: "pyxbuild clean",
  distclass: "when or optional on an extension",
};

/** Arguments of `setup()` that are carried over, or that have no effect on a wheel. */
const HANDLED_KEYWORDS = new Set(
  `name version description long_description long_description_content_type author author_email maintainer
  maintainer_email url download_url project_urls license license_expression license_file license_files keywords
  classifiers python_requires install_requires extras_require setup_requires entry_points packages package_dir
  py_modules package_data exclude_package_data include_package_data scripts headers data_files ext_modules ext_package
  include_dirs libraries cmdclass options use_scm_version setuptools_git_versioning zip_safe script_name
  script_args`.split(/\s+/),
);

const KEYWORDS: Readonly<Record<string, string>> = {
  platforms: "[project] classifiers",
  requires: "[project] dependencies",
  provides: "[project] import-names",
  tests_require: "[dependency-groups] or [project.optional-dependencies]",
  test_suite: "your test runner's own configuration",
  namespace_packages: "[tool.pyxbuild.modules] namespaces",
  dependency_links: '"NAME @ URL" in [project] dependencies',
  cffi_modules: GENERATE,
  rust_extensions: GENERATE,
};

/** Files that setuptools itself writes while it works. */
const SETUPTOOLS_WRITES = /^(build|\.eggs)\/|\.egg-info\/|__pycache__\//;

export function withSource(at: Location, observer: Observer): Location {
  const source =
    at.line &&
    observer
      .read(at.file)
      ?.toString()
      .split(/\r\n?|\n/)[at.line - 1];
  return source ? { ...at, source } : at;
}

function commandLeftovers({ commands, definitions, buildProblem, skippedExtensions }: Recording): Leftover[] {
  const buildExt = commands.find(({ name }) => name === "build_ext");
  const locateClass = (className?: string) => definitions[`class ${className}`] ?? definitions.cmdclass;
  const at = locateClass(buildExt?.className);
  return [
    ...commands.map(({ name, className }) => ({
      what: name === "distclass" ? "A custom Distribution class" : `A custom ${name} command`,
      instead: COMMANDS[name] ?? "a script of its own; pyxbuild has no custom commands",
      at: locateClass(className),
    })),
    ...skippedExtensions.map((name) => ({
      what: `build_ext did not compile the extension ${name} itself`,
      instead: `[[tool.pyxbuild.extensions]] with when; for a build by another tool, ${GENERATE}`,
      at,
    })),
    ...(buildProblem
      ? [
          {
            what: `build_ext stopped early, so settings that it adds may be missing (${buildProblem})`,
            instead: "compare `pyxbuild plan` with the commands of your present build",
            at,
          },
        ]
      : []),
  ];
}

/** `accountedFor` are the files whose reading the new configuration takes over. */
export function scriptLeftovers(recording: Recording, accountedFor: ReadonlySet<string>): Leftover[] {
  const { mentions, reads, writes, keywords, metadata, definitions } = recording;
  const written = new Set(writes.map(({ path }) => path));
  const unknown = new Set([...keywords.filter((key) => !HANDLED_KEYWORDS.has(key)), ...metadata.unsupported]);
  return [
    ...commandLeftovers(recording),
    ...mentions.map(({ kind, at }) => ({ ...MENTIONS[kind], at })),
    ...writes
      .filter(({ path }) => !SETUPTOOLS_WRITES.test(path))
      .map(({ path, at }) => ({
        what: `Wrote ${path}, which pyxbuild will not`,
        instead: GENERATE,
        at: at ?? undefined,
      })),
    ...reads
      .filter(({ path, direct }) => direct && !accountedFor.has(path) && !written.has(path))
      .map(({ path, at }) => ({
        what: `Reads ${path}; what came of it was copied, and will not follow that file`,
        instead: "[tool.pyxbuild] version, readme or dependencies, with file",
        at: at ?? undefined,
      })),
    ...[...unknown].map((key) => ({
      what: `The argument ${key} of setup()`,
      instead: KEYWORDS[key] ?? "nothing; pyxbuild has no such setting",
      at: definitions[key],
    })),
  ];
}
