import { cpSync } from "node:fs";
import { expect } from "vitest";
import { type Files, TestProject } from "../support/project.ts";

export const fromGit = (keys = "", name = "geo") =>
  `[project]\nname = "${name}"\ndynamic = ["version"]\n[tool.setuptools_scm]\n${keys}\n`;

export async function commitAll(project: TestProject, ...tags: string[]): Promise<void> {
  if (!project.exists(".git")) await project.git("init", "--initial-branch=main");
  await project.git("add", "--all");
  await project.git("commit", "--allow-empty", "--message", "change");
  for (const tag of tags) await project.git("tag", tag);
}

export async function repositoryOf(files: Files, ...tags: string[]): Promise<TestProject> {
  const project = new TestProject({ ".gitignore": "build/\ndist/\n_version.*\n", ...files });
  await commitAll(project, ...tags);
  return project;
}

export function copyInto(from: TestProject, root: string): TestProject {
  cpSync(from.root, root, { recursive: true, filter: (path) => !path.endsWith("/.git") });
  return new TestProject({}, root);
}

export async function vendored(project: TestProject): Promise<TestProject> {
  const { exitCode, all } = await project.run(["vendor"]);
  expect(exitCode, all).toBe(0);
  return project;
}
