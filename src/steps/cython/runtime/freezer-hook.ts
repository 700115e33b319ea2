// Tells PyInstaller of the separate runtime, whose import it cannot see inside compiled code.
import type { Metadata } from "../../../model/project.ts";
import type { WheelFile } from "../../../model/sources.ts";
import type { SeparateRuntime } from "./separate.ts";

const GROUP = "pyinstaller40";

const FIND_HOOKS = `import os


def hook_dirs():
    return [os.path.dirname(__file__)]
`;

/** A distribution can name one folder of hooks, so a project that has its own keeps that. */
export function withFreezerHook(
  metadata: Metadata,
  runtime: SeparateRuntime | undefined,
): { readonly metadata: Metadata; readonly files: readonly WheelFile[] } {
  const { entryPoints } = metadata;
  if (!runtime || entryPoints[GROUP]?.["hook-dirs"]) return { metadata, files: [] };
  const holder = `${runtime.unit.name}_hooks`;
  const file = (name: string, content: string): WheelFile => ({
    scheme: "lib",
    path: `${holder.replaceAll(".", "/")}/${name}.py`,
    content,
  });
  const hook = `hiddenimports = [${JSON.stringify(runtime.unit.name)}]\n`;
  const points = { ...entryPoints[GROUP], "hook-dirs": `${holder}:hook_dirs` };
  return {
    metadata: { ...metadata, entryPoints: { ...entryPoints, [GROUP]: points } },
    files: [file("__init__", FIND_HOOKS), ...runtime.members.map(({ name }) => file(`hook-${name}`, hook))],
  };
}
