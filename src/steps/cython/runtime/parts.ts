// The tasks that write the C of a linked runtime's parts.
import type { Task } from "../../../model/task.ts";
import type { Cython } from "../../../toolchain/python/cython.ts";
import type { CythonJob } from "../../../toolchain/python/cython-workers.ts";
import { writeStep } from "../../in-process.ts";
import { cellFolder, type Scope, taskHead } from "../../scope.ts";
import { rewriting } from "../rewrite.ts";
import { cythonWork, translationPath } from "../tasks.ts";
import { dispensable } from "./fallback.ts";
import { type PartKind, partRewrite } from "./glue.ts";
import type { Part } from "./groups.ts";

interface Description {
  readonly title: string;
  /** Time to compile, with gcc at -O3. */
  readonly guessMs: number;
  /** For a part that is not among the features of Cython's own shared module. */
  readonly source?: string;
}

const PARTS: Record<PartKind, Description> = {
  core: { title: "Cython runtime", guessMs: 1500 },
  memoryviews: { title: "Cython runtime for memoryviews", guessMs: 5000 },
  generators: {
    title: "Cython runtime for generators",
    guessMs: 700,
    source: "# cython: binding=False\ndef generate():\n    yield\n",
  },
};

/** How a part's tasks are shown and scheduled. */
export function partLabels({ kind }: Part) {
  const { title, guessMs } = PARTS[kind];
  return { name: title, subject: title, guessMs };
}

function featureOptions(kind: PartKind, parts: readonly Part[]): CythonJob["options"] {
  if (kind === "core") return { shared_utility_features_disabled: ["MemoryView"] };
  const hasCore = parts.some((part) => part.kind === "core");
  return kind === "memoryviews" && hasCore ? { shared_utility_features_enabled: ["MemoryView"] } : {};
}

/** Nothing of the project reaches the job, so the cache serves its result to every other. */
export function planPartTranslation(
  scope: Scope,
  part: Part,
  parts: readonly Part[],
): { readonly translation: Task; readonly writing: readonly Task[] } {
  const { root, cython: settings } = scope.project;
  const { kind, unit } = part;
  const text = PARTS[kind].source;
  const rendered = cellFolder(scope, "rendered");
  const source = `${rendered}/${unit.name}.pyx`;
  const writing = (text ? [text] : []).map((content) => ({
    ...taskHead(scope, "generate", unit.name),
    ...partLabels(part),
    needs: [],
    guessMs: 1,
    work: { step: writeStep(root, source, content), inputs: [], outputs: [source], keyParts: {}, cacheable: true },
  }));
  const job: CythonJob = {
    module: unit.name,
    ...(text && { source }),
    output: translationPath(scope, unit),
    includePath: [],
    directives: { language_level: 3, freethreading_compatible: true },
    options: { cplus: unit.settings.language === "c++", ...featureOptions(kind, parts) },
    globals: settings.options,
    anonymousFolders: [rendered],
  };
  const translation = {
    ...taskHead(scope, "cythonize", unit.name),
    ...partLabels(part),
    needs: writing.map(({ id }) => id),
    guessMs: 500,
    work: dispensable(
      rewriting(cythonWork(scope, scope.cython as Cython, job), root, partRewrite(kind, unit.name)),
      root,
    ),
  };
  return { translation, writing };
}
