// The examples that end each command's --help.

type Example = readonly [args: string, does: string];

/** By command; `pyxbuild` is the program itself. */
const EXAMPLES: Readonly<Record<string, readonly Example[]>> = {
  pyxbuild: [
    ["", "build the sdist and the wheel into dist/"],
    ["build --inplace", "put the modules beside their sources"],
    ["-i", "choose Pythons and compilers, then build"],
    ["--manifest-only", "list the sdist's files"],
    ["init", "convert a setup.py, or start a project"],
    ["build --help", "the options of one command"],
  ],
  build: [
    ["build --wheel", "only the wheel"],
    ["build --inplace --profile dev", "the quickest build, for tests"],
    ["build --python 3.12 --python 3.13", "a wheel for each Python"],
    ["build --compiler clang --explain", "with clang; say why tasks ran"],
    ["build --trace trace.json", "record a timeline for Perfetto"],
    ["--manifest-only --explain", "the sdist's files and their rules"],
    ["--why docs/guide.md", "why a file is in the sdist or not"],
  ],
  plan: [
    ["plan", "the extensions and their commands"],
    ["plan --profile debug --json", "the same for a debug build, as JSON"],
  ],
  tui: [
    ["tui", "choose, build and look into the result"],
    ["tui --compiler clang", "start with clang ticked"],
  ],
  watch: [
    ["watch", "rebuild in place on every change"],
    ["watch --profile dev", "the same without optimisation"],
    ["watch -- pytest -x", "run the tests after each good build"],
  ],
  run: [
    ["run -- pytest -x", "build, then run the tests"],
    ["run --profile sanitize -- pytest", "find memory errors as they run"],
  ],
  init: [
    ["init", "write [tool.pyxbuild] from setup.py"],
    ["init --dry-run", "show the change without making it"],
  ],
  vendor: [
    ["vendor", "add the backend to the project, or update it"],
    ["vendor --check", "fail if it is missing or of another version"],
  ],
  check: [
    ["check", "sdist, then wheel, install and import"],
    ["check --python 3.13", "the same with another Python"],
  ],
  abi: [
    ["abi snapshot abi.json", "record the binary interface"],
    ["abi check abi.json", "fail if it has changed incompatibly"],
  ],
  doctor: [
    ["doctor", "the tools found, and how to get the rest"],
    ["doctor --json", "the same for scripts"],
  ],
  clean: [["clean", "remove what pyxbuild made in the project"]],
  cache: [
    ["cache info", "where the cache is, and its size"],
    ["cache clean", "empty it"],
  ],
  schema: [["schema > pyxbuild.schema.json", "save the schema for an editor"]],
  export: [
    ["export setuptools", "an equivalent build for setuptools"],
    ["export ci", "a GitHub Actions workflow that publishes"],
  ],
  completions: [
    ["completions bash >> ~/.bashrc", "bash"],
    ["completions zsh >> ~/.zshrc", "zsh, after compinit"],
    ["completions fish | source", "fish, in config.fish"],
  ],
};

/** Text to follow a command's help; empty for a command that has no examples. */
export function helpExamples(commandName: string): string {
  const examples = EXAMPLES[commandName];
  if (!examples) return "";
  const width = Math.max(...examples.map(([args]) => args.length));
  return ["", "Examples:", ...examples.map(([args, does]) => `  pyxbuild ${args.padEnd(width)}  ${does}`)].join("\n");
}
