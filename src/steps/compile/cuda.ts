// Compiling CUDA, and linking the device code of a unit whose files call one another's.
import { posix } from "node:path";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import type { Step } from "../../model/task.ts";
import type { CudaCompiler } from "../../model/toolchain.ts";
import { type CudaRequest, isRelocatable, nvccCompile, nvccDeviceLink } from "../../toolchain/dialects/nvcc.ts";
import { programsStep, toolStep } from "../commands.ts";
import { type PlannedUnit, type Scope, taskHead } from "../scope.ts";
import { compileHead, compileWork, type PlannedObject, type SourceToCompile, usesOpenmp } from "./source.ts";

function requestFor({ project, cell }: Scope, cuda: CudaCompiler, { unit, request }: SourceToCompile): CudaRequest {
  const architectures = [...new Set(cuda.architectures ?? unit.settings.cudaArchitectures)];
  const general = architectures.find((name) => /^[a-z]/.test(name));
  if (general && architectures.length > 1) {
    const message = `${unit.name} has the CUDA architecture "${general}" beside others`;
    throw new DiagnosticError(error(message, unit.at, "Keep it alone, or list numbers only."));
  }
  const openmp = cell.compiler.name === "msvc" ? "/openmp" : "-fopenmp";
  return {
    ...request,
    architectures,
    root: project.root,
    // nvcc's intermediate files lie beside the object, and are named after the source alone.
    object: `${request.object.replace(/\.\w+$/, "")}/${posix.basename(request.object)}`,
    // The export list hides the rest, and an init function need not be marked.
    hideSymbols: request.hideSymbols && unit.kind === "shared",
    args: [...(usesOpenmp(unit) ? [`-Xcompiler=${openmp}`] : []), ...request.args],
  };
}

function unlessForThisGpu(step: Step): Step {
  const isNative = step.commandLines.flat().some((word) => /(^|arch(itecture)?=)native$/.test(word));
  const caution = { serves: "nothing", because: "native stands for the GPUs that are installed" } as const;
  return isNative ? { ...step, open: async (portable) => ({ ...(await step.open(portable)), caution }) } : step;
}

function planCompile(scope: Scope, cuda: CudaCompiler, source: SourceToCompile, request: CudaRequest): PlannedObject {
  const { unit, needs } = source;
  const command = nvccCompile(scope.cell, cuda, request);
  const step = unlessForThisGpu(toolStep(scope, command));
  const work = { ...compileWork(scope, { unit, request }, cuda.ownFiles), step };
  const task = { ...compileHead(scope, source), name: request.source, needs, guessMs: 5000, work };
  const object = { path: request.object, task: task.id, cxx: true };
  return { unit, task, object, listed: { source: request.source, command } };
}

function planDeviceLink(
  scope: Scope,
  cuda: CudaCompiler,
  like: CudaRequest,
  compiles: readonly PlannedObject[],
  unit: PlannedUnit,
): PlannedObject {
  const path = `${posix.dirname(posix.dirname(like.object))}/device-code${scope.dialect.objectSuffix}`;
  const inputs = compiles.map(({ object }) => object.path);
  const command = nvccDeviceLink(scope.cell, cuda, { ...like, object: path }, inputs);
  const runtime = cuda.libraryDirs.flatMap((folder) =>
    scope.dialect.libraryCandidates("cudadevrt").map((file) => `${folder}/${file}`),
  );
  const task = {
    ...taskHead(scope, "link", `device code of ${unit.name}`, unit),
    needs: compiles.map((compile) => compile.task.id),
    guessMs: 500,
    work: {
      step: unlessForThisGpu(programsStep(scope, [command])),
      inputs: [...inputs, ...runtime],
      outputs: [path],
      keyParts: { "the compiler": cuda.identity },
      cacheable: true,
      // It holds a temporary file's name.
      varies: true,
    },
  };
  return { unit, task, object: { path, task: task.id, cxx: true } };
}

export function planCuda(
  scope: Scope,
  units: readonly PlannedUnit[],
  sources: readonly SourceToCompile[],
): PlannedObject[] {
  const { cuda } = scope.cell;
  if (!cuda) return [];
  return units.flatMap((unit) => {
    const own = sources
      .filter((source) => source.unit === unit)
      .map((source) => ({ source, request: requestFor(scope, cuda, source) }));
    const compiles = own.map(({ source, request }) => planCompile(scope, cuda, source, request));
    const like = own[0]?.request;
    if (!like || !isRelocatable([...cuda.userFlags, ...like.args])) return compiles;
    return [...compiles, planDeviceLink(scope, cuda, like, compiles, unit)];
  });
}
