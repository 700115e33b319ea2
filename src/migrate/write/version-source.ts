// Where a project keeps its version, so that the new configuration follows it there.
import type { Observer } from "../../base/observer.ts";
import { projectPath } from "../../base/paths.ts";
import type { Recording } from "../record/recording.ts";
import { tryReadText } from "./metadata.ts";
import type { TomlTable } from "./toml-text.ts";

export interface VersionSource {
  readonly file: string;
  readonly value: TomlTable;
}

/** These hold a copy of the version at most. */
const NO_SOURCE = /^(setup\.py|setup\.cfg|pyproject\.toml|PKG-INFO)$|\.egg-info\/|\.(md|rst)$/;

/** Another backend reads every file that it packs, but the version first. */
const MOST_FILES = 200;

function sourcesIn(file: string, text: string, version: string, module: string | undefined): TomlTable[] {
  if (text.trim() === version) return [{ file }];
  const names = [...text.matchAll(/^(\w*version\w*)[ \t]*[:=]/gim)].map(([, name]) => name);
  const attributes = module ? [...new Set(names)].map((name) => ({ attr: `${module}.${name}` })) : [];
  const patterns = text
    .split("\n")
    .map((line) => line.slice(0, Math.max(0, line.indexOf(version))).trimStart())
    .filter((before) => /version/i.test(before) && before.length < 80)
    .map((before) => before.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&").replace(/\s+/g, "\\s+"))
    .map((before) => ({ file, pattern: `${before}([\\w.!+-]+)` }));
  return [...attributes, ...patterns];
}

/** Likeliest first. Each is only a guess until it has been read back. */
export function versionSources(recording: Recording, observer: Observer): VersionSource[] {
  const { metadata, reads, files, scratchRoot } = recording;
  const moduleNameForFile = (file: string) =>
    files
      .find(({ source, path }) => projectPath(scratchRoot, source) === file && path.endsWith(".py"))
      ?.path.replace(/(\/__init__)?\.py$/, "")
      .replaceAll("/", ".");
  const read = [...reads.filter(({ direct }) => direct), ...reads].map(({ path }) => path).slice(0, MOST_FILES);
  return [...new Set(read)]
    .filter((file) => !NO_SOURCE.test(file))
    .flatMap((file) =>
      sourcesIn(file, tryReadText(file, observer) ?? "", metadata.version ?? "0.0.0", moduleNameForFile(file)).map(
        (value) => ({
          file,
          value,
        }),
      ),
    );
}
