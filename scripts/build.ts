// Bundles the command, the library and the backend that projects carry into dist/.

import { rmSync } from "node:fs";
import { execaSync } from "execa";
import { writeCarriedBackend } from "./bundle/carried-backend.ts";
import { bundleInto } from "./bundle/folder.ts";
import { generateFromSchema } from "./generate-schema.ts";
import { generateUseKinds } from "./generate-uses.ts";

await generateFromSchema();
generateUseKinds();
for (const made of ["dist/lib", "dist/python", "dist/carried"]) rmSync(made, { recursive: true, force: true });

await Promise.all([
  bundleInto("dist", { entryPoints: { main: "src/cli/main.ts", index: "src/index.ts" } }),
  writeCarriedBackend("dist/carried"),
]);
// The demo carries it as any project does, though git ignores this copy.
execaSync(process.execPath, ["dist/cli.js", "vendor", "--quiet", "-C", "fixtures/demo"], { stdio: "inherit" });
