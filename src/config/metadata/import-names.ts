// `import-names` and `import-namespaces` (PEP 794).
import type { Metadata } from "../../model/project.ts";
import type { Field } from "../field.ts";
import { badModuleName, isModuleName, present } from "../values.ts";
import type { ProjectTable } from "./dynamic.ts";

const KEYWORDS = new Set(
  `False None True and as assert async await break class continue def del elif else except finally for from global if
  import in is lambda nonlocal not or pass raise return try while with yield`.split(/\s+/),
);

export function readImportNames(project: ProjectTable): Pick<Metadata, "importNames" | "importNamespaces"> {
  const seen = new Set<string>();
  const readOne = (item: Field<string>) => {
    const [name = "", ...options] = item.value.split(";").map((part) => part.trim());
    if (!isModuleName(name)) return badModuleName(item, name);
    const keyword = name.split(".").find((part) => KEYWORDS.has(part));
    if (keyword) return item.fail(`\`${keyword}\` is a keyword, so it cannot be imported`, "Rename the module.");
    if (options.length > 0 && options.join() !== "private")
      return item.fail("only `; private` may follow an import name");
    if (seen.has(name))
      return item.fail(`the import name ${name} is listed twice`, "Keep one, in one of the two lists.");
    seen.add(name);
    return [name, ...options].join("; ");
  };
  const read = (list: Field<string[] | undefined>) => list.value && present(list.items().map(readOne));

  const [names, namespaces] = [project.get("import-names"), project.get("import-namespaces")];
  if (namespaces.value?.length === 0)
    namespaces.warn("`import-namespaces` may not be empty, so it is left out", "Remove the key.");
  // One empty name is another way to say that there are none.
  const isNone = names.value?.length === 1 && names.value[0] === "";
  return { importNames: isNone ? [] : read(names), importNamespaces: read(namespaces) };
}
