import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { isSetAsideName, moveOver, remove, sweepSetAside } from "./in-use.ts";

const PARTIAL_NAME = /^\.pyxbuild-(\d+)-[0-9a-z]+\.partial$/;

/** A name beside `path` to write under until the content is whole. Creates the folder. */
export function partialPath(path: string): string {
  mkdirSync(dirname(path), { recursive: true });
  return join(dirname(path), `.pyxbuild-${process.pid}-${Math.random().toString(36).slice(2)}.partial`);
}

export function isPartialName(name: string): boolean {
  return PARTIAL_NAME.test(name) || isSetAsideName(name);
}

/** Readers see the old file or the new one; a process that has the old one mapped keeps it. */
export function replaceFile(path: string, write: (partial: string) => void): void {
  const partial = partialPath(path);
  try {
    write(partial);
    moveOver(partial, path);
  } catch (thrown) {
    remove(partial);
    throw thrown;
  }
}

export function writeAtomically(path: string, content: string | Uint8Array): void {
  replaceFile(path, (partial) => writeFileSync(partial, content));
}

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (thrown) {
    return (thrown as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** Removes what a killed build left half written in `folder`, and what was set aside there. */
export function sweepPartials(folder: string): void {
  let names: string[];
  try {
    names = readdirSync(folder);
  } catch {
    return;
  }
  if (names.some(isSetAsideName)) sweepSetAside(folder);
  for (const name of names) {
    const writer = PARTIAL_NAME.exec(name)?.[1];
    if (writer && !isRunning(Number(writer))) remove(join(folder, name), { recursive: true });
  }
}
