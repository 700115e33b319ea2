import { basename } from "node:path";
import { expect, it } from "vitest";
import { cExtension, dynamicSymbols, failure, oneModule } from "../native/support.ts";
import { projectWith, unzip } from "../support/project.ts";
import { cModule, DEV, QUICK } from "../support/sources.ts";
import { withEachCompiler } from "../support/tools.ts";
import { exportRefusal, planned } from "./support.ts";

const override = (when: string, keys: string) => `[[tool.pyxbuild.overrides]]\nwhen = "${when}"\n${keys}\n`;

it("takes limited-api from the last override that holds, and before that from the command line", async () => {
  const project = oneModule(
    override("env.ABI3 != '' and 'free-threading' not in sys_abi_features", 'limited-api = "3.9"') +
      override("env.ABI3 == 'no'", "limited-api = false"),
  );
  const tag = async (ABI3: string, ...args: string[]) => {
    const { artifacts } = await project.build(["--wheel", ...DEV, ...args], { env: { ABI3 } });
    return basename(artifacts[0] ?? "")
      .split("-")
      .slice(2, 4)
      .join("-");
  };
  const specific = await tag("");
  expect(specific).toMatch(/^(cp\d+)-\1$/);
  expect(await tag("1")).toBe("cp39-abi3");
  expect(await tag("no")).toBe(specific);
  expect(await tag("1", "--limited-api", "none")).toBe(specific);
  expect(await tag("", "--limited-api", "3.8")).toBe("cp38-abi3");
  expect((await project.run(["--limited-api", "39"])).exitCode).toBe(2);
  expect(await exportRefusal(project)).toContain("limited-api in an override");
});

it("refuses a limited-api that depends on a probe", async () => {
  const probe = '[[tool.pyxbuild.probes]]\ndefine = "A"\nheader = "a.h"\n';
  const { errors } = await failure(oneModule(probe + override("'A' in probes", 'limited-api = "3.9"')), 2);
  expect(errors).toMatchObject([{ message: expect.stringContaining("cannot depend on probes"), line: 12 }]);
});

it("lets a profile win over the project's flags, unless their condition tests the profile", async () => {
  const config = `[tool.pyxbuild.defaults]
extra-compile-args = ["-O3", "-g0", "-DKEPT"]
extra-link-args = ["-s", "-Xlinker", "-O1"]
${override("os_name != 'none'", 'c-args = ["-Ofast"]')}${override("profile == 'coverage'", 'c-args = ["-O1"]')}`;
  const project = projectWith(config, {
    "pkg/__init__.py": "",
    "pkg/m.pyx": "# distutils: extra_compile_args = -Os\n",
  });
  const flags = async (kind: string, profile: string) =>
    (await planned(project, kind, ["--profile", profile]))
      .at(-1)
      ?.filter((arg) => /^-(O|g|s$|DKEPT)/.test(arg))
      .join(" ");
  expect(await flags("compile", "release")).toMatch(/-O3 -g0 -DKEPT -Os -Ofast$/);
  expect(await flags("compile", "dev")).toBe("-O0 -DKEPT");
  expect(await flags("compile", "debug")).toBe("-O0 -g -DKEPT");
  expect(await flags("compile", "coverage")).toBe("-O0 -DKEPT -O1");
  expect(await flags("link", "debug")).toBe("-O1");
});

withEachCompiler("with", (compiler) => {
  it("exports an init function that lacks PyMODINIT_FUNC, and nothing else", async () => {
    const head = "#define INIT(name) PyObject *PyInit_##name(void)\nint helper(void) { return 3; }";
    const source = cModule("one", "helper()", head).replace("PyMODINIT_FUNC PyInit_one(void)", "INIT(one)");
    const project = projectWith(cExtension("one"), { "pkg/__init__.py": "", "pkg/one.c": source });
    await project.build([...QUICK, "--wheel", "--compiler", compiler, "--limited-api", "3.9"]);
    expect(await project.python("from pkg import one; print(one.value())")).toBe("3");
    expect(await dynamicSymbols(`${await unzip(project.artifact(".whl"))}/pkg/one.abi3.so`)).toEqual(["PyInit_one"]);
  });
});
