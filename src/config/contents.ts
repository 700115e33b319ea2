// What the archives hold: packages, their data, manifest rules and the wheel's other files.
import type { Entry, ManifestSpec, ModulesSpec, WheelSpec } from "../model/project.ts";
import type { Field } from "./field.ts";
import { either, type Tools, warnOfShadowed } from "./setuptools.ts";
import { badModuleName, pathOf, pathsOf, present } from "./values.ts";

const MAX_RULES = 10_000;

/** Looser than an identifier, since `geo-stubs` and folders of data such as `locale.en-GB` are packages too. */
function isPackagePattern(text: string): boolean {
  return text.split(".").every((part) => /^[^\p{Cc}\s/\\:]+$/u.test(part));
}

function packageNames(list: Field<readonly string[] | undefined>): Entry[] {
  return present(list.strings().map((item) => (isPackagePattern(item.value) ? item.entry : badModuleName(item))));
}

/** setuptools lets a pattern such as `docs/*` match nothing, so here it is no error either. */
function packagePatterns(list: Field<readonly string[] | undefined>): Entry[] {
  const hint = "Patterns match dotted names, such as geo.tests*.";
  return present(
    list
      .strings()
      .map((item) =>
        isPackagePattern(item.value)
          ? item.entry
          : item.warn(`${JSON.stringify(item.value)} can match no package`, hint),
      ),
  );
}

function namesPackage(member: Field<unknown>): boolean {
  return member.key === "" || isPackagePattern(member.key) || Boolean(badModuleName(member, member.key));
}

function dataOf(table: Field<Record<string, string[]> | undefined>): ModulesSpec["data"] {
  const data = new Map<string, Entry[]>();
  for (const member of table.members().filter(namesPackage)) {
    const name = member.key || "*";
    data.set(name, [...(data.get(name) ?? []), ...pathsOf(member, "inside")]);
  }
  return Object.fromEntries(data);
}

function foldersOf(list: Field<string | readonly string[] | undefined>): string[] | undefined {
  return list.value === undefined ? undefined : pathsOf(list, "inside").map(({ text }) => text);
}

type Selection = Pick<ModulesSpec, "where" | "packages" | "exclude" | "namespaces">;

function selectionOf({ pyxbuild, setuptools }: Tools, hasRootFolder: boolean): Selection {
  const ours = pyxbuild.get("modules");
  const theirs = setuptools.get("packages");
  const find = theirs.get("find");
  const exclude = packageNames(ours.get("exclude"));
  const namespaces = ours.value?.namespaces ?? find.value?.namespaces ?? true;
  if (ours.get("packages").written) {
    warnOfShadowed(theirs, ours.get("packages"));
    return { where: foldersOf(ours.get("where")), packages: packageNames(ours.get("packages")), exclude, namespaces };
  }
  const where = foldersOf(either<string | string[] | undefined>(ours.get("where"), find.get("where")));
  if (!find.value) {
    const listed = Array.isArray(theirs.value) ? packageNames(theirs as Field<string[]>) : undefined;
    return { where, packages: listed, exclude, namespaces };
  }
  return {
    where: where ?? (hasRootFolder ? undefined : ["."]),
    packages: find.value.include ? packagePatterns(find.get("include")) : [{ text: "*", at: find.at }],
    exclude: [...exclude, ...packagePatterns(find.get("exclude"))],
    namespaces,
  };
}

export function modulesOf(tools: Tools): ModulesSpec {
  const [ours, theirs] = [tools.pyxbuild.get("modules"), tools.setuptools];
  const pyModules = either(ours.get("py-modules"), theirs.get("py-modules"));
  for (const item of pyModules.items().filter(({ value }) => value.endsWith(".py"))) badModuleName(item);
  const packageDir = either(ours.get("package-dir"), theirs.get("package-dir")).record((member) =>
    namesPackage(member) ? pathOf(member, "inside")?.text : undefined,
  );
  return {
    at: ours.value || !theirs.value ? ours.at : theirs.at,
    ...selectionOf(tools, "" in packageDir),
    pyModules: pyModules.value && packageNames(pyModules),
    packageDir,
    data: dataOf(either(ours.get("data"), theirs.get("package-data"))),
    excludeData: dataOf(either(ours.get("exclude-data"), theirs.get("exclude-package-data"))),
    includeManifestData: either(ours.get("include-manifest-data"), theirs.get("include-package-data")).value ?? true,
  };
}

export function manifestOf({ pyxbuild }: Tools): ManifestSpec {
  const table = pyxbuild.get("manifest");
  const rules = table.get("rules").items();
  if (rules.length > MAX_RULES) {
    table.get("rules").fail(`there are more than ${MAX_RULES} manifest rules`, "One `graft` takes in a whole folder.");
  }
  return {
    rules: rules.map(({ value, at }) => ({ rule: value, at })),
    git: table.value?.git ?? false,
    generatedC: table.value?.["generated-c"] ?? false,
  };
}

export function wheelOf({ pyxbuild, setuptools }: Tools): WheelSpec {
  const table = pyxbuild.get("wheel");
  const data = new Map<string, Entry[]>();
  for (const member of either(table.get("data"), setuptools.get("data-files")).members()) {
    const folder = pathOf(member, "inside", member.key)?.text;
    if (folder) data.set(folder, [...(data.get(folder) ?? []), ...pathsOf(member, "inside")]);
  }
  return {
    scripts: pathsOf(either(table.get("scripts"), setuptools.get("script-files")), "inside"),
    headers: pathsOf(table.get("headers"), "inside"),
    data: Object.fromEntries(data),
    distInfo: pathsOf(table.get("dist-info"), "inside"),
  };
}
