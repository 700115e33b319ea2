// No GPU is assumed: kernels are compiled and linked, and only host code is sure to run.
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { failure } from "../native/support.ts";
import { projectWith, scratchFolder, TestProject } from "../support/project.ts";
import { cModule, DEV, extension, QUICK, redone, tasksThat } from "../support/sources.ts";
import { type Installed, installThroughSdist, planned } from "./support.ts";

// tests/requirements.txt installs nvcc there.
describe.runIf(process.platform === "linux")("CUDA", () => {
  let built: Installed;
  beforeAll(async () => {
    const project = TestProject.fixture("cuda", join(scratchFolder(), "my projéct"));
    built = await installThroughSdist(project, [...DEV, "--strict"]);
  });

  it("links the kernel and the runtime, and passes a macro on as it is written", async () => {
    const code =
      "from kernels.scale import *; print(on_host(2), on_device(2) in (6, None), runtime_version() > 11000, label())";
    expect(await built.run(code)).toBe("6 True True a, $b `c`");
  });

  it("comes from the cache in another checkout, and follows a header", async () => {
    const { original } = built;
    expect(tasksThat(await original.build(QUICK), "ran")).toEqual([]);
    original.edit("native/factor.cuh", "3 *", "5 *");
    expect(redone(await original.build(QUICK))).toEqual(["compile native/scale.cu", "link kernels.scale"]);
    expect(await original.python("from kernels.scale import *; print(on_host(2))")).toBe("10");
  });

  it("takes architectures from the project, or from CUDAARCHS", async () => {
    const codes = async (env = {}) =>
      (await planned(built.original, "compile", [], env))
        .flat()
        .flatMap((word) => /^-(?:gencode.*code|arch)=(.*)/.exec(word)?.[1] ?? []);
    expect(await codes()).toEqual(["sm_80", "sm_90", "compute_90"]);
    expect(await codes({ CUDAARCHS: "86-virtual;90a-real" })).toEqual(["compute_86", "sm_90a"]);
    expect(await codes({ CUDAARCHS: "all-major" })).toEqual(["all-major"]);
  });

  it("lets a profile win over what the project hands to the host's compiler", async () => {
    const keys = 'cuda-args = ["-O3", "-Xcompiler", "-O2,-Wall", "-Xcompiler=-Ofast", "-Xptxas", "-O3"]';
    const project = projectWith(extension("pkg.one", ["one.cu"], keys), { "pkg/__init__.py": "", "one.cu": "" });
    const [line = []] = await planned(project, "compile", DEV);
    expect(line.filter((word) => /^(-X\w+=)?-(O|Wall)|^-Xptxas/.test(word))).toEqual([
      "-O0",
      "-Xcompiler=-Wall",
      "-Xptxas",
      "-O3",
    ]);
  });

  it("links device code across files, and follows a header that only the device's pass includes", async () => {
    const caller = `#ifdef __CUDA_ARCH__
#include "device.cuh"
#endif
__device__ int far(void);
__global__ void kernel(int *out) { *out = far(); }`;
    const project = projectWith(extension("pkg.one", ["pkg/*.cu"], 'cuda-args = ["-rdc=true"]'), {
      "pkg/__init__.py": "",
      "pkg/one.cu": cModule("one", "4", caller),
      "pkg/far.cu": "__device__ int far(void) { return 1; }\n",
      "pkg/device.cuh": "",
    });
    await project.build([...QUICK, "--strict"]);
    expect(await project.python("from pkg.one import value; print(value())")).toBe("4");
    project.write({ "pkg/device.cuh": "\nint broken = nothing;\n" });
    expect((await failure(project, 1)).errors).toMatchObject([{ file: "pkg/device.cuh", line: 2 }]);
  });

  it.for([
    ['cuda-architectures = ["sm_80"]', {}, "an architecture such as"],
    ['cuda-architectures = ["all", "80"]', {}, '"all" beside others'],
    ['include-dirs = ["a,b"]', {}, "nvcc would misread the path a,b"],
    ["", { CUDACXX: "no-such-nvcc" }, "CUDACXX is no-such-nvcc"],
  ] as const)("refuses %j", async ([keys, env, message]) => {
    const project = projectWith(extension("pkg.one", ["one.cu"], keys), { "pkg/__init__.py": "", "one.cu": "" });
    Object.assign(project.env, env);
    expect((await failure(project, 2)).errors[0]?.message).toContain(message);
  });
});
