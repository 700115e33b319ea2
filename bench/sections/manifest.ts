// A project with 100,000 data files.
import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { hook, lastUsage, medians, python, run, type Section, timed, watchedPyxbuild, work } from "../harness.ts";
import { writeProject } from "../project.ts";

const DATA_FILES = 100_000;
const COUNT = "import sys, tarfile; print(sum('/data/' in m.name and m.isfile() for m in tarfile.open(sys.argv[1])))";

export const manifest: Section = async (runs) => {
  const ours = writeProject(join(work, "files-pyxbuild"), "pyxbuild", { dataFiles: DATA_FILES });
  const theirs = writeProject(join(work, "files-setuptools"), "setuptools", { dataFiles: DATA_FILES });
  const eggInfo = [python, "setup.py", "egg_info"];
  // setup.py translates the modules on its first run; that is not what is compared here.
  await run(eggInfo, { cwd: theirs });
  const megabytes = { list: 0, pack: 0 };
  const fresh = (cwd: string) => {
    for (const made of ["build", "dist", "src/benchpkg.egg-info"])
      rmSync(join(cwd, made), { recursive: true, force: true });
    return { cwd };
  };
  const measured = async (step: keyof typeof megabytes, ...args: string[]) => {
    const seconds = await timed(watchedPyxbuild(...args), fresh(ours));
    megabytes[step] = Math.max(megabytes[step], lastUsage().megabytes);
    return seconds;
  };
  const list = await medians(runs, {
    pyxbuild: () => measured("list", "--manifest-only"),
    setuptools: () => timed(eggInfo, fresh(theirs)),
  });
  const pack = await medians(runs, {
    pyxbuild: () => measured("pack", "build", "--sdist"),
    setuptools: () => timed(hook("setuptools.build_meta", "build_sdist"), fresh(theirs)),
  });
  for (const project of [ours, theirs]) {
    assert.equal(
      (await run([python, "-c", COUNT, join(project, "dist/benchpkg-1.0.tar.gz")])).stdout,
      `${DATA_FILES * 0.9 + 1}`,
    );
    rmSync(project, { recursive: true });
  }
  return [
    {
      work: "100,000 files: `--manifest-only`",
      ours: list.pyxbuild,
      peer: "setuptools' `egg_info`",
      theirs: list.setuptools,
      remark: `peak ${megabytes.list.toFixed(0)} MB`,
    },
    {
      work: "100,000 files: sdist",
      ours: pack.pyxbuild,
      peer: "setuptools",
      theirs: pack.setuptools,
      remark: `peak ${megabytes.pack.toFixed(0)} MB`,
    },
  ];
};
