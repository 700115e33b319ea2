// Writes the version files into the project before its sources are looked at, since any of them may need one.
import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { writeAtomically } from "../base/atomic.ts";
import type { Observer } from "../base/observer.ts";
import type { Project } from "../model/project.ts";

export function writeVersionFiles({ root, versionFiles }: Project, observer: Observer): void {
  for (const { path, content } of versionFiles.filter(({ inSource }) => inSource)) {
    const file = resolve(root, path);
    if (!existsSync(file) || readFileSync(file, "utf8") !== content) {
      writeAtomically(file, content);
      observer.forget(file);
    }
    observer.digest(file);
  }
}
