import { resolved } from "../sources/resolve.ts";
import { told } from "../support/diagnostics.ts";
import type { Files } from "../support/project.ts";
import { projectWith, type TestProject } from "../support/project.ts";

const ALWAYS = ["MANIFEST.in", "README", "pyproject.toml"];

export function ruled(rules: string | Uint8Array, files: Files, config = "[tool.pyxbuild.modules]\npackages = []\n") {
  return projectWith(config, { README: "", "MANIFEST.in": rules, ...files });
}

export async function listing(project: TestProject) {
  const { manifest, diagnostics, context } = await resolved(project);
  const { files, history: stepsOf, entries } = await manifest({ prune: [project.path("out")] });
  const extra = files.filter((path) => !ALWAYS.includes(path)).join(" ");
  return { extra, warnings: diagnostics.map(told), stepsOf, entries, observer: context.observer };
}
