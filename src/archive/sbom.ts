// A CycloneDX description of what went into a wheel (PEP 770). It holds no time and no folder, so it is reproducible.
import { VERSION } from "../base/version.ts";
import { normalizeName } from "../config/requirements.ts";
import type { Metadata } from "../model/project.ts";
import type { WheelFile } from "../model/sources.ts";

export interface Ingredient {
  readonly name: string;
  readonly version?: string;
  /** `linked` is loaded from the user's system; `static` and `bundled` are in the wheel. */
  readonly role: "tool" | "linked" | "static" | "bundled";
  /** It is a distribution of that name. */
  readonly fromIndex?: boolean;
  readonly sha256?: string;
}

const purl = (name: string, version: string) => `pkg:pypi/${normalizeName(name)}@${encodeURIComponent(version)}`;

function component({ name, version, role, fromIndex, sha256 }: Ingredient) {
  return {
    type: role === "tool" ? "application" : "library",
    "bom-ref": [role, name, ...(sha256 ? [sha256.slice(0, 12)] : [])].join(":"),
    name,
    version,
    purl: fromIndex && version ? purl(name, version) : undefined,
    hashes: sha256 && [{ alg: "SHA-256", content: sha256 }],
    properties: role === "tool" ? undefined : [{ name: "pyxbuild:linkage", value: role }],
  };
}

export function sbomFile(
  { name, version, licenseExpression }: Metadata,
  ingredients: readonly Ingredient[],
): WheelFile {
  const described = (wanted: (one: Ingredient) => boolean) =>
    [
      ...new Map(
        ingredients
          .filter(wanted)
          .map(component)
          .map((one) => [one["bom-ref"], one]),
      ),
    ]
      .sort()
      .map(([, one]) => one);
  const components = described(({ role }) => role !== "tool");
  const own = purl(name, version);
  const document = {
    bomFormat: "CycloneDX",
    specVersion: "1.6",
    version: 1,
    metadata: {
      tools: {
        components: [
          component({ name: "pyxbuild", version: VERSION, role: "tool" }),
          ...described(({ role }) => role === "tool"),
        ],
      },
      component: {
        type: "library",
        "bom-ref": own,
        name,
        version,
        purl: own,
        licenses: licenseExpression && [{ expression: licenseExpression }],
      },
    },
    components,
    dependencies: [{ ref: own, dependsOn: components.map((one) => one["bom-ref"]) }],
  };
  return {
    scheme: "dist-info",
    path: "sboms/pyxbuild.cdx.json",
    content: `${JSON.stringify(document, undefined, 2)}\n`,
  };
}
