// The `modules` and `wheel` tables, spelled out in full.

import type { Recording } from "../record/recording.ts";
import { portablePath } from "./binary-settings.ts";
import { compact, type TomlTable } from "./toml-text.ts";

function byPackage(patterns: Recording["packageData"]): TomlTable {
  const merged: Record<string, string[]> = {};
  for (const [name, globs] of Object.entries(patterns))
    merged[name || "*"] = [...(merged[name || "*"] ?? []), ...globs.map((glob) => glob.replaceAll("\\", "/"))];
  return compact(merged);
}

export function contentTables(recording: Recording): { modules: TomlTable; wheel: TomlTable } {
  const path = (given: string) => portablePath(given, recording) ?? given;
  const { "": where, ...moved } = recording.packageDir;
  const mapValues = <T>(table: Readonly<Record<string, T>>, change: (value: T) => string | string[]) =>
    Object.fromEntries(Object.entries(table).map(([key, value]) => [key, change(value)]));
  return {
    modules: {
      ...compact({ where: path(where ?? "."), "package-dir": mapValues(moved, path) }),
      packages: recording.packages.filter((name) => name !== "").map((name) => name.replaceAll("/", ".")),
      ...compact({
        "py-modules": recording.pyModules,
        data: byPackage(recording.packageData),
        "exclude-data": byPackage(recording.excludePackageData),
        "include-manifest-data": recording.includePackageData,
      }),
    },
    wheel: compact({
      scripts: recording.scripts.map(path),
      headers: recording.headers.map(path),
      data: mapValues(recording.dataFiles, (files) => files.map(path)),
    }),
  };
}
