// What the schema knows of keys, for suggestions.
import schema from "../../schema/pyproject.schema.json" with { type: "json" };
import { nearMiss } from "../base/diagnostics.ts";

const { definitions } = schema;

/** Names from setup.py and other tools, and the key that does their job. */
const OTHER_NAMES = new Map([
  ["ext-modules", "extensions"],
  ["compiler-directives", "directives"],
  ["cflags", "c-args"],
  ["cxxflags", "cxx-args"],
  ["cpp-args", "cxx-args"],
  ["ldflags", "extra-link-args"],
  ["link-args", "extra-link-args"],
  ["compile-args", "extra-compile-args"],
  ["defines", "define-macros"],
  ["macros", "define-macros"],
  ["py-limited-api", "limited-api"],
  ["package-data", "data"],
  ["exclude-package-data", "exclude-data"],
  ["include-package-data", "include-manifest-data"],
  ["install-requires", "dependencies"],
  ["extras-require", "optional-dependencies"],
  ["python-requires", "requires-python"],
  ["long-description", "readme"],
  ["author-email", "authors"],
  ["homepage", "urls"],
  ["command", "run"],
]);

const { pyxbuild, project, setuptools } = definitions;

const TABLES: [name: string, keys: string[]][] = [
  ["[tool.pyxbuild]", Object.keys(pyxbuild.properties)],
  ...(["modules", "cython", "defaults", "manifest"] as const).map((name): [string, string[]] => [
    `[tool.pyxbuild.${name}]`,
    Object.keys(pyxbuild.properties[name].properties),
  ]),
  ["[[tool.pyxbuild.extensions]]", Object.keys(definitions.extension.properties)],
  ["[project]", Object.keys(project.properties)],
];

export const SETUPTOOLS_KEYS = Object.keys(setuptools.properties);
export const SETUPTOOLS_DYNAMIC_KEYS = Object.keys(setuptools.properties.dynamic.properties);

/** Advice on an unknown key in the table at `path`, which takes `known`. */
export function suggestKey(key: string, known: string[], path: string[]): { meant?: string; hint: string } {
  const folded = key.toLowerCase().replaceAll("_", "-");
  const names = [folded, OTHER_NAMES.get(folded) ?? folded];
  const exact = known.find((name) => names.includes(name));
  const home = TABLES.flatMap(([table, keys]) =>
    keys.filter((name) => names.includes(name)).map((name) => ({ table, name })),
  )[0];
  if (!exact && home && path.at(-1) !== "build-system") return { hint: `\`${home.name}\` belongs in ${home.table}.` };
  const meant = exact ?? nearMiss(key, known);
  return meant ? { meant, hint: `Did you mean \`${meant}\`?` } : { hint: `The keys here are ${known.join(", ")}.` };
}
