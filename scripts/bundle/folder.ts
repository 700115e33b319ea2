// What the two bundles of pyxbuild share.
import { chmodSync, cpSync, writeFileSync } from "node:fs";
import { type BuildOptions, build } from "esbuild";
import { thirdPartyNotices } from "./notices.ts";

const common = { bundle: true, platform: "node", target: "node20", logLevel: "warning" } as const;

/** Fills `folder` with cli.js, lib/, python/ and the licences of what is in lib/. */
export async function bundleInto(folder: string, own: BuildOptions): Promise<void> {
  const { metafile } = await build({
    ...common,
    outdir: `${folder}/lib`,
    outExtension: { ".js": ".mjs" },
    format: "esm",
    minifySyntax: true,
    minifyWhitespace: true,
    mainFields: ["module", "main"],
    external: ["react-devtools-core"],
    define: { "process.env.NODE_ENV": '"production"', "process.env.DEV": '"false"' },
    banner: {
      js: 'import{createRequire as __require_from}from"node:module";const require=__require_from(import.meta.url);',
    },
    splitting: true,
    ...own,
    metafile: true,
  });

  // CommonJS, because starting Node's ES module loader is a large share of a build with nothing to do.
  await build({
    ...common,
    entryPoints: ["src/cli/entry.ts"],
    outfile: `${folder}/cli.js`,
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
  chmodSync(`${folder}/cli.js`, 0o755);
  writeFileSync(`${folder}/package.json`, '{ "type": "commonjs" }\n');
  const bundled = Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs));
  writeFileSync(`${folder}/THIRD-PARTY.txt`, thirdPartyNotices(bundled));
  cpSync("src/python", `${folder}/python`, { recursive: true, filter: (path) => !path.includes("__pycache__") });
}
