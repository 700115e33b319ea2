// The commands and their options.
import { Argument, Command, InvalidArgumentError, Option } from "commander";
import { VERSION } from "../base/version.ts";
import { PROFILES } from "../model/options.ts";
import { helpExamples } from "./help.ts";

const repeatable = (flags: string, text: string) =>
  new Option(flags, `${text}; may repeat`).argParser((value, earlier: string[] = []) => [...earlier, value]);

function count(text: string): number {
  if (!/^[1-9]\d{0,3}$/.test(text)) throw new InvalidArgumentError("Give a whole number from 1 to 9999.");
  return Number(text);
}

function oldestPython(text: string): string {
  if (!/^(3\.([2-9]|[1-9]\d)|none)$/.test(text))
    throw new InvalidArgumentError("Give a version such as 3.11, or none.");
  return text;
}

const directory = () => new Option("-C <dir>", "the project's folder, or one inside it");
const json = () => new Option("--json", "print the result as JSON");
const buildDir = () => new Option("--build-dir <dir>", "where to keep intermediate files (default: build/pyxbuild)");
const outDir = () => new Option("-o, --out-dir <dir>", "where to put the archives (default: dist)");
const quiet = () => new Option("-q, --quiet", "show only warnings and errors").conflicts("verbose");
const dryRun = () => new Option("--dry-run", "show what would be written, and write nothing");

const environment = () => [
  repeatable("--python <path|version>", "the Python to build for"),
  new Option("--isolated", "install the build requirements into an environment of pyxbuild's own"),
  new Option("--offline", "never install anything"),
];

const toolchain = () => [
  directory(),
  ...environment(),
  repeatable("--compiler <name>", "gcc, clang, zig, mingw, msvc, clang-cl or a path"),
  repeatable("--target <name>", "a triple, a wheel platform or a name in [tool.pyxbuild.targets]"),
  new Option("--profile <name>", "how to compile (default: release)").choices(PROFILES),
  new Option("--limited-api <version>", "build abi3 modules for this Python and later ones, or none").argParser(
    oldestPython,
  ),
  buildDir(),
];

const running = () => [
  ...toolchain(),
  new Option("-j, --jobs <n>", "how many tasks run at once (default: the number of cores)").argParser(count),
  new Option("--launcher <command>", "run compiles through distcc, icecc, sccache or ccache"),
  new Option("--no-cache", "neither read nor write the shared cache"),
  new Option("--force", "run every task, and ask every probe, again"),
  new Option("--keep-going", "after a failure, finish what does not depend on it"),
  new Option("--strict", "fail on warnings"),
  new Option("--explain", "say why each task ran"),
  new Option("-v, --verbose", "show every command"),
  quiet(),
];

const packing = () => [outDir(), new Option("--repair", "bundle outside libraries into the wheel, with auditwheel")];

const building = () => [
  new Option("--wheel", "build the wheel"),
  new Option("--sdist", "build the sdist"),
  new Option("--inplace", "put the modules beside their sources"),
  ...packing(),
  ...running(),
  json(),
  new Option("--verify", "run fresh and cached tasks again, and name any whose result differs").conflicts("force"),
  new Option("--trace <file>", "write the timeline as a Chrome trace"),
  new Option("--manifest-only", "list the sdist's files; with --explain, their sizes and rules"),
  new Option("--why <path>", "say which rules add or remove a file of the sdist"),
  new Option("-i, --interactive", "the same as the tui command"),
];

const choice = (name: string, choices: string[]) => new Argument(name).choices(choices);

const COMMANDS: readonly [name: string, summary: string, options: () => Option[], args?: () => Argument[]][] = [
  ["build", "build the sdist and the wheel, or only the outputs named (the default command)", building],
  ["tui", "choose Pythons, compilers, platforms and profile, then build", () => [...packing(), ...running()]],
  [
    "watch",
    "rebuild in place on every change",
    () => [...running(), json()],
    () => [new Argument("[command...]", "after --: run after each good build")],
  ],
  [
    "run",
    "build in place, then run a command with the project importable",
    running,
    () => [new Argument("<command...>", "after --: the program and its arguments")],
  ],
  ["plan", "show the extensions and the exact commands, without running them", () => [...toolchain(), json()]],
  [
    "init",
    "write [tool.pyxbuild] from a setup.py, or start a new project",
    () => [directory(), ...environment(), dryRun(), json(), quiet()],
  ],
  [
    "vendor",
    "put this version of the build backend in the project, for installers to use",
    () => [directory(), new Option("--check", "write nothing, and fail if it is not up to date"), json(), quiet()],
  ],
  [
    "check",
    "build the wheel from the sdist, install it and import every extension",
    () => [outDir(), ...running(), json()],
  ],
  [
    "abi",
    "record the binary interface, or compare it with a record",
    () => [...running(), json()],
    () => [choice("<action>", ["snapshot", "check"]), new Argument("<file>")],
  ],
  [
    "export",
    "write an equivalent build for setuptools, or a release workflow",
    () => [directory(), new Option("--force", "overwrite existing files"), dryRun(), json()],
    () => [choice("<tool>", ["setuptools", "ci"])],
  ],
  ["doctor", "list the tools found, and how to install the rest", () => [directory(), json()]],
  ["clean", "remove what pyxbuild made in the build directory and in place", () => [directory(), buildDir()]],
  ["cache", "show or empty the shared cache", () => [json()], () => [choice("<action>", ["info", "clean"])]],
  ["schema", "print the JSON Schema of pyproject.toml", () => []],
  ["completions", "print a shell's completion script", () => [], () => [choice("<shell>", ["bash", "zsh", "fish"])]],
  [
    "backend",
    "serve a hook of pyxbuild-backend",
    () => [...packing(), ...running(), json()],
    () => [new Argument("[args...]")],
  ],
];

/** `onCommand` gets the command that was chosen, with its options and arguments parsed. */
export function createProgram(onCommand: (command: Command) => void = () => {}): Command {
  const program = new Command("pyxbuild")
    .description("Build Python packages with Cython, C and C++ from pyproject.toml.")
    .version(VERSION, "-V, --version")
    .showHelpAfterError("Run with --help to see the options.")
    .addHelpText("after", helpExamples("pyxbuild"))
    .enablePositionalOptions()
    .exitOverride();
  for (const [name, summary, options, args] of COMMANDS) {
    const command = program.command(name, { hidden: name === "backend" }).description(summary);
    for (const option of options()) command.addOption(option);
    for (const argument of args?.() ?? []) command.addArgument(argument);
    // What follows the program's name is its own, even without `--`.
    command.passThroughOptions(name === "run");
    command.addHelpText("after", helpExamples(name)).action(() => onCommand(command));
  }
  return program;
}

/** Puts the command's name first: options may precede it, and `build` is implied. */
export function withCommandFirst(args: readonly string[]): string[] {
  if (/^(-h|--help|-V|--version)$/.test(args[0] ?? "")) return [...args];
  const takesValue = new Set(building().flatMap(({ required, short, long }) => (required ? [short, long] : [])));
  for (let index = 0; index < args.length && args[index] !== "--"; index++) {
    const word = args[index] as string;
    if (!word.startsWith("-")) return [word, ...args.toSpliced(index, 1)];
    if (takesValue.has(word)) index++;
  }
  return ["build", ...args];
}
