// The `[build-system]` table.

import { parseRequirement } from "../../config/requirements.ts";
import { BACKEND_FOLDER, BACKEND_MODULE } from "../../sources/backend.ts";
import type { TomlTable } from "./toml-text.ts";

/** Whatever takes a version from git. */
export const GIT_VERSIONING =
  /^(setuptools-scm|setuptools-git-versioning|versioneer|versioningit|hatch-vcs|(poetry|uv)-dynamic-versioning)/;

/** pyxbuild does their job. */
const REPLACED =
  /^((setuptools|versioneer|meson|poetry|hatch|pdm|flit)(-.*)?|hatchling|wheel|versioningit|pkgconfig|pyxbuild(-backend)?)$/;

/** `needed` are added where `declared` has no requirement of that name. */
export function buildSystemTable(declared: readonly string[], needed: readonly string[]): TomlTable {
  const requirementName = (text: string) => parseRequirement(text).name;
  const all = [...declared];
  for (const text of needed) if (!all.some((other) => requirementName(other) === requirementName(text))) all.push(text);
  return {
    requires: all.filter((text) => !REPLACED.test(requirementName(text))),
    "build-backend": BACKEND_MODULE,
    "backend-path": [BACKEND_FOLDER],
  };
}
