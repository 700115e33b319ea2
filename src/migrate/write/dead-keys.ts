// Takes out of pyproject.toml what only setuptools would read or forgive.
import { SETUPTOOLS_KEYS } from "../../config/known-keys.ts";
import { type Document, edited, valueAt } from "./document.ts";
import { isTable, type TomlTable } from "./toml-text.ts";

/** Each key of `[tool.setuptools]`, and the key of `[tool.pyxbuild]` that wins over it. */
const SHADOWED: Readonly<Record<string, readonly string[]>> = {
  packages: ["modules", "packages"],
  "package-dir": ["modules", "package-dir"],
  "py-modules": ["modules", "py-modules"],
  "package-data": ["modules", "data"],
  "exclude-package-data": ["modules", "exclude-data"],
  "include-package-data": ["modules", "include-manifest-data"],
  "script-files": ["wheel", "scripts"],
  "data-files": ["wheel", "data"],
  "ext-modules": ["extensions"],
};

export async function withoutDeadKeys(document: Document, tool: TomlTable): Promise<Document> {
  const keysAt = (...path: string[]) => {
    const table = valueAt(document.data, ...path);
    return isTable(table) ? Object.keys(table) : [];
  };
  // Its `namespaces` counts even beside pyxbuild's list of packages.
  const findsRegular = valueAt(document.data, "tool", "setuptools", "packages", "find", "namespaces") === false;
  const isShadowed = (key: string) =>
    key in SHADOWED && valueAt(tool, ...(SHADOWED[key] ?? [])) !== undefined && !(key === "packages" && findsRegular);
  const own = keysAt("tool", "setuptools");
  const dead = own.filter((key) => !SETUPTOOLS_KEYS.includes(key) || isShadowed(key));
  const paths = [
    ...(own.length > 0 && dead.length === own.length
      ? [["tool", "setuptools"]]
      : dead.map((key) => ["tool", "setuptools", key])),
    ...keysAt("project", "license").flatMap((key) =>
      ["file", "text"].includes(key) ? [] : [["project", "license", key]],
    ),
  ];
  let result = document;
  for (const path of paths) result = await edited(result, path);
  return result;
}
