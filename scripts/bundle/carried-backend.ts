// The files that `pyxbuild vendor` puts in a project. The same sources give the same bytes on every machine.
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Plugin } from "esbuild";
import { zipSync } from "fflate";
import manifest from "../../package.json" with { type: "json" };
import { toPosix } from "../../src/base/paths.ts";
import { bundleInto } from "./folder.ts";

/** No installer and no CI job needs these. */
const withoutInterface: Plugin = {
  name: "without-interface",
  setup(plugin) {
    const commands = /src[\\/]cli[\\/]commands[\\/](tui|init|vendor|run|watch|export)\.ts$/;
    plugin.onLoad({ filter: commands }, () => ({ contents: 'export { run } from "../left-out.ts";' }));
    const plainLines = 'export { plainReporter as createReporter } from "./plain.ts";';
    plugin.onLoad({ filter: /ui[\\/]reporter\.ts$/ }, () => ({ contents: plainLines }));
  },
};

const ONLY_FOR_INIT = /python\/(setup_recording\/|record_setup|carried_backend)/;

/** A Windows checkout may have changed the ends of lines. */
const textOf = (path: string) => readFileSync(path, "utf8").replaceAll("\r\n", "\n");

export async function writeCarriedBackend(folder: string): Promise<void> {
  const stage = mkdtempSync(join(tmpdir(), "pyxbuild-carried-"));
  try {
    await bundleInto(`${stage}/bundle`, {
      entryPoints: { main: "src/cli/main.ts" },
      plugins: [withoutInterface],
      splitting: false,
      minifyIdentifiers: true,
    });
    cpSync(`${stage}/bundle/python/pyxbuild_backend`, stage, { recursive: true });
    const paths = readdirSync(stage, { recursive: true, encoding: "utf8" })
      .map(toPosix)
      .filter((path) => statSync(join(stage, path)).isFile() && !ONLY_FOR_INIT.test(path))
      .sort();
    const members = Object.fromEntries(paths.map((path) => [path, Buffer.from(textOf(join(stage, path)))]));
    const licences = `pyxbuild ${manifest.version}\n\n${textOf("LICENSE")}\n\n${textOf(`${stage}/bundle/THIRD-PARTY.txt`)}`;
    mkdirSync(folder, { recursive: true });
    // fflate, since Node's own deflate differs between versions. It reads the time in the local zone.
    writeFileSync(join(folder, "pyxbuild.zip"), zipSync(members, { level: 9, mtime: new Date(2020, 0, 1) }));
    writeFileSync(join(folder, "pyxbuild_backend.py"), textOf("src/python/carried_backend.py"));
    writeFileSync(join(folder, "LICENSES.txt"), licences);
  } finally {
    rmSync(stage, { recursive: true, force: true });
  }
}
