// The Pythons that Windows' registry lists (PEP 514).
import { mkdtempSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, win32 } from "node:path";
import { remove } from "../../base/in-use.ts";
import { runProgram, windowsProgram } from "../../base/process.ts";

/** In the order of preference, each with the view of the registry to read it in. */
const PLACES = [["HKCU"], ["HKLM", "/reg:64"], ["HKLM", "/reg:32"]];

/** The interpreters in a `.reg` file, the newest first. */
function registeredPaths(text: string): string[] {
  const keys = text.split(/^(?=\[)/m).flatMap((values) => {
    const tag = /^\[.*\\Python\\(?!PyLauncher\\)[^\\]+\\([^\\]+)\\InstallPath\]/i.exec(values)?.[1];
    return tag ? { tag, values } : [];
  });
  keys.sort((a, b) => b.tag.localeCompare(a.tag, "en", { numeric: true }));
  return keys.flatMap(({ values }) => {
    const value = (name: string) => new RegExp(`^${name}="(.*)"`, "im").exec(values)?.[1]?.replace(/\\(.)/g, "$1");
    const folder = value("@");
    return value('"ExecutablePath"') ?? (folder ? win32.join(folder, "python.exe") : []);
  });
}

/** Exported to files, since what `reg query` prints loses whatever the console's code page lacks. */
export async function registeredPythons(signal: AbortSignal): Promise<string[]> {
  const folder = mkdtempSync(join(tmpdir(), "pyxbuild-registry-"));
  const read = async ([hive, ...view]: string[], index: number) => {
    const file = join(folder, `${index}.reg`);
    const { ok } = await runProgram(
      [windowsProgram("reg.exe"), "export", `${hive}\\Software\\Python`, file, "/y", ...view],
      { signal },
    );
    return ok ? registeredPaths(readFileSync(file, "utf16le")) : [];
  };
  try {
    return (await Promise.all(PLACES.map(read))).flat();
  } finally {
    remove(folder, { recursive: true });
  }
}
