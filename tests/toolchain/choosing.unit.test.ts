import { beforeEach, expect, test, vi } from "vitest";
import { installHint } from "../../src/toolchain/install-hints.ts";
import { launcherPaths } from "../../src/toolchain/python/choose.ts";
import { pythonEnvironment } from "../support/tools.ts";

beforeEach(() => void vi.stubEnv("VIRTUAL_ENV", pythonEnvironment).stubEnv("CC", "").stubEnv("CXX", ""));

test("the Windows launcher's listing is read in its old and new forms", () => {
  const listing =
    " -V:3.12 *        C:\\Program Files\\Python312\\python.exe\r\n -3.9-64        C:\\Py39\\python.exe *\r\n";
  expect(launcherPaths(listing)).toEqual(["C:\\Program Files\\Python312\\python.exe", "C:\\Py39\\python.exe"]);
});

test.each([
  ["g++", "dnf", "dnf install gcc-c++"],
  ["gcc", "brew", "xcode-select --install"],
  [{ headers: "python3.11" }, "apt", "apt install python3.11-dev"],
  [{ headers: "python3.11" }, "apk", "apk add python3-dev"],
  [{ crossGcc: "x86_64-linux-gnu" }, "apt", "apt install g++-x86-64-linux-gnu"],
] as const)("%j is installed with %s", (what, manager, command) => {
  expect(installHint(what, manager).replace(/^sudo /, "")).toBe(command);
});
