// Whatever a release offered keeps working.
import { join } from "node:path";
import { execa } from "execa";
import { expect, test, vi } from "vitest";
import schema from "../../schema/pyproject.schema.json" with { type: "json" };
import { createProgram, withCommandFirst } from "../../src/cli/program.ts";
import { lastProfile, openingTools } from "../../src/cli/tui/choice.ts";
import { repository, TestProject } from "../support/project.ts";
import { missingFrom, RECORDS, recordedLines, schemaFacts } from "./facts.ts";

/** The command that the words choose, or why they are refused. */
function chosenBy(words: string[]): string {
  let chosen = "";
  const program = createProgram((command) => {
    chosen = command.name();
  });
  for (const command of [program, ...program.commands]) command.configureOutput({ writeErr() {} });
  try {
    program.parse(withCommandFirst(words), { from: "user" });
  } catch (thrown) {
    return `${thrown}`;
  }
  return chosen;
}

test("every command and flag is still accepted", () => {
  const refused = recordedLines("command-lines.txt").flatMap((line) => {
    const words = line.split(" ");
    const chosen = chosenBy(words);
    return chosen === words[0] ? [] : `${line}: ${chosen}`;
  });
  expect(refused).toEqual([]);
});

test("build is still implied, with each of its flags", () => {
  const flags = recordedLines("command-lines.txt").filter((line) => line.startsWith("build"));
  expect(flags.filter((line) => chosenBy(line.split(" ").slice(1)) !== "build")).toEqual([]);
});

test.each(["-V", "--version"])("%s still prints the version", async (flag) => {
  expect((await new TestProject().run([flag])).stdout).toMatch(/^\d+\.\d+\.\d+/);
});

test("every key of the schema keeps its types and values, and none has become required", () => {
  const [then, now] = [recordedLines("schema-keys.txt"), schemaFacts(schema)];
  const isDemand = (fact: string) => fact.endsWith(" is required");
  expect(missingFrom(now, then).filter((fact) => !isDemand(fact))).toEqual([]);
  const isOfOldTable = (fact: string) => then.includes(fact.replace(/\.[^.]+ is required$/, ": object"));
  expect(missingFrom(then, now).filter(isDemand).filter(isOfOldTable)).toEqual([]);
});

test("the library still has its exports", async () => {
  const code = 'console.log(Object.keys(await import("pyxbuild")).join())';
  const { stdout } = await execa(process.execPath, ["--input-type=module", "-e", code], { cwd: repository });
  expect(missingFrom(stdout.split(","), recordedLines("exports.txt"))).toEqual([]);
});

test("the interface's saved choices still open", () => {
  vi.stubEnv("PYXBUILD_CACHE_DIR", join(RECORDS, "cache"));
  const tools = (...values: string[]) => values.map((value) => ({ value, label: value, isDefault: false }));
  const found = { pythons: tools("3.11", "3.12", "3.13"), compilers: tools("gcc", "clang"), targets: tools("board") };
  const { choice } = openingTools("/projects/geo", { pythons: [], compilers: [], targets: [] }, found);
  expect(choice).toEqual({ pythons: ["3.12", "3.13"], compilers: ["clang"], targets: ["board"] });
  expect(lastProfile("/projects/geo")).toBe("debug");
});
