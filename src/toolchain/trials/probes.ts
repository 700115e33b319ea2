import { availableParallelism } from "node:os";
import type { Observer } from "../../base/observer.ts";
import { markerHolds, markerVariables } from "../../config/markers.ts";
import type { Context } from "../../model/events.ts";
import type { Entry, ProbeSpec, Project } from "../../model/project.ts";
import { OUT } from "../../model/sources.ts";
import type { Cell } from "../../model/toolchain.ts";
import { EMPTY_PROGRAM, type Trial, tryToBuild } from "./trial.ts";

/** Decides `when` for a cell, given the probes that succeeded. */
export function markerTest(cell: Cell, probes: readonly string[], observer: Observer): (when: Entry) => boolean {
  return ({ text }) => {
    const environment: Record<string, string> = { ...cell.markers, probes: probes.join(" ") };
    for (const name of markerVariables(text))
      if (name.startsWith("env.")) environment[name] = observer.env(name.slice("env.".length)) ?? "";
    return markerHolds(text, environment);
  };
}

/** The address goes through a volatile, so that the optimiser cannot drop the reference that the linker must resolve. */
function functionProgram(name: string, declared: boolean): string {
  const declaration = `#undef ${name}\n#ifdef __cplusplus\nextern "C"\n#endif\nchar ${name}(void);\n`;
  return `#include <limits.h>
#if defined __stub_${name} || defined __stub___${name}
#error the C library has only a stub that always fails
#endif
${declared ? "" : declaration}int main(void) {
#ifdef ${name}
  return 0;
#else
  void (*volatile address)(void) = (void (*)(void))&${name};
  return address == 0;
#endif
}
`;
}

function probeProgram(probe: ProbeSpec): string {
  const head = `${probe.header ? `#include <${probe.header}>\n` : ""}${probe.compiles ?? ""}\n`;
  if (/\bmain\s*\(/.test(head)) return head;
  return head + (probe.function ? functionProgram(probe.function, head.trim() !== "") : EMPTY_PROGRAM);
}

function probeTrial(probe: ProbeSpec, { defaults }: Project): Trial {
  const existing = (entries: readonly Entry[]) =>
    entries.map(({ text }) => text).filter((path) => !path.startsWith(OUT));
  const links = probe.function !== undefined || probe.libraries.length > 0;
  // Options in MSVC's spelling are the compiler's alone; gcc's, such as -pthread, are also the linker's.
  const args = probe.args.filter((arg) => !/^\/[^/]+$/.test(arg));
  return {
    text: probeProgram(probe),
    language: probe.language,
    includeDirs: existing(defaults.includeDirs),
    macros: defaults.defineMacros,
    // A made-up prototype draws a warning, which -Werror in CFLAGS must not turn into "no".
    args: [...(probe.function ? ["-w"] : []), ...probe.args],
    ...(links && { link: { libraries: probe.libraries, libraryDirs: existing(defaults.libraryDirs), args } }),
  };
}

/** The macros of the probes that succeed, in their order. */
export async function runProbes(project: Project, cell: Cell, context: Context): Promise<string[]> {
  const holds = markerTest(cell, [], context.observer);
  const answers: Promise<string[]>[] = [];
  for (const probe of project.probes.filter(({ when }) => !when || holds(when))) {
    const ask = async () => ((await tryToBuild(probeTrial(probe, project), cell, context)).ok ? [probe.define] : []);
    // One probe for each core at a time.
    answers.push(answers.at(-availableParallelism())?.then(ask) ?? ask());
  }
  return [...new Set((await Promise.all(answers)).flat())];
}
