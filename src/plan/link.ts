import type { Product, Task } from "../model/task.ts";
import { compilerTools, filesMentioned } from "./arguments.ts";
import { type CompiledUnit, folderOf, type Scope, taskHead, textsOf } from "./scope.ts";

/** Every file that `-lNAME` could mean: one that appears, changes or goes calls for a new link. */
function libraryInputs({ cell, dialect }: Scope, unit: CompiledUnit): string[] {
  const args = [...cell.userFlags.link, ...unit.settings.extraLinkArgs];
  const inArgs = (option: string) => args.filter((arg) => arg.startsWith(option)).map((arg) => arg.slice(2));
  const folders = [...textsOf(unit.settings.libraryDirs), ...inArgs("-L"), ...cell.compiler.systemLibraryDirs];
  const files = [...textsOf(unit.settings.libraries), ...inArgs("-l")].flatMap((name) =>
    dialect.libraryCandidates(name),
  );
  return [...folders.flatMap((folder) => files.map((file) => `${folder}/${file}`)), ...filesMentioned(args)];
}

function planLink(scope: Scope, unit: CompiledUnit): { task: Task; product: Product } {
  const { settings, kind, name, objects } = unit;
  const installPath = name.replaceAll(".", "/") + scope.cell.suffix;
  const output = `${folderOf(scope, "lib")}/${installPath}`;
  const inputs = [...objects.map(({ path }) => path), ...textsOf(settings.extraObjects)];
  const commands = scope.dialect.link({
    kind,
    output,
    inputs,
    cxx: settings.language === "c++" || objects.some(({ cxx }) => cxx),
    libraries: textsOf(settings.libraries),
    libraryDirs: textsOf(settings.libraryDirs),
    runtimeLibraryDirs: settings.runtimeLibraryDirs,
    relativeRuntimeDirs: [],
    exportAll: settings.visibility === "all",
    embedsPython: false,
    args: settings.extraLinkArgs,
  });
  const task: Task = {
    ...taskHead(scope, "link", name, unit),
    needs: [...unit.needs, ...objects.map((object) => object.task)],
    guessMs: 50,
    work: {
      action: { type: "commands", commands },
      inputs: [...inputs, ...libraryInputs(scope, unit)],
      outputs: [output],
      tools: compilerTools(scope, settings.extraLinkArgs),
      cacheable: true,
    },
  };
  return { task, product: { path: output, installPath, task: task.id, binary: { kind, name } } };
}

export function planLinks(scope: Scope, units: readonly CompiledUnit[]): { tasks: Task[]; products: Product[] } {
  const links = units.map((unit) => planLink(scope, unit));
  return { tasks: links.map(({ task }) => task), products: links.map(({ product }) => product) };
}
