// Every way in which pyxbuild's archives may differ from a project's own, and why.
import { fileURLToPath } from "node:url";
import type { Archives } from "./own-build.ts";
import type { Workspace } from "./workspace.ts";

export const DESCRIBE_SCRIPT = fileURLToPath(new URL("describe_archives.py", import.meta.url));

export interface Explanation {
  /** For lines of describe_archives.py, led by `+` where only pyxbuild has them and by `-` where only the project does. */
  readonly matches: RegExp;
  /** Default: any. */
  readonly projects?: readonly string[];
  readonly what: string;
  readonly why: string;
}

export const EXPLANATIONS: readonly Explanation[] = [
  {
    matches: /^-sdist .*\.egg-info\/|^-wheel \.dist-info\/top_level\.txt$/,
    what: "No `.egg-info` folder in the sdist, no `top_level.txt` in the wheel",
    why: "They are setuptools' own records, and no packaging standard has them.",
  },
  {
    matches: /^-sdist setup\.(py|cfg)$/,
    what: "No `setup.py` or `setup.cfg` in the sdist",
    why: "The build does not use them. They ship where a manifest rule names them.",
  },
  {
    matches: /^\+sdist _pyxbuild\//,
    what: "A folder `_pyxbuild` in the sdist",
    why: "It is the build backend.",
  },
  {
    matches: /^\+sdist pyproject\.toml$/,
    projects: ["pyroaring"],
    what: "`pyproject.toml` in the sdist",
    why: "The build needs it, so `init` adds a rule that undoes the exclusion in `MANIFEST.in`.",
  },
  {
    matches: /^-sdist .*\.(c|cpp|h) \(from Cython\)$/,
    what: "No generated C in the sdist",
    why: "Cython writes to the build directory. `manifest.generated-c` ships its output.",
  },
  {
    matches: /^-wheel .*\.(c|cpp|pyx)( \(from Cython\))?$/,
    what: "No `.c` or `.pyx` files in the wheel",
    why: "setuptools takes sources that are in the sdist for package data. pyxbuild ships those that `modules.data` names.",
  },
  {
    matches: /^\+wheel (.*\.pxd|yaml\/_yaml\.h|pyroaring\/roaring\.h)$/,
    what: "More `.pxd` files in the wheel, with the headers that they name",
    why: "They ship so that others can cimport them, unless `modules.exclude-data` names them.",
  },
  {
    matches: /^-wheel lxml\/lxml\.etree(_api)?\.h /,
    projects: ["lxml"],
    what: "`etree.h` and `etree_api.h`, but not their copies `lxml.etree.h` and `lxml.etree_api.h`",
    why: "lxml's script writes the copies itself. `init` lists that line; C code that includes them needs the other names.",
  },
  {
    matches: /^-sdist .*__pycache__\//,
    projects: ["PyYAML"],
    what: "No `__pycache__` in the sdist",
    why: "It is always pruned.",
  },
  {
    matches: /^-metadata Dynamic: /,
    what: "No `Dynamic` fields",
    why: "The sdist's metadata is final, since no script computes it.",
  },
  {
    matches: /^-metadata Tag: .*-linux_|^\+metadata Tag: .*-(many|musl)linux_/,
    what: "A `manylinux` tag in place of `linux`",
    why: "pyxbuild reads the binaries and gives the tag that they qualify for.",
  },
  {
    matches: /^\+metadata Description-Content-Type: text\/x-rst$/,
    what: "`Description-Content-Type: text/x-rst`",
    why: "`[project]` needs a type for the readme; this is the one that an absent field stands for.",
  },
  {
    matches: /^-metadata Platform: /,
    projects: ["PyYAML"],
    what: "No `Platform` field",
    why: "`[project]` has no key for it. `init` says so.",
  },
];

export function explanationOf(difference: string, project: string): Explanation | undefined {
  return EXPLANATIONS.find(
    ({ matches, projects }) => matches.test(difference) && (projects?.includes(project) ?? true),
  );
}

export async function differencesBetween(space: Workspace, own: Archives, ours: Archives): Promise<string[]> {
  const describe = async ({ sdist, wheel }: Archives) =>
    new Set((await space.run([space.python, "-X", "utf8", DESCRIBE_SCRIPT, sdist, wheel])).split(/\r?\n/));
  const [before, after] = [await describe(own), await describe(ours)];
  return [
    ...[...before].filter((line) => !after.has(line)).map((line) => `-${line}`),
    ...[...after].filter((line) => !before.has(line)).map((line) => `+${line}`),
  ];
}
