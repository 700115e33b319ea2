// What the archives hold: packages, their data, manifest rules and the wheel's other files.
import type { Entry, ManifestSpec, ModulesSpec, WheelSpec } from "../model/project.ts";
import type { Field } from "./field.ts";
import { either, type Tools, warnOfShadowed } from "./setuptools.ts";
import { badModuleName, present, readPath, readPaths } from "./values.ts";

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

function readDataTable(table: Field<Record<string, string[]> | undefined>): ModulesSpec["data"] {
  const data = new Map<string, Entry[]>();
  for (const member of table.members().filter(namesPackage)) {
    const name = member.key || "*";
    data.set(name, [...(data.get(name) ?? []), ...readPaths(member, "inside")]);
  }
  return Object.fromEntries(data);
}

function readFolders(list: Field<string | readonly string[] | undefined>): string[] | undefined {
  return list.value === undefined ? undefined : readPaths(list, "inside").map(({ text }) => text);
}

type Selection = Pick<ModulesSpec, "where" | "packages" | "exclude" | "namespaces">;

function readPackageSelection({ pyxbuild, setuptools }: Tools, hasRootFolder: boolean): Selection {
  const ours = pyxbuild.get("modules");
  const theirs = setuptools.get("packages");
  const find = theirs.get("find");
  const exclude = packageNames(ours.get("exclude"));
  const namespaces = ours.value?.namespaces ?? find.value?.namespaces ?? true;
  if (ours.get("packages").written) {
    warnOfShadowed(theirs, ours.get("packages"));
    return { where: readFolders(ours.get("where")), packages: packageNames(ours.get("packages")), exclude, namespaces };
  }
  const where = readFolders(either<string | string[] | undefined>(ours.get("where"), find.get("where")));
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

export function readModules(tools: Tools): ModulesSpec {
  const [ours, theirs] = [tools.pyxbuild.get("modules"), tools.setuptools];
  const pyModules = either(ours.get("py-modules"), theirs.get("py-modules"));
  for (const item of pyModules.items().filter(({ value }) => value.endsWith(".py"))) badModuleName(item);
  const packageDir = either(ours.get("package-dir"), theirs.get("package-dir")).record((member) =>
    namesPackage(member) ? readPath(member, "inside")?.text : undefined,
  );
  return {
    at: ours.value || !theirs.value ? ours.at : theirs.at,
    ...readPackageSelection(tools, "" in packageDir),
    pyModules: pyModules.value && packageNames(pyModules),
    packageDir,
    data: readDataTable(either(ours.get("data"), theirs.get("package-data"))),
    excludeData: readDataTable(either(ours.get("exclude-data"), theirs.get("exclude-package-data"))),
    includeManifestData: either(ours.get("include-manifest-data"), theirs.get("include-package-data")).value ?? true,
  };
}

export function readManifest({ pyxbuild }: Tools): ManifestSpec {
  const table = pyxbuild.get("manifest");
  const rules = table.get("rules").items();
  if (rules.length > MAX_RULES) {
    table.get("rules").fail(`there are more than ${MAX_RULES} manifest rules`, "One `graft` takes in a whole folder.");
  }
  return {
    rules: rules.map(({ value, at }) => ({ rule: value, at })),
    git: table.value?.git ?? false,
    generatedC: table.value?.["generated-c"] ?? false,
    root: table.value?.root === undefined ? undefined : readPath(table.get("root"), "anywhere"),
  };
}

export function readWheel({ pyxbuild, setuptools }: Tools): WheelSpec {
  const table = pyxbuild.get("wheel");
  const data = new Map<string, Entry[]>();
  for (const member of either(table.get("data"), setuptools.get("data-files")).members()) {
    const folder = readPath(member, "inside", member.key)?.text;
    if (folder) data.set(folder, [...(data.get(folder) ?? []), ...readPaths(member, "inside")]);
  }
  return {
    scripts: readPaths(either(table.get("scripts"), setuptools.get("script-files")), "inside"),
    headers: readPaths(table.get("headers"), "inside"),
    data: Object.fromEntries(data),
    distInfo: readPaths(table.get("dist-info"), "inside"),
    sbom: table.value?.sbom ?? false,
  };
}
