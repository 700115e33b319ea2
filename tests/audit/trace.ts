// What the tools of each task opened, as strace saw it.
import { readFileSync } from "node:fs";
import { isAbsolute, join } from "node:path";
import { execa } from "execa";
import { expect } from "vitest";
import type { Snapshot } from "../../src/base/snapshot.ts";
import type { BuildResult } from "../../src/model/events.ts";
import type { BuildOptions } from "../../src/model/options.ts";
import { repository, scratchFolder, type TestProject } from "../support/project.ts";

export interface Opened {
  /** Real paths of the files that it read or ran, less those that it had written itself. */
  readonly read: Set<string>;
  readonly inVain: Set<string>;
}

export type Traced = Pick<BuildResult, "tasks"> & { snapshot: Snapshot; opened: Map<string, Opened> };

const MARK = "/pyxbuild-audit/";
const decoded = (hex = "") => Buffer.from(hex.replaceAll("\\x", ""), "hex").toString();

function parseTrace(text: string, root: string): Map<string, Opened> {
  const calls = [...text.matchAll(/^(\d+) +(\w+)\((.*)\) += (-?\d+)(?:<(.*?)>| (\w+))?/gm)].map(
    ([, pid = "", name = "", args = "", result = "", real, failure]) => {
      const path = decoded(/"(.*?)"/.exec(args)?.[1]);
      const folder = decoded(/^\w+<(.*?)>/.exec(args)?.[1]) || root;
      return {
        pid,
        name,
        args,
        result,
        failure,
        real: decoded(real),
        path: isAbsolute(path) ? path : `${folder}/${path}`,
      };
    },
  );
  const parents = new Map(calls.filter(({ name }) => /clone|fork/.test(name)).map(({ pid, result }) => [result, pid]));
  const programs = new Map(
    calls.filter(({ name, failure }) => name === "execve" && !failure).map(({ pid, path }) => [pid, path]),
  );
  const programOf = (pid?: string): string | undefined => pid && (programs.get(pid) ?? programOf(parents.get(pid)));

  const tasks = new Map<string, Opened>();
  const written = new Set<string>();
  let current: Opened | undefined;
  for (const { pid, name, args, path, real, failure } of calls.filter(({ name }) => /open|execve/.test(name))) {
    if (path.startsWith(MARK)) {
      current = path === MARK ? undefined : { read: new Set(), inVain: new Set() };
      if (current) tasks.set(decodeURIComponent(path.slice(MARK.length)), current);
      written.clear();
    } else if (/O_CREAT|O_WRONLY/.test(args)) written.add(real);
    else if (programOf(pid) === process.execPath || args.includes("O_DIRECTORY")) continue;
    else if (failure === "ENOENT" && name !== "execve") current?.inVain.add(path);
    else if (!failure && !written.has(real)) current?.read.add(real || path);
  }
  return tasks;
}

export async function traceBuild(project: TestProject, options: Partial<BuildOptions> = {}): Promise<Traced> {
  const [trace, report] = ["trace", "report"].map((name) => join(scratchFolder(), name)) as [string, string];
  const calls = "trace=?open,openat,execve,clone,?clone3,?fork,?vfork";
  const strace = [
    "-f",
    "-qq",
    "-y",
    "-xx",
    "--seccomp-bpf",
    "-e",
    calls,
    "-e",
    "status=successful,failed",
    "-o",
    trace,
  ];
  const script = [join(repository, "tests/audit/marked-build.mjs"), join(repository, "dist/lib/index.mjs")];
  await execa("strace", [...strace, process.execPath, ...script, report, JSON.stringify(options)], {
    cwd: project.root,
    env: project.env,
  });
  const { exitCode, diagnostics, ...built } = JSON.parse(readFileSync(report, "utf8"));
  expect(exitCode, JSON.stringify(diagnostics)).toBe(0);
  return { ...built, opened: parseTrace(readFileSync(trace, "latin1"), project.root) };
}
