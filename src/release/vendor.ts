// What must change for a project to carry this version of pyxbuild as its backend. It writes nothing itself.
import { readFileSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { DiagnosticError, error } from "../base/diagnostics.ts";
import type { Observer } from "../base/observer.ts";
import { pythonScript } from "../base/paths.ts";
import { tryStat } from "../base/snapshot.ts";
import { decodeText } from "../base/text.ts";
import { setTomlValue } from "../config/edit.ts";
import { parseRequirement } from "../config/requirements.ts";
import { PYPROJECT } from "../config/root.ts";
import { parseToml } from "../config/toml.ts";
import { BACKEND_FOLDER, BACKEND_MODULE, OWN_NAMES } from "../sources/backend.ts";
import { isInProject } from "../sources/folders.ts";

export interface Rewrite {
  readonly path: string;
  readonly content: Buffer;
  readonly isNew: boolean;
}

/** Many a project ignores `*.zip`. */
const IGNORE_RULES = "# Commit this whole folder: installers build the project with it.\n!*\n__pycache__/\n";

const carriedFolder = () => join(dirname(dirname(pythonScript("editable"))), "carried");

/** The copy that a project carries does not carry another. */
export const canVendor = () => tryStat(carriedFolder()) !== undefined;

function isSame(name: string, found: Buffer | undefined, wanted: Buffer): boolean {
  // Git may have changed the ends of lines.
  return name.endsWith(".zip") ? Boolean(found?.equals(wanted)) : `${found}`.replaceAll("\r\n", "\n") === `${wanted}`;
}

/** The backend's files that `folder` lacks, or has in another version. */
export function staleBackendFiles(folder: string, observer: Observer): Rewrite[] {
  const files = ["LICENSES.txt", "pyxbuild.zip", `${BACKEND_MODULE}.py`].map((name) => ({
    name,
    content: readFileSync(join(carriedFolder(), name)),
  }));
  return [{ name: ".gitignore", content: Buffer.from(IGNORE_RULES) }, ...files].flatMap(({ name, content }) => {
    const path = posix.join(folder, name);
    const found = observer.read(path);
    return isSame(name, found, content) ? [] : { path, content, isNew: !found };
  });
}

const strings = (value: unknown) => (Array.isArray(value) ? value.map(String) : []);

export async function planVendor(observer: Observer): Promise<Rewrite[]> {
  const bytes = observer.read(PYPROJECT) ?? Buffer.alloc(0);
  const before = decodeText(bytes, PYPROJECT);
  const { data, locate } = parseToml(before, () => {});
  const table = (data["build-system"] ?? {}) as Record<string, unknown>;
  const backend = table["build-backend"];
  const isSetUp = backend === undefined || Boolean((data.tool as { pyxbuild?: unknown } | undefined)?.pyxbuild);
  if (backend !== BACKEND_MODULE && !isSetUp) {
    const at = locate(["build-system", "build-backend"]);
    throw new DiagnosticError(error(`this project is built by ${backend}`, at, "Run `pyxbuild init` to move it over."));
  }
  const [named = BACKEND_FOLDER] = backend === BACKEND_MODULE ? strings(table["backend-path"]) : [];
  const folder = posix.normalize(named.replaceAll("\\", "/")).replace(/\/$/, "");
  if (folder === "." || !isInProject(folder)) {
    const at = locate(["build-system", "backend-path"]);
    const hint = `Write backend-path = ["${BACKEND_FOLDER}"].`;
    throw new DiagnosticError(error("the backend needs a folder of its own, inside the project", at, hint));
  }
  const wanted = {
    requires: strings(table.requires).filter((text) => !OWN_NAMES.includes(parseRequirement(text).name)),
    "build-backend": BACKEND_MODULE,
    "backend-path":
      backend === BACKEND_MODULE && strings(table["backend-path"]).length > 0 ? table["backend-path"] : [folder],
  };
  let text = before;
  for (const [key, value] of Object.entries(wanted))
    if (!isDeepStrictEqual(table[key], value)) text = await setTomlValue(text, ["build-system", key], value);
  const content = Buffer.from(bytes.includes("\r") ? text.replaceAll("\n", "\r\n") : text);
  return [
    ...staleBackendFiles(folder, observer),
    ...(text === before ? [] : [{ path: PYPROJECT, content, isNew: false }]),
  ];
}
