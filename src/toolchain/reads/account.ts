// Everything that decides what one command makes, as far as it can be known before it runs and after.
import { dirname, isAbsolute, resolve } from "node:path";
import { DiagnosticError } from "../../base/diagnostics.ts";
import { isInside, plainSpelling } from "../../base/paths.ts";
import type { Context } from "../../model/events.ts";
import type { Attempt, Caution } from "../../model/task.ts";
import type { Cell, Command, Tool } from "../../model/toolchain.ts";
import { type Effect, type Option, valuesWith } from "../arguments/option.ts";
import { parseArguments } from "../arguments/parse.ts";
import { archiverIdentity, processorIdentity } from "../compilers/identity.ts";
import { inspectDriver, meansThisProcessor } from "../compilers/inspect.ts";
import { trackCompile } from "./compile.ts";
import { trackLink } from "./link.ts";
import type { Told, Tracking } from "./reports.ts";

export type Account = Omit<Attempt, "run"> & Tracking;

export interface Setting {
  readonly cell: Cell;
  readonly context: Context;
  /** Where the command's own outputs lie. */
  readonly buildFolder: string;
  portable(path: string): string;
}

/** The values of these are paths, which only say where something is; any other value may end up in the output. */
const LOCATIONS: readonly Effect[] = [
  "quote-dir",
  "include-dir",
  "system-dir",
  "after-dir",
  "library-dir",
  "file",
  "forced-include",
  "output",
];

const CAUTIONS: readonly (readonly [Effect, Caution["serves"], string])[] = [
  ["unknown-inputs", "nothing", "may read files that nothing reports"],
  ["side-outputs", "this build directory", "writes files beside the result"],
  ["profile", "this checkout", "finds its data by the object's path"],
  ["names-folder", "this checkout", "puts the object's path into it"],
  ["unknown", "this checkout", "is not an option that pyxbuild knows"],
];

function chooseCaution(
  options: readonly Option[],
  { context: { observer }, buildFolder }: Setting,
): Caution | undefined {
  const isOurs = (path = "") => isInside(resolve(observer.root, buildFolder), resolve(observer.root, path));
  const effectOf = ({ name, effect, value }: Option) =>
    effect === "output" && name && !isOurs(value) ? "side-outputs" : effect;
  for (const [effect, serves, because] of CAUTIONS) {
    const option = options.find((each) => effectOf(each) === effect);
    if (option) return { serves, because: `${option.words.join(" ")} ${because}` };
  }
  return undefined;
}

function portableValue({ effect, value }: Option, { portable }: Setting): string | undefined {
  if (value !== undefined && LOCATIONS.includes(effect)) return portable(value);
  return effect === "path-map" ? value?.replace(/^.*(?==)/, portable) : value;
}

/** The files that an option which is not understood may name. */
function possibleFiles({ words }: Option): string[] {
  return words.flatMap((word) => [word.slice(2), ...word.split(/[=,:@]/)]).filter((piece) => /^[^-]/.test(piece));
}

/** Undefined for a compiler that cannot be asked. One that refuses the options is left to say so itself. */
async function askDriver(tool: Tool, options: readonly Option[], { cell, context }: Setting) {
  if (tool.job === "archive" || tool.identity || tool.dialect !== "gnu" || cell.compiler.name === "zig")
    return undefined;
  const ask = (words: readonly string[]) => inspectDriver([...tool.program, ...words], tool.cxx ? "c++" : "c", context);
  const withEffect = (...effects: Effect[]) =>
    options.filter(({ effect, via }) => !via && effects.includes(effect)).flatMap(({ words }) => words);
  for (const words of [withEffect("setup", "unknown"), withEffect("setup")].filter(({ length }) => length > 0)) {
    try {
      return await ask(words);
    } catch (thrown) {
      if (!(thrown instanceof DiagnosticError)) throw thrown;
    }
  }
  return ask([]);
}

export async function accountFor(command: Command & { tool: Tool }, setting: Setting): Promise<Account> {
  const { tool, argv, env, files = {} } = command;
  const { cell, context, portable } = setting;
  const { observer } = context;
  const responseFiles: string[] = [];
  const parse = (words: readonly string[]) =>
    parseArguments(tool.dialect, words, (path) => {
      responseFiles.push(path);
      return files[path] ?? readResponseFile(observer.read(path));
    });
  const firstOption = tool.program.findIndex((word, index) => index > 0 && /^([-@]|\/\w+(:|$))/.test(word));
  const programs = firstOption < 0 ? tool.program : tool.program.slice(0, firstOption);
  const given = parse(argv.slice(tool.program.length));
  const options = [...parse(tool.program.slice(programs.length)), ...given];
  const facts = await askDriver(tool, given, setting);
  const tracking: Tracking =
    tool.job === "archive"
      ? { command, discover: () => ({}) }
      : (tool.job === "link" ? trackLink : trackCompile)(command, options, facts, cell, observer);

  const isNative = options.some(meansThisProcessor);
  // No snapshot can tell that the folder is now on another machine.
  if (isNative) observer.distrust();
  const written = Object.entries(files).filter(([path]) => !responseFiles.includes(path));
  const values = options.map((option) => portableValue(option, setting));
  const notUnderstood = options.filter(({ effect }) => effect === "unknown" || effect === "unknown-inputs");
  const anchors = [
    ...valuesWith(options, ...LOCATIONS),
    ...(cell.compiler.name === "zig" ? programs.slice(0, 1).map(dirname) : []),
  ];
  const discover = (told: Told) => {
    const found = tracking.discover(told);
    // What the command itself writes beforehand is in its recipe.
    return { ...found, reads: found.reads?.filter((path) => !(path in files)) };
  };
  return {
    ...tracking,
    discover,
    recipe: [
      programs.map(portable),
      options.map(({ via, name }, index) => [via, name, values[index]]),
      env,
      written.map(([path, text]) => [portable(path), text.replace(/^.+$/gm, portable)]),
      tracking.command.reads?.format,
    ],
    words: options.map(({ words, value }, index) =>
      value ? words.join(" ").replace(value, () => values[index] ?? "") : words.join(" "),
    ),
    inputs: [
      ...[...responseFiles, ...valuesWith(options, "file")].filter((path) => !(path in files)),
      ...notUnderstood.flatMap(possibleFiles),
      ...(tracking.inputs ?? []),
    ],
    keyParts: {
      "the compiler": tool.identity ?? cell.compiler.identity,
      ...(facts && { "what the compiler runs": facts.identity }),
      ...(tool.job === "archive" && { "the archiver": await archiverIdentity(programs[0] ?? "", context) }),
      ...(isNative && { "the processor": processorIdentity() }),
    },
    commandLines: [tracking.command.argv],
    anchors: [...anchors, ...(cell.compiler.name === "msvc" ? [observer.root] : [])]
      .filter(isAbsolute)
      .map(plainSpelling),
    caution: chooseCaution(options, setting),
  };
}

/** Microsoft's tools also take UTF-16. */
function readResponseFile(bytes: Buffer | undefined): string | undefined {
  return bytes?.toString(bytes[0] === 0xff && bytes[1] === 0xfe ? "utf16le" : "utf8");
}
