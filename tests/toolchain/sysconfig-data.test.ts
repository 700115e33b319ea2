import { execa } from "execa";
import { expect, test } from "vitest";
import { parseSysconfigData } from "../../src/toolchain/python/sysconfig-data.ts";
import { python } from "../support/tools.ts";

test.skipIf(process.platform === "win32")(
  "the variables read from _sysconfigdata are those that Python itself reads",
  async () => {
    const code = `import importlib, json, pprint, sysconfig
variables = importlib.import_module(sysconfig._get_sysconfigdata_name()).build_time_vars
print(json.dumps(["build_time_vars = " + pprint.pformat(variables), {k: str(v) for k, v in variables.items()}]))`;
    const [text, variables] = JSON.parse((await execa(python, ["-c", code])).stdout);
    expect(parseSysconfigData(text)).toEqual(variables);
  },
);
