// A real project from its sdist, with its generated C deleted.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { corpusTrees } from "../corpus/trees.ts";
import {
  emptyCache,
  hook,
  installWheel,
  medians,
  python,
  pyxbuild,
  run,
  type Section,
  timed,
  work,
} from "../harness.ts";

const ROUND_TRIP = `
import io, fastavro, fastavro._read, fastavro._write
file = io.BytesIO()
fastavro.writer(file, {"type": "long"}, [1, 2])
assert list(fastavro.reader(io.BytesIO(file.getvalue()))) == [1, 2]`;

async function wheel(side: "original" | "migrated"): Promise<number> {
  const folder = join(work, "fastavro");
  rmSync(folder, { recursive: true, force: true });
  const cwd = (await corpusTrees("fastavro", folder))[side];
  emptyCache();
  const seconds = await timed(
    side === "migrated" ? pyxbuild("build", "--wheel") : hook("setuptools.build_meta", "build_wheel"),
    { cwd },
  );
  await run([python, "-c", ROUND_TRIP], { env: { PYTHONPATH: await installWheel(cwd) } });
  return seconds;
}

export const fastavro: Section = async (runs) => {
  const time = await medians(runs, { pyxbuild: () => wheel("migrated"), setuptools: () => wheel("original") });
  return [
    { work: "Cold wheel of fastavro", ours: time.pyxbuild, peer: "setuptools as it comes", theirs: time.setuptools },
  ];
};
