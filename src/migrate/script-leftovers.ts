// The leftovers that the recordings show by themselves, before any comparison.
import type { Leftover } from "./leftovers.ts";
import { type Exploration, isSwitch } from "./record/explore.ts";
import type { Recording } from "./record/recording.ts";
import { ANY_VALUE, admitsPython, describeSituation, OLDEST_MINOR } from "./record/situations.ts";

const GENERATE = "[[tool.pyxbuild.generate]] with run, inputs and outputs";

/** These ran, so what they do is in the recordings. */
const REHEARSED = ["build", "build_ext", "build_clib", "build_py", "distclass"];

const COMMANDS: Readonly<Record<string, string>> = {
  sdist: "[tool.pyxbuild.manifest] rules or generated-c",
  egg_info: "[project]",
  bdist_wheel: "[tool.pyxbuild] limited-api, or [tool.pyxbuild.wheel]",
  install: "[tool.pyxbuild.wheel]",
  install_data: "[tool.pyxbuild.wheel] data",
  develop: "pip install -e, or pyxbuild build --inplace",
  clean: "pyxbuild clean",
};

/** Arguments of `setup()` that are carried over, or that have no effect on a wheel. */
const HANDLED_KEYWORDS = new Set(
  `name version description long_description long_description_content_type author author_email maintainer
  maintainer_email url download_url project_urls license license_expression license_file license_files keywords
  classifiers python_requires install_requires extras_require setup_requires entry_points packages package_dir
  py_modules package_data exclude_package_data include_package_data scripts headers data_files ext_modules ext_package
  include_dirs libraries cmdclass options use_scm_version setuptools_git_versioning zip_safe script_name
  script_args cffi_modules distclass`.split(/\s+/),
);

const KEYWORDS: Readonly<Record<string, string>> = {
  platforms: "[project] classifiers",
  requires: "[project] dependencies",
  provides: "[project] import-names",
  tests_require: "[dependency-groups] or [project.optional-dependencies]",
  test_suite: "your test runner's own configuration",
  namespace_packages: "[tool.pyxbuild.modules] namespaces",
  dependency_links: '"NAME @ URL" in [project] dependencies',
  rust_extensions: GENERATE,
};

/** What is read for metadata that the configuration now holds. */
const CONFIGURATION = ["pyproject.toml", "setup.py", "setup.cfg", "PKG-INFO"];

function settingLeftovers({
  commands,
  definitions,
  keywords,
  metadata,
  limitedApiTag,
  buildProblem,
}: Recording): Leftover[] {
  const unknown = new Set([...keywords.filter((key) => !HANDLED_KEYWORDS.has(key)), ...metadata.unsupported]);
  const stopped = buildProblem && {
    what: `The build stopped early, so settings that it adds may be missing (${buildProblem.message.split("\n")[0]})`,
    instead: "mend that and run init again, or compare `pyxbuild plan` with the commands of your present build",
    at: buildProblem.at ?? undefined,
    lost: true,
  };
  return [
    ...(stopped ? [stopped] : []),
    ...commands
      .filter(({ name }) => !REHEARSED.includes(name) && !(name === "bdist_wheel" && limitedApiTag))
      .map(({ name, className }) => ({
        what: `A custom ${name} command`,
        instead: COMMANDS[name] ?? "a script of its own; pyxbuild has no custom commands",
        at: definitions[`class ${className}`] ?? definitions.cmdclass,
      })),
    ...[...unknown].map((key) => ({
      what: `The argument ${key} of setup()`,
      instead: KEYWORDS[key] ?? "nothing; pyxbuild has no such setting",
      at: definitions[key],
      ...(key === "rust_extensions" && { lost: true }),
    })),
  ];
}

function activityLeftovers(
  { reads, made, templates, programs, scratchRoot }: Recording,
  followed: readonly string[],
): Leftover[] {
  const known = new Set([
    ...followed,
    ...CONFIGURATION,
    ...made.map(({ path }) => path),
    ...templates.map(({ source }) => source),
  ]);
  const subBuilds = programs.filter(({ heldBack }) => heldBack).map(({ folder }) => folder);
  return [
    ...reads
      .filter(({ path, direct }) => direct && !known.has(path) && !path.startsWith("build/"))
      .map(({ path, at }) => ({
        what: "What came of reading this was written down, and will not follow it",
        items: [path],
        instead: "[tool.pyxbuild] version, readme or dependencies, with file",
        at: at ?? undefined,
      })),
    ...programs
      .filter(
        ({ direct, folder, command }) => direct && folder && !subBuilds.includes(folder) && !/pkg-?conf/.test(command),
      )
      .map(({ command, at }) => ({
        what: "Only today's effect of this program was recorded",
        items: [
          command
            .replaceAll(scratchRoot, ".")
            .replace(/^\S*[\\/]/, "")
            .slice(0, 60),
        ],
        instead: `uses = ["pkg-config:NAME"] for flags, or ${GENERATE}`,
        at: at ?? undefined,
      })),
  ];
}

function unrunLeftovers({ samples, failures, recordings }: Exploration): Leftover[] {
  const host = samples[0].situation.machine;
  const taken = new Set(
    samples.flatMap(({ recording }) => recording.arms.flatMap(({ id, taken }) => (taken ? id : []))),
  );
  const hasOtherValues = (name: string) =>
    samples.some(({ situation: { env } }) => (env[name] ?? ANY_VALUE) !== ANY_VALUE);
  const arms = recordings.flatMap(({ arms }) => arms).filter(({ id }) => !taken.has(id));
  return [
    // A probe whose other answer stops the set-up is a requirement, and a build fails on it as well.
    ...failures
      .filter(
        ({ situation: { env } }) => !Object.keys(env).some((name) => env[name] === ANY_VALUE && hasOtherValues(name)),
      )
      .filter(({ situation }) => Object.keys(situation.answers).length === 0 && situation !== samples[0].situation)
      .map(({ situation, failure }) => ({
        what: `The set-up stops (${failure?.message.split("\n")[0]?.slice(0, 80)}), so nothing was recorded for`,
        items: [describeSituation(situation, host)],
        instead: "overrides with when, if it should build there",
        at: failure?.at ?? undefined,
      })),
    ...arms.flatMap(({ at, sets }) =>
      sets
        ? {
            what: "No recording took this branch, which names",
            items: sets,
            instead: "overrides with when, or a probe, if you need it",
            at,
            slight: true,
          }
        : [],
    ),
  ];
}

function switchLeftovers({ samples, parameters, failures }: Exploration, text: string): Leftover[] {
  const switches = new Map(
    samples.flatMap(({ recording }) => recording.switches.map(({ name, at }) => [name, at ?? undefined] as const)),
  );
  const failing = failures.flatMap(({ situation }) => Object.keys(situation.env));
  const idle = [...switches.keys()].filter(
    (name) => isSwitch(name) && !parameters.includes(name) && !failing.includes(name) && !text.includes(`env.${name} `),
  );
  return [
    ...parameters.map((name) => ({
      what: "A build no longer takes a value from the variable",
      items: [name],
      instead: "CFLAGS, LDFLAGS or PKG_CONFIG_PATH when building",
      at: switches.get(name),
    })),
    ...idle.map((name) => ({
      what: "No longer read, as no value that was tried changes the configuration",
      items: [name],
      instead: `when = "env.NAME == 'value'", if one does`,
      at: switches.get(idle[0] ?? name),
      slight: true,
    })),
  ];
}

function oldPythonLeftovers({ metadata, definitions }: Recording): Leftover[] {
  const minors = Array.from({ length: OLDEST_MINOR }, (_, minor) => minor);
  if (!metadata.python_requires || !minors.some((minor) => admitsPython(metadata.python_requires ?? "", minor)))
    return [];
  const what = `The project allows Python ${metadata.python_requires}, but pyxbuild builds only for 3.${OLDEST_MINOR} and later`;
  return [{ what, instead: `requires-python = ">=3.${OLDEST_MINOR}"`, at: definitions.python_requires }];
}

/** `followed` are the files that the new configuration, whose text this is, reads for itself. */
export function scriptLeftovers(exploration: Exploration, followed: readonly string[], text: string): Leftover[] {
  const recordings = [...new Set(exploration.samples.map(({ recording }) => recording))];
  const host = exploration.samples[0].recording;
  return [
    ...settingLeftovers(host),
    ...recordings.flatMap((recording) => activityLeftovers(recording, followed)),
    ...unrunLeftovers(exploration),
    ...switchLeftovers(exploration, text),
    ...oldPythonLeftovers(host),
  ];
}
