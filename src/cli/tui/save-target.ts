import { isUtf8 } from "node:buffer";
import { chmodSync, readFileSync, realpathSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { replaceFile } from "../../base/atomic.ts";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import { setTomlValue } from "../../config/edit.ts";
import { PYPROJECT } from "../../config/root.ts";
import type { Project } from "../../model/project.ts";
import type { NewTarget } from "../../model/tui.ts";

/** Adds `[tool.pyxbuild.targets.NAME]`, and changes no other byte of the file. */
export async function saveTarget({ root, targets }: Project, name: string, target: NewTarget): Promise<void> {
  const refuse = (message: string) => new DiagnosticError(error(message));
  if (!/^[a-z\d][\w-]*$/i.test(name)) throw refuse("a target's name is made of letters, digits, - and _");
  if (name === "native" || Object.hasOwn(targets, name)) throw refuse(`there is already a target called ${name}`);
  if (Object.hasOwn(targets, target.triple)) throw refuse(`${target.triple} is already saved in ${PYPROJECT}`);

  const path = realpathSync(join(root, PYPROJECT));
  const bytes = readFileSync(path);
  if (!isUtf8(bytes) || bytes.includes(0)) throw refuse(`${PYPROJECT} is not UTF-8: save it as that, then try again`);
  let text = bytes.toString();
  for (const [key, value] of Object.entries(target)) {
    if (value !== undefined) text = await setTomlValue(text, ["tool", "pyxbuild", "targets", name, key], value);
  }
  replaceFile(path, (partial) => {
    writeFileSync(partial, text);
    chmodSync(partial, statSync(path).mode);
  });
}
