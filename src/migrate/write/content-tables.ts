// The `modules` and `wheel` tables, spelled out in full.

import { portablePath, type Recording } from "../record/recording.ts";
import { compact, type TomlTable } from "./toml-text.ts";

function byPackage(tables: readonly Recording["packageData"][]): TomlTable {
  const merged: Record<string, string[]> = {};
  for (const [name, globs] of tables.flatMap(Object.entries<readonly string[]>))
    merged[name || "*"] = [
      ...new Set([...(merged[name || "*"] ?? []), ...globs.map((glob) => glob.replaceAll("\\", "/"))]),
    ];
  return compact(merged);
}

/** A wheel has the same files everywhere, so it gets those of every recording. The first is this machine's. */
export function contentTables(recordings: readonly Recording[]): { modules: TomlTable; wheel: TomlTable } {
  const recording = recordings[0] as Recording;
  const everyOne = (key: "packages" | "pyModules" | "scripts" | "headers") => [
    ...new Set(recordings.flatMap((one) => one[key])),
  ];
  const path = (given: string) => portablePath(given, recording) ?? given;
  const { "": where, ...moved } = recording.packageDir;
  const mapValues = <T>(table: Readonly<Record<string, T>>, change: (value: T) => string | string[]) =>
    Object.fromEntries(Object.entries(table).map(([key, value]) => [key, change(value)]));
  return {
    modules: {
      ...compact({ where: path(where ?? "."), "package-dir": mapValues(moved, path) }),
      packages: everyOne("packages")
        .filter((name) => name !== "")
        .map((name) => name.replaceAll("/", ".")),
      ...compact({
        "py-modules": everyOne("pyModules"),
        data: byPackage(recordings.map(({ packageData }) => packageData)),
        "exclude-data": byPackage([recording.excludePackageData]),
        "include-manifest-data": recording.includePackageData,
      }),
    },
    wheel: compact({
      scripts: everyOne("scripts").map(path),
      headers: everyOne("headers").map(path),
      data: mapValues(recording.dataFiles, (files) => files.map(path)),
    }),
  };
}
