import { availableParallelism } from "node:os";
import type { Observer } from "../../base/observer.ts";
import { markerHolds, markerVariables } from "../../config/markers.ts";
import type { Context } from "../../model/events.ts";
import type { Entry, ProbeSpec, Project } from "../../model/project.ts";
import { combineSettings, type Settings } from "../../model/settings.ts";
import { OUT } from "../../model/sources.ts";
import type { Cell } from "../../model/toolchain.ts";
import { EMPTY_PROGRAM, type Trial, tryToBuild } from "./trial.ts";

/** Decides `when` for a cell, given the probes that succeeded. */
export function markerTest(
  cell: Pick<Cell, "markers">,
  probes: readonly string[],
  observer: Observer,
): (when: Entry) => boolean {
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

function probeTrial(probe: ProbeSpec, { defaults }: Project, found: Partial<Settings>): Trial {
  const { includeDirs, libraryDirs, defineMacros } = combineSettings([defaults, found]);
  const libraries = [...probe.libraries, ...(found.libraries ?? []).map(({ text }) => text)];
  const existing = (entries: readonly Entry[]) =>
    entries.map(({ text }) => text).filter((path) => !path.startsWith(OUT));
  const links = probe.function !== undefined || libraries.length > 0;
  // Options in MSVC's spelling are the compiler's alone; gcc's, such as -pthread, are also the linker's.
  const args = probe.args.filter((arg) => !/^\/[^/]+$/.test(arg));
  return {
    text: probeProgram(probe),
    language: probe.language,
    includeDirs: existing(includeDirs),
    macros: defineMacros,
    // A made-up prototype draws a warning, which -Werror in CFLAGS must not turn into "no".
    args: [...(probe.function ? ["-w"] : []), ...(found.extraCompileArgs ?? []), ...probe.args],
    ...(links && {
      link: { libraries, libraryDirs: existing(libraryDirs), args: [...(found.extraLinkArgs ?? []), ...args] },
    }),
  };
}

/** A pkg-config package's settings, or undefined where it is not to be had. */
type FindPackage = (request: Entry, cell: Cell, context: Context) => Promise<Partial<Settings> | undefined>;

/** The macros of the probes that succeed, in their order. */
export async function runProbes(
  project: Project,
  cell: Cell,
  context: Context,
  findPackage: FindPackage,
): Promise<string[]> {
  const holds = markerTest(cell, [], context.observer);
  const answers: Promise<string[]>[] = [];
  for (const probe of project.probes.filter(({ when }) => !when || holds(when))) {
    const ask = async () => {
      const found = probe.pkgConfig ? await findPackage(probe.pkgConfig, cell, context) : {};
      return found && (await tryToBuild(probeTrial(probe, project, found), cell, context)).ok ? [probe.define] : [];
    };
    // One probe for each core at a time.
    answers.push(answers.at(-availableParallelism())?.then(ask) ?? ask());
  }
  return [...new Set((await Promise.all(answers)).flat())];
}
