// Makes a Windows machine in .tools/windows: Wine, with a Windows Node and CPythons, and stand-ins for Microsoft's tools.

import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { execa } from "execa";
import { hashFile, hashValue } from "../../src/base/digest.ts";
import { expandGlob } from "../../src/base/glob.ts";
import { Observer } from "../../src/base/observer.ts";
import { ensureTools } from "../tool-environment.ts";
import { CONDA_PACKAGES } from "./pins.ts";
import { installStandIns } from "./stand-ins.ts";
import { driveC, hostFolder, onWindows, PYTHON, setDriveZ, startHost, wineTool } from "./wine.ts";

const repository = fileURLToPath(new URL("../..", import.meta.url));
const here = join(repository, "scripts/windows");
const checkout = join(driveC, "pyxbuild");

/** Does `work` unless it was last done from these same files. */
async function stage(name: string, sources: string[], work: () => Promise<void>): Promise<void> {
  const receipt = join(hostFolder, `${name}.receipt`);
  const digest = hashValue([repository, sources.map((path) => hashFile(join(here, path)))]);
  if (existsSync(receipt) && readFileSync(receipt, "utf8") === digest) return;
  console.error(`Setting up the Windows host: ${name}`);
  rmSync(receipt, { force: true });
  await work();
  writeFileSync(receipt, digest);
}

/** Laid out as python.org's installer would, and not as a conda environment. */
async function installFromConda(name: string, pins: Record<string, string>): Promise<void> {
  const folder = join(driveC, name);
  const channel = ["--platform", "win-64", "--override-channels", "--channel", "conda-forge"];
  const options = ["--yes", "--no-deps", "--always-copy", "--prefix", folder];
  await execa("micromamba", ["create", ...options, ...channel, ...Object.keys(pins)]);
  for (const [spec, sha256] of Object.entries(pins)) {
    // micromamba has checked the archive against the hash that it records.
    const record = JSON.parse(readFileSync(join(folder, "conda-meta", `${spec.replaceAll("=", "-")}.json`), "utf8"));
    if (record.sha256 !== sha256) throw new Error(`${spec} does not have the pinned SHA-256`);
  }
  const libraries = join(folder, "Library/bin");
  for (const file of existsSync(libraries) ? readdirSync(libraries) : [])
    if (file.endsWith(".dll") && !existsSync(join(folder, file))) cpSync(join(libraries, file), join(folder, file));
  // It calls a function that Wine lacks. Python does without it.
  for (const file of expandGlob("DLLs/_wmi*.pyd", new Observer(folder))) rmSync(join(folder, file));
  // micromamba adds a pip unasked, and puts it in `lib` and `bin` as on Unix.
  for (const part of ["conda-meta", "Library", "lib", "bin"])
    rmSync(join(folder, part), { recursive: true, force: true });
}

async function createMachine(): Promise<void> {
  rmSync(hostFolder, { recursive: true, force: true });
  mkdirSync(hostFolder, { recursive: true });
  wineTool("wine", "wineboot", "--init");
  wineTool("wine", "winecfg", "-v", "win10");
  wineTool("server", "--wait");
  setDriveZ(false);
  // Wine links the user's folders to the home folder.
  await execa("find", [join(driveC, "users"), "-type", "l", "-delete"]);
  for (const [name, pins] of Object.entries(CONDA_PACKAGES)) await installFromConda(name, pins);
}

async function mustRun(command: string[], env?: Record<string, string>): Promise<void> {
  const { exitCode, output } = await onWindows(command, { env });
  if (exitCode !== 0) throw new Error(`${command.join(" ")} failed on the Windows host:\n${output}`);
}

async function downloadWheels(): Promise<void> {
  const wheels = join(driveC, "wheels");
  rmSync(wheels, { recursive: true, force: true });
  const forWindows = ["--platform", "win_amd64", "--python-version", "3.11", "--only-binary", ":all:"];
  const pinned = ["--no-deps", "--require-hashes", "--requirement", join(here, "wheels.txt")];
  await execa(ensureTools(), ["-m", "pip", "download", ...forWindows, ...pinned, "--dest", wheels]);
}

async function createEnvironment(): Promise<void> {
  const names = readdirSync(join(driveC, "wheels")).filter((name) => !name.startsWith("ziglang"));
  const paths = names.map((name) => `C:\\wheels\\${name}`);
  await mustRun(["python", "-m", "venv", "--clear", "--without-pip", String.raw`C:\pyxbuild\.tools\venv`]);
  await mustRun([PYTHON, "-m", "pip", "install", "--quiet", "--no-compile", "--ignore-installed", ...paths], {
    PYTHONPATH: paths.find((path) => path.includes("pip-")) as string,
  });
}

/** The lock file pins the Windows builds of the test runner's own programs too. */
async function installNodeModules(): Promise<void> {
  for (const name of ["package.json", "package-lock.json", ".npmrc"])
    cpSync(join(repository, name), join(checkout, name));
  await execa("npm", ["ci", "--os=win32", "--cpu=x64", "--ignore-scripts"], { cwd: checkout });
}

function copyCheckout(): void {
  const made = ["node_modules", ".tools"];
  for (const name of readdirSync(checkout).filter((entry) => !made.includes(entry)))
    rmSync(join(checkout, name), { recursive: true });
  for (const name of readdirSync(repository).filter((entry) => !/^(\.(?!github)|build$|node_modules$)/.test(entry)))
    cpSync(join(repository, name), join(checkout, name), { recursive: true });
}

/** Starts the host, with this checkout as C:\pyxbuild. Returns how to stop it. */
export async function openHost(): Promise<() => void> {
  await stage("machine", ["pins.ts"], createMachine);
  await stage("wheels", ["wheels.txt"], downloadWheels);
  await stage("node-modules", ["../../package-lock.json"], installNodeModules);
  const standIns = readdirSync(join(here, "stand-ins")).filter((name) => name.includes("."));
  const sources = ["wheels.txt", "stand-ins.ts", ...standIns.map((name) => `stand-ins/${name}`)];
  await stage("stand-ins", sources, installStandIns);
  const stop = startHost();
  try {
    await stage("environment", ["wheels.txt"], createEnvironment);
    copyCheckout();
  } catch (thrown) {
    stop();
    throw thrown;
  }
  return stop;
}
