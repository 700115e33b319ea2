import { execa } from "execa";
import { expect, test } from "vitest";
import { oldestLinux } from "../../src/archive/linux-policy.ts";
import { compareVersions } from "../../src/toolchain/targets/triples.ts";
import { toolPath } from "../support/tools.ts";
import { needing } from "./support.ts";

test.skipIf(process.platform !== "linux")(
  "no symbol version gets an older tag than auditwheel's policy allows",
  async () => {
    const code =
      "import importlib.resources as r; print((r.files('auditwheel.policy') / 'manylinux-policy.json').read_text())";
    const policies: { name: string; symbol_versions: Record<string, Record<string, string[]>> }[] = JSON.parse(
      (await execa(toolPath("python"), ["-c", code])).stdout,
    );
    const firstAllowed = new Map<string, string>();
    for (const { name, symbol_versions } of policies)
      for (const [arch, families] of Object.entries(symbol_versions))
        for (const [family, versions] of Object.entries(families))
          for (const key of versions.map((version) => `${arch} ${family}_${version}`))
            if (!firstAllowed.has(key)) firstAllowed.set(key, name.replace("manylinux_2_", "2."));
    expect(firstAllowed.size).toBeGreaterThan(500);
    const tooOld = [...firstAllowed].flatMap(([key, allowed]) => {
      const [arch = "", version = ""] = key.split(" ");
      const { oldest } = oldestLinux({ arch, libc: "glibc" }, [needing({ "libc.so.6": [version] })]);
      return oldest && compareVersions(oldest, allowed) < 0 ? [`${key}: ${oldest}, not ${allowed}`] : [];
    });
    expect(tooOld).toEqual([]);
  },
);
