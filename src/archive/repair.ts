// Making a wheel need no library from outside it.
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { basename, delimiter, dirname, join, posix, resolve } from "node:path";
import { DiagnosticError, error } from "../base/diagnostics.ts";
import { moveOver, remove } from "../base/in-use.ts";
import { pythonScript } from "../base/paths.ts";
import { PATH_PREFIX, runProgram } from "../base/process.ts";
import { readBinary } from "../binary/read.ts";
import type { Context } from "../model/events.ts";
import type { BuildOptions } from "../model/options.ts";
import type { Outcome } from "../model/task.ts";
import type { Cell, Target } from "../model/toolchain.ts";
import { provision } from "../toolchain/python/provision.ts";
import { REPAIR_TOOLS, type RepairTool, SYSTEM_LIBRARIES } from "./repair-tools.ts";
import type { WheelBinary } from "./tags.ts";

/** 1980, where the zip format's time begins. */
const FIRST_ZIP_TIME = "315532800";

const LOADER_CACHE = "/etc/ld.so.cache";

export interface Unrepaired {
  /** Absolute, and alone in its folder. */
  readonly path: string;
  readonly binaries: readonly WheelBinary[];
  /** The paths of all its files. */
  readonly members: readonly string[];
  /** Searched besides the system's folders. */
  readonly libraryDirs: readonly string[];
}

type Repaired = Pick<Outcome, "reads" | "looks" | "variables"> & {
  readonly path: string;
  /** The names of the libraries that were added. */
  readonly bundled: readonly string[];
};

const refuse = (message: string, hint: string) => new DiagnosticError(error(message, undefined, hint), 1);

/** Undefined if the wheel needs nothing from outside. Throws if no tool can give it what it needs. */
function chooseTool({ path, binaries, members }: Unrepaired, { os }: Target, { observer }: Context) {
  const tool = REPAIR_TOOLS[os];
  // A wheel with a manylinux or musllinux tag needs nothing.
  if (os === "linux") return /-linux_\w+\.whl$/.test(path) ? tool : undefined;
  const shipped = new Set(members.map((member) => posix.basename(member).toLowerCase()));
  const isShipped = (name: string) => !name.startsWith("/") && shipped.has(posix.basename(name).toLowerCase());
  const needy = binaries.flatMap(({ path: file, installPath, role }) => {
    const outside = readBinary(file).needed.filter((name) => !SYSTEM_LIBRARIES[os].test(name) && !isShipped(name));
    return outside.length > 0 ? { role, need: `${installPath} needs ${outside.join(", ")}` } : [];
  });
  const [first] = needy;
  if (!first) return undefined;
  if (!tool) throw refuse(`${first.need}, and no tool bundles libraries for this system`, "Build without --repair.");
  const program = os === "windows" && needy.find(({ role }) => role === "program");
  if (program)
    throw refuse(`${program.need}, and delvewheel makes only modules find what it bundles`, "Link it statically.");
  const lacking = tool.programs?.filter((name) => !observer.which(name)) ?? [];
  if (lacking.length > 0) {
    const hint = "Repair on macOS, with Xcode's command line tools; or build without --repair.";
    throw refuse(
      `${first.need}, and to bundle that ${tool.name} runs ${lacking.join(", ")}, which is not on PATH`,
      hint,
    );
  }
  return tool;
}

function toolVariables(tool: RepairTool, wheel: Unrepaired, cell: Cell, { observer }: Context) {
  const libraryDirs = wheel.libraryDirs.map((folder) => resolve(observer.root, folder));
  const searched = [...tool.folders(libraryDirs, cell), ...tool.searches.map((name) => observer.env(name))];
  const folders = searched.filter(Boolean).flatMap((list = "") => list.split(delimiter));
  return {
    [tool.searches[0]]: folders.map((folder) => resolve(observer.root, folder)).join(delimiter),
    SOURCE_DATE_EPOCH: observer.env("SOURCE_DATE_EPOCH") || FIRST_ZIP_TIME,
  };
}

/** Replaces the wheel with one that holds the outside libraries that it needs, or throws. */
export async function repairWheel(
  wheel: Unrepaired,
  cell: Cell,
  options: Pick<BuildOptions, "offline">,
  context: Context,
): Promise<Repaired> {
  const { path } = wheel;
  const { observer, signal } = context;
  const tool = chooseTool(wheel, cell.target, context);
  if (!tool) return { path, bundled: [] };

  // Isolated, so that the programs that come with it are beside the Python.
  const { executable } = await provision(cell.buildPython, tool.requirements, { ...options, isolated: true }, context);
  const folder = dirname(path);
  const [scratch, made, report] = [
    join(folder, "scratch"),
    join(folder, "scratch/wheel"),
    join(folder, "touched.json"),
  ];
  const env = { ...toolVariables(tool, wheel, cell, context), [PATH_PREFIX]: dirname(executable), TMPDIR: scratch };
  mkdirSync(made, { recursive: true });
  // delvewheel writes its arguments into the wheel, so they name no folder of this machine.
  const args = [...tool.command, "--wheel-dir", "scratch/wheel", basename(path)];
  const result = await runProgram([executable, "-I", pythonScript("watched_repair.py"), report, ...args], {
    cwd: folder,
    env,
    signal,
  });
  signal.throwIfAborted();
  const [name] = readdirSync(made);
  if (!result.ok || !name) {
    const hint = `If it could not find a library, add that library's folder to library-dirs or ${tool.searches.at(-1)}.`;
    throw new DiagnosticError(
      { ...error(`${tool.name} could not repair ${basename(path)}`, undefined, hint), detail: result.output },
      1,
    );
  }
  const { reads, looks, bundled }: Record<"reads" | "looks" | "bundled", string[]> = JSON.parse(
    readFileSync(report, "utf8"),
  );
  remove(path);
  moveOver(join(made, name), join(folder, name));
  remove(scratch, { recursive: true });
  // The loader's cache stands for a file added to ld.so.conf.d, which is no file read and no name sought.
  const loader = cell.target.os === "linux" && observer.kind(LOADER_CACHE) === "file" ? [LOADER_CACHE] : [];
  return {
    path: join(folder, name),
    reads: [...reads, ...loader],
    looks,
    bundled,
    variables: [...tool.searches, ...tool.variables],
  };
}
