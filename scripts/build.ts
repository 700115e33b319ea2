// Bundles the command and the library into dist/.
import { chmodSync, cpSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { generateFromSchema } from "./generate-schema.ts";
import { generateUseKinds } from "./generate-uses.ts";
import { thirdPartyNotices } from "./notices.ts";

await generateFromSchema();
generateUseKinds();
for (const made of ["dist/lib", "dist/python"]) rmSync(made, { recursive: true, force: true });

const common = { bundle: true, platform: "node", target: "node20", logLevel: "warning" } as const;

const { metafile } = await build({
  ...common,
  entryPoints: { main: "src/cli/main.ts", index: "src/index.ts" },
  outdir: "dist/lib",
  outExtension: { ".js": ".mjs" },
  format: "esm",
  splitting: true,
  metafile: true,
  minifySyntax: true,
  minifyWhitespace: true,
  mainFields: ["module", "main"],
  external: ["react-devtools-core"],
  define: { "process.env.NODE_ENV": '"production"', "process.env.DEV": '"false"' },
  banner: {
    js: 'import{createRequire as __require_from}from"node:module";const require=__require_from(import.meta.url);',
  },
});

// CommonJS, because starting Node's ES module loader is a large share of a build with nothing to do.
await build({
  ...common,
  entryPoints: ["src/cli/entry.ts"],
  outfile: "dist/cli.js",
  format: "cjs",
  banner: { js: "#!/usr/bin/env node" },
  plugins: [
    {
      name: "load-main-lazily",
      setup: (plugin) =>
        plugin.onResolve({ filter: /^\.\/main\.ts$/ }, () => ({ path: "./lib/main.mjs", external: true })),
    },
  ],
});
chmodSync("dist/cli.js", 0o755);
writeFileSync("dist/package.json", '{ "type": "commonjs" }\n');
writeFileSync("dist/THIRD-PARTY.txt", thirdPartyNotices(Object.keys(metafile.inputs)));
cpSync("src/python", "dist/python", { recursive: true, filter: (path) => !path.includes("__pycache__") });
