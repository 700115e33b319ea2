// Holds what the tools opened against what the build recorded.

import { realpathSync, statSync } from "node:fs";
import { isInside, systemPath } from "../../src/base/paths.ts";
import type { Sighting } from "../../src/base/snapshot.ts";
import { BuildState } from "../../src/engine/state.ts";
import type { TaskKind } from "../../src/model/events.ts";
import type { TestProject } from "../support/project.ts";
import type { Traced } from "./trace.ts";

/** How the system starts a program, and words its messages. */
const OF_THE_SYSTEM =
  /^\/(proc|sys|dev)\/|^\/etc\/ld\.so\.|\/(locale|gconv|zoneinfo|terminfo)\/|^\/etc\/(localtime|locale\.alias)$/;

/** clang's driver reads these to choose its defaults, and those are in its identity. */
const DECIDES_DEFAULTS = /\/(os-release|lsb-release|debian_version)$|\/cuda[^/]*\/.*(cuda\.h|version\.\w+)$/;

/** Python and Cython themselves, whose versions and sources are in the key, and what their standard library opens. */
const PYTHON_CODE =
  /\.(pyc?|pth|so(\.\d+)*)$|\/(pyvenv\.cfg|python[\d.]*)$|\/Cython\/Utility\/|\/openssl[\w-]*\.cnf$|\/uname$/;

function isExcused(path: string, kind: TaskKind, root: string): boolean {
  // A generate step runs programs of the project's choice, and only its declared inputs are followed.
  if (kind === "generate") return !isInside(root, path) || path.includes("/out/");
  return (
    OF_THE_SYSTEM.test(path) ||
    (kind === "cythonize" ? PYTHON_CODE.test(path) && !isInside(root, path) : DECIDES_DEFAULTS.test(path))
  );
}

/** "task: file" for each file that is neither a recorded input nor part of a tool's identity. `dropped` is left out of the record. */
export function unaccountedFiles(
  project: TestProject,
  { tasks, snapshot, opened }: Traced,
  dropped?: RegExp,
): string[] {
  const state = new BuildState(project.path("build/pyxbuild/dev"));
  const real = (path: string) => {
    try {
      return realpathSync.native(systemPath(project.root, path));
    } catch {
      return path;
    }
  };
  // Programs are known by size and time. A small one is also read, as are specs and a library that is linked.
  const isIdentity = ([path, , digest]: Sighting) => !digest || /^(\/usr)?\/(bin\/|lib.*\.(so\.\d|spec$))/.test(path);
  const identity = new Set(snapshot.files.filter(isIdentity).map(([path]) => real(path)));
  return tasks.flatMap(({ id, kind, name }) => {
    const record = state.record(id);
    const groups = record?.groups.map((group) => state.group(group) ?? {}) ?? [];
    const names = [record?.key.parts ?? {}, ...groups].flatMap(Object.keys).filter((each) => !dropped?.test(each));
    // gcc opens a header that `__has_include` asks about, but only its presence counts.
    const asked =
      kind === "compile"
        ? groups
            .slice(0, 2)
            .flatMap(Object.keys)
            .flatMap((each) => /^\?(.*)/.exec(each)?.[1] ?? [])
        : [];
    const inputs = new Set([...names, ...asked].map((each) => real(each.replace("<build>", record?.folder ?? ""))));
    const installed = names.flatMap((each) => /^<(?:packages|standard)>(.*)/.exec(each)?.[1] ?? []);
    return [...(opened.get(id)?.read ?? [])]
      .map(real)
      .filter((path) => !inputs.has(path) && !identity.has(path) && !installed.some((rest) => path.endsWith(rest)))
      .filter((path) => !isExcused(path, kind, project.root) && !path.includes("/precompiled/"))
      .filter((path) => !statSync(path, { throwIfNoEntry: false })?.isDirectory())
      .map((path) => `${kind} ${name}: ${path.replace(`${project.root}/`, "")}`);
  });
}
