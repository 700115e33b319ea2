// Finds nvcc for a cell, and asks it where its toolkit is.
import { delimiter, join, resolve } from "node:path";
import { DiagnosticError, error, type Location } from "../../base/diagnostics.ts";
import { hashValue } from "../../base/digest.ts";
import type { Observer } from "../../base/observer.ts";
import { plainSpelling, toPosix } from "../../base/paths.ts";
import { runProgram } from "../../base/process.ts";
import type { Context } from "../../model/events.ts";
import type { Cell, CudaCompiler } from "../../model/toolchain.ts";
import { requireDriver } from "../dialects/common.ts";
import { oncePerBuild, remembered } from "../remembered.ts";
import { splitWords } from "../words.ts";
import { commandIdentity, loadedLibraries, programIdentity } from "./identity.ts";

/** nvcc and its profile add these to its commands. */
const VARIABLES = [
  "NVCC_PREPEND_FLAGS",
  "NVCC_APPEND_FLAGS",
  "INCLUDES",
  "SYSTEM_INCLUDES",
  "PTXAS_FLAGS",
  "CUDAFE_FLAGS",
];
const PROGRAMS = ["nvcc", "cudafe++", "cicc", "ptxas", "fatbinary", "nvlink"];
const ARCHITECTURE = /^(\d{2,3}[af]?(-real|-virtual)?|all|all-major|native)$/;

/** NVIDIA's wheel is a build requirement, so it comes before what the machine happens to have. */
function locateNvcc({ buildPython }: Cell, observer: Observer): string | undefined {
  const inWheels = buildPython.sysPath.flatMap((folder) =>
    observer
      .list(join(folder, "nvidia"))
      .flatMap(({ name }) => (/^cu\d+$/.test(name) ? join(folder, "nvidia", name) : []))
      .sort()
      .reverse(),
  );
  const named = ["CUDA_HOME", "CUDA_PATH"].flatMap((name) => observer.env(name) || []);
  const places = [...[...inWheels, ...named].map((home) => join(home, "bin/nvcc")), "nvcc", "/usr/local/cuda/bin/nvcc"];
  for (const place of places) if (observer.which(place)) return observer.which(place);
  return undefined;
}

/** The variables of nvcc's profile, which a dry run prints, and its `version`. */
function askProfile(command: readonly string[], at: Location, context: Context): Promise<Record<string, string>> {
  const { observer, signal } = context;
  const key = [
    "nvcc's profile",
    command,
    commandIdentity(command, observer),
    ["PATH", ...VARIABLES].map((name) => observer.env(name)),
  ];
  return remembered(key, context, async () => {
    const ran = await runProgram([...command, "--dryrun", "-c", "empty.cu"], { cwd: observer.root, signal });
    signal.throwIfAborted();
    const lines = [...ran.output.matchAll(/^#\$ (\w+)=(.*?)\s*$/gm)];
    const value: Record<string, string> = Object.fromEntries(lines.map(([, name, text]) => [name, text]));
    if (!ran.ok || !value._HERE_) {
      const problem = error(`${command[0]} does not work as nvcc`, at, "Name another in CUDACXX.");
      throw new DiagnosticError({ ...problem, detail: ran.output.trim() });
    }
    value.version = (ran.output.match(/(?<=-D__CUDACC_VER_[A-Z]+__=)\d+/g) ?? []).slice(0, 3).join(".");
    return { value, witnesses: [value._HERE_], reads: [join(value._HERE_, "nvcc.profile")] };
  });
}

/** Those that exist of the folders in a variable such as `"-I/a" "-isystem" "/b"`, and of `more`. */
function foldersIn(text: string, more: readonly string[], observer: Observer): string[] {
  const words = [...text.matchAll(/"([^"]*)"|\S+/g)].map(([word, quoted]) => quoted ?? word);
  const named = words.flatMap((word) => word.replace(/^(-[IL]|-isystem|\/LIBPATH:)/, "") || []);
  const folders = [...named, ...more].map((folder) => toPosix(resolve(observer.root, folder)));
  return [...new Set(folders)].filter((folder) => observer.kind(folder) === "directory");
}

function filesMatching(pattern: RegExp, folders: readonly string[], observer: Observer): string[] {
  const inFolder = (folder: string) =>
    observer.list(folder).flatMap(({ name }) => (pattern.test(name) ? toPosix(join(folder, name)) : []));
  return folders.flatMap(inFolder).sort();
}

async function toolkitIdentity(command: readonly string[], profile: Record<string, string>, context: Context) {
  const { observer } = context;
  const { _HERE_: here = "", PATH = "", NVVMIR_LIBRARY_DIR = here, LD_LIBRARY_PATH: _, ...told } = profile;
  const searched = [here, ...PATH.split(delimiter).filter(Boolean)];
  const locate = (name: string) => searched.map((folder) => observer.which(join(folder, name)));
  // It starts each of the others through the shell.
  const programs = [...PROGRAMS.map((name) => locate(name).find(Boolean)), observer.which("/bin/sh")].filter(
    (path) => path !== undefined,
  );
  const homes = [NVVMIR_LIBRARY_DIR, ...["../nvvm/lib64", "../lib", "crt"].map((folder) => join(here, folder))];
  const libraries = [
    ...filesMatching(/^libnvvm|\.(bc|stub)$/, homes, observer),
    ...(await loadedLibraries(programs, context)),
  ];
  return [
    [here, told, VARIABLES.map((name) => observer.env(name))],
    command.map((word) => programIdentity(word, observer) ?? word),
    [...programs, ...libraries].map((path) => observer.fingerprint(path)),
  ];
}

function givenArchitectures(at: Location, observer: Observer): string[] | undefined {
  const names = (observer.env("CUDAARCHS") ?? "").split(/[;,\s]+/).filter(Boolean);
  const odd = names.find((name) => !ARCHITECTURE.test(name));
  if (odd)
    throw new DiagnosticError(error(`CUDAARCHS holds ${odd}, which is no architecture`, at, 'Write "80;90-real".'));
  return names.length > 0 ? names : undefined;
}

function assertSupported({ compiler, target }: Cell, at: Location): void {
  const hosts = target.os === "windows" ? ["msvc"] : target.os === "linux" ? ["gcc", "clang"] : [];
  if (target.native && hosts.includes(compiler.name)) return;
  const message = "CUDA is built only for this machine: with gcc or clang on Linux, or with MSVC on Windows";
  throw new DiagnosticError(error(message, at, "Choose such a --compiler, or give the extension a when."));
}

function chooseCommand(cell: Cell, at: Location, observer: Observer): string[] {
  const [given, ...args] = splitWords(observer.env("CUDACXX"), "CUDACXX");
  const nvcc = given ? observer.which(given) : locateNvcc(cell, observer);
  if (!nvcc) {
    const hint =
      'Install the CUDA toolkit, or add "nvidia-cuda-nvcc" and "nvidia-cuda-cccl" to [build-system] requires.';
    throw new DiagnosticError(
      error(given ? `CUDACXX is ${given}, which was not found` : "nvcc was not found", at, hint),
    );
  }
  // nvcc takes one program, so a launcher before it is dropped.
  const own = requireDriver(cell, true).findLast((word) => !word.startsWith("-") && observer.which(word));
  return [nvcc, ...args, "-ccbin", observer.env("CUDAHOSTCXX") || observer.env("NVCC_CCBIN") || (own as string)];
}

export function findCuda(cell: Cell, at: Location, context: Context): Promise<CudaCompiler> {
  const { observer } = context;
  const { compiler } = cell;
  return oncePerBuild(["cuda", cell.label], context, async () => {
    assertSupported(cell, at);
    const command = chooseCommand(cell, at, observer);
    const profile = await askProfile(command, at, context);
    const { _HERE_: here = "", INCLUDES = "", SYSTEM_INCLUDES = "", LIBRARIES = "" } = profile;
    const includeDirs = foldersIn(`${INCLUDES} ${SYSTEM_INCLUDES}`, [], observer);
    // Early wheels name a lib64 that they do not have.
    const libraryDirs = foldersIn(LIBRARIES, [join(here, "../lib")], observer);
    const isStubs = (folder: string) => Number(folder.endsWith("/stubs"));
    const without = (usual: readonly string[], folders: string[]) =>
      folders.filter((folder) => !usual.map(plainSpelling).includes(folder));
    const headerHomes = includeDirs.length > 0 ? includeDirs : ["/usr/include"];
    return {
      name: "nvcc",
      version: profile.version ?? "",
      command,
      identity: hashValue([compiler.identity, await toolkitIdentity(command, profile, context)]),
      // The code that nvcc writes includes these.
      ownFiles: [
        toPosix(join(here, "nvcc.profile")),
        ...filesMatching(/^(math_constants|fatbinary_section)\.h$/, headerHomes, observer),
        ...filesMatching(
          /\.h$/,
          headerHomes.map((folder) => join(folder, "crt")),
          observer,
        ),
      ],
      userFlags: splitWords(observer.env("CUDAFLAGS"), "CUDAFLAGS"),
      architectures: givenArchitectures(at, observer),
      includeDirs: without(compiler.systemIncludeDirs, includeDirs),
      libraryDirs: without(compiler.systemLibraryDirs, libraryDirs).sort((a, b) => isStubs(a) - isStubs(b)),
    };
  });
}
