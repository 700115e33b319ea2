// An sdist that starts above the project. It keeps the folders as they are, so that every relative path still holds,
// and its top points installers to the project.
import { posix, relative } from "node:path";
import { stringify } from "smol-toml";
import { coreMetadata } from "../archive/metadata.ts";
import { toPosix } from "../base/paths.ts";
import { POINTER_TABLE, PYPROJECT } from "../config/root.ts";
import type { Project } from "../model/project.ts";
import type { ArchiveFile } from "../model/sources.ts";
import { sdistRoot } from "../sources/manifest/above.ts";
import { PKG_INFO } from "../sources/pruned.ts";

/** `files` have their paths from the project. */
export function fromSdistRoot(project: Project, files: readonly ArchiveFile[]): ArchiveFile[] {
  const { metadata, backend, buildRequires } = project;
  const folder = toPosix(relative(sdistRoot(project), project.root));
  const pointer = stringify({
    "build-system": {
      requires: buildRequires.map(({ text }) => text),
      ...(backend.name && { "build-backend": backend.name }),
      ...(backend.folders.length > 0 && {
        "backend-path": backend.folders.map(({ text }) => posix.join(folder, text)),
      }),
    },
    tool: { [POINTER_TABLE]: { project: folder } },
  });
  const moved = [...files, { path: PKG_INFO, content: coreMetadata(metadata) }].map((file) => ({
    ...file,
    path: posix.join(folder, file.path),
  }));
  // The metadata names the licence files from the sdist's top.
  const licences = metadata.licenseFiles.map((path) => ({ path, source: path }));
  const taken = new Set(licences.map(({ path }) => path));
  return [...moved.filter(({ path }) => !taken.has(path)), ...licences, { path: PYPROJECT, content: pointer }];
}
