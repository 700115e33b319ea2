// Licence expressions and files, as PEP 639 has them.
import { nearMiss } from "../../base/diagnostics.ts";
import { expandGlob } from "../../base/glob.ts";
import type { Metadata } from "../../model/project.ts";
import type { Field } from "../field.ts";
import { hasControlCharacter } from "../requirements.ts";
import { readPath } from "../values.ts";
import type { ProjectTable, Surroundings } from "./dynamic.ts";

const DEFAULT_FILES = ["LICEN[CS]E*", "COPYING*", "NOTICE*", "AUTHORS*"];
const MAX_EXPRESSION_LENGTH = 2000;

/** The expression with every name in its official letter case. */
async function readExpression(field: Field<unknown>): Promise<string | undefined> {
  const { normalizeSpdx, SPDX_NAMES } = await import("./spdx.ts");
  const written = field.text.trim();
  const normal = written.length <= MAX_EXPRESSION_LENGTH ? normalizeSpdx(written) : undefined;
  if (normal) return normal;
  const guess = nearMiss(written.replace(/\s(licen[cs]e|version)\b|,/gi, "").replace(/\s/g, "-"), SPDX_NAMES);
  return field.fail(
    `${JSON.stringify(written.slice(0, 80))} is not an SPDX licence expression`,
    `${guess ? `Did you mean "${guess}"? ` : ""}Expressions look like "BSD-3-Clause" or "MIT OR Apache-2.0"; a licence of your own is "LicenseRef-NAME".`,
  );
}

function findLicenseFiles(project: ProjectTable, { setuptools, context }: Surroundings): string[] {
  const [standard, older] = [project.get("license-files"), setuptools.get("license-files")];
  if (standard.value && older.value)
    older.warn("setuptools' `license-files` is ignored, because [project] has its own", "Remove it.");
  const list = standard.written ? standard : older;
  // Below the root, these hold other projects' licences or copies of this one's.
  const skipFolder = (folder: string) => /^(build|dist|\.tox|\.nox|\.venv|\.git)$/.test(folder);
  const expand = (pattern: string) =>
    expandGlob(pattern, context.observer, skipFolder).filter((path) => !path.endsWith("~"));
  const found = !list.written
    ? DEFAULT_FILES.flatMap(expand)
    : list.items().flatMap((item) => {
        const pattern = readPath(item, "inside")?.text;
        const matches = pattern === undefined ? [] : expand(pattern);
        if (pattern !== undefined && matches.length === 0) {
          item[list === standard ? "fail" : "warn"](
            `no licence file matches ${pattern}`,
            "Correct the pattern, or remove it.",
          );
        }
        return matches;
      });
  return found.filter((path) => {
    const fits = !hasControlCharacter(path) && !/\.\.|[*\\]/.test(path);
    return (
      fits ||
      list.warn(`metadata cannot name the licence file ${JSON.stringify(path)}, so it is left out`, "Rename it.")
    );
  });
}

export async function readLicense(
  project: ProjectTable,
  surroundings: Surroundings,
): Promise<Pick<Metadata, "licenseExpression" | "licenseText" | "licenseFiles">> {
  const field = project.get("license");
  const found = findLicenseFiles(project, surroundings);
  if (typeof field.value === "string") {
    for (const item of project
      .get("classifiers")
      .items()
      .filter(({ value }) => value.startsWith("License ::"))) {
      item.warn("the `license` expression supersedes this classifier", "Remove the classifier.");
    }
    return { licenseExpression: await readExpression(field), licenseFiles: [...new Set(found)] };
  }
  if (field.value && field.get("file").written === field.get("text").written) {
    field.fail(
      "`license` as a table needs either `file` or `text`",
      'The current form is an expression: license = "MIT".',
    );
  } else if (field.value && project.get("license-files").written) {
    field.fail("beside `license-files`, `license` must be an SPDX expression", 'Write it as in license = "MIT".');
  }
  const files = surroundings.files.read(field.get("file"));
  return {
    licenseText: files[0]?.text ?? field.get("text").value,
    licenseFiles: [...new Set([...files.map(({ path }) => path), ...found])],
  };
}
