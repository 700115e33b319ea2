import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { repository } from "./project.ts";

export const manualPages = [
  "README.md",
  ...readdirSync(join(repository, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
].map((path) => ({ path, text: readFileSync(join(repository, path), "utf8") }));
