// Lists src/uses/kinds, so that a new kind of `uses` takes one file.
import { readdirSync, writeFileSync } from "node:fs";

export function generateUseKinds(): void {
  const files = readdirSync("src/uses/kinds")
    .filter((name) => /^[\w-]+\.ts$/.test(name))
    .sort();
  const lines = [
    "// Written by `npm run build` from the files in kinds/.",
    'import type { UseKind } from "./kind.ts";',
    ...files.map((name, index) => `import { kind as kind${index} } from "./kinds/${name}";`),
    `export const KINDS: readonly UseKind[] = [${files.map((_, index) => `kind${index}`).join(", ")}];`,
  ];
  writeFileSync("src/uses/kinds.generated.ts", `${lines.join("\n")}\n`);
}
