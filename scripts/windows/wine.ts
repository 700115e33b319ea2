// Runs programs on the Windows test host, from Linux.
import { existsSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { execa, execaSync } from "execa";
import { toolsFolder } from "../tool-environment.ts";

export const hostFolder = join(toolsFolder, "windows");
export const driveC = join(hostFolder, "prefix/drive_c");

/** Debian's wrapper complains at every start where 32-bit Wine is absent. */
const unwrapped = (names: string[], wrapper: string) =>
  names.map((name) => `/usr/lib/wine/${name}`).find(existsSync) ?? wrapper;
export const WINE = unwrapped(["wine64"], "wine");
const SERVER = unwrapped(["wineserver64"], "wineserver");

export const WINE_VARIABLES = {
  WINEPREFIX: join(hostFolder, "prefix"),
  WINEARCH: "win64",
  WINEDEBUG: "-all",
  // Microsoft's own C runtime where a program brings it: Wine's lacks functions that NumPy calls.
  WINEDLLOVERRIDES: "mscoree,mshtml=;winemenubuilder.exe,winedbg.exe=d;ucrtbase=n,b",
  WINEPATH: String.raw`C:\Python311;C:\nodejs;C:\llvm`,
  LC_ALL: "C.UTF-8",
  DISPLAY: "",
};

export const NODE = String.raw`C:\nodejs\node.exe`;
export const PYTHON = String.raw`C:\pyxbuild\.tools\venv\Scripts\python.exe`;
export const PYXBUILD = [NODE, String.raw`C:\pyxbuild\dist\cli.js`];

/** None of this machine's own variables, which would mean other things there. pip sees only the pinned wheels. */
export function hostVariables(more: Record<string, string | undefined> = {}) {
  const { PATH, CI } = process.env;
  return {
    PATH,
    CI,
    HOME: hostFolder,
    ...WINE_VARIABLES,
    PIP_NO_INDEX: "1",
    PIP_FIND_LINKS: String.raw`C:\wheels`,
    ...more,
  };
}

let runs = 0;

/** Wine's Node cannot write to a Unix pipe, nor its Python to a Unix file, so `capture` gives them a Windows file. */
export function captured(command: readonly string[]): { argv: string[]; log: string } {
  const name = `output-${process.pid}-${runs++}.txt`;
  return { argv: [String.raw`C:\stand-ins\capture.exe`, `C:\\${name}`, ...command], log: join(driveC, name) };
}

/** Never rejects: look at `exitCode`. */
export async function onWindows(
  command: readonly string[],
  { cwd = driveC, env }: { cwd?: string; env?: Record<string, string | undefined> } = {},
): Promise<{ exitCode?: number; output: string }> {
  const { argv, log } = captured(command);
  const options = { cwd, env: hostVariables(env), extendEnv: false, stdio: "ignore", reject: false } as const;
  const { exitCode } = await execa(WINE, argv, options);
  const output = existsSync(log) ? readFileSync(log, "utf8").replaceAll("\r\n", "\n") : "Wine did not start";
  rmSync(log, { force: true });
  return { exitCode, output };
}

export function wineTool(program: "wine" | "server", ...args: string[]): void {
  const options = { env: hostVariables(), extendEnv: false, stdio: "ignore", reject: program === "wine" } as const;
  execaSync(program === "wine" ? WINE : SERVER, args, options);
}

/** Drive Z is a link to `/`, which no tool that walks this checkout should meet, so it is there only while the host runs. */
export function setDriveZ(present: boolean): void {
  const drive = join(WINE_VARIABLES.WINEPREFIX, "dosdevices/z:");
  rmSync(drive, { force: true });
  if (present) symlinkSync("/", drive);
}

/** Wine's services start now, so that they inherit no pipe of a later command and hold it open. Returns how to stop. */
export function startHost(): () => void {
  setDriveZ(true);
  wineTool("server", "--persistent");
  wineTool("wine", "wineboot");
  return () => {
    wineTool("server", "--kill");
    wineTool("server", "--wait");
    setDriveZ(false);
  };
}
