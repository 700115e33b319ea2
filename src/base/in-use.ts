// Removing and replacing files. Windows refuses while a program has one loaded, or a virus scanner has it open.
import { lstatSync, mkdirSync, readdirSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { DiagnosticError, error, errorCode } from "./diagnostics.ts";

const PATIENCE_MS = 10_000;
const SET_ASIDE = /^\.pyxbuild-[0-9a-z]+\.old$/;

const isRefusal = (thrown: unknown) =>
  process.platform === "win32" && /^(EPERM|EBUSY|EACCES|ENOTEMPTY)$/.test(errorCode(thrown) ?? "");

export const isSetAsideName = (name: string) => SET_ASIDE.test(name);

function succeeds(step: () => void): boolean {
  try {
    step();
    return true;
  } catch {
    return false;
  }
}

/** Removes those that no program holds any longer. */
export function sweepSetAside(folder: string): void {
  succeeds(() => {
    for (const name of readdirSync(folder).filter(isSetAsideName)) succeeds(() => rmSync(join(folder, name)));
  });
}

/** A loaded module cannot be deleted, but can be moved on its own volume: out of sight if possible, else to `beside`. */
function setAside(path: string, beside: string): void {
  const name = `.pyxbuild-${Math.random().toString(36).slice(2)}.old`;
  [join(tmpdir(), "pyxbuild-in-use"), beside].some((folder) =>
    succeeds(() => {
      mkdirSync(folder, { recursive: true });
      sweepSetAside(folder);
      renameSync(path, join(folder, name));
    }),
  );
}

/** Tries `step` until Windows allows it, calling `makeWay` after each refusal. */
export function patiently<T>(path: string, step: () => T, makeWay = () => {}): T {
  for (let [waitedMs, pauseMs] = [0, 0]; ; pauseMs = Math.min(2 * pauseMs + 5, 500)) {
    try {
      return step();
    } catch (thrown) {
      if (!isRefusal(thrown)) throw thrown;
      if (waitedMs > PATIENCE_MS) {
        const message = `${path} is in use or protected (${errorCode(thrown)})`;
        const hint = "Close the program that has it open, or check its permissions, then try again.";
        throw new DiagnosticError(error(message, undefined, hint), 1);
      }
      makeWay();
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pauseMs);
      waitedMs += pauseMs;
    }
  }
}

/** The file or the whole folder, if it is there. */
export function remove(path: string, options: { recursive?: boolean } = {}): void {
  const clear = (entry: string): void => {
    const remains = !succeeds(() => rmSync(entry, { ...options, force: true }));
    if (!remains) return;
    succeeds(() => {
      if (!lstatSync(entry).isDirectory()) setAside(entry, dirname(path));
      else if (options.recursive) for (const name of readdirSync(entry)) clear(join(entry, name));
    });
  };
  patiently(
    path,
    () => rmSync(path, { ...options, force: true }),
    () => clear(path),
  );
}

/** Renames `from` over whatever file is at `path`. */
export function moveOver(from: string, path: string): void {
  // Only a loaded binary stays held for long; for any other file, readers should see no gap.
  const isBinary = /\.(pyd|dll|exe)$/i.test(path);
  patiently(
    path,
    () => renameSync(from, path),
    () => isBinary && setAside(path, dirname(path)),
  );
}
