import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { manualPages } from "./support/manual.ts";
import { repository } from "./support/project.ts";

test("every link in the manual leads to a file and a heading", () => {
  const anchorsOf = (text: string) =>
    [...text.matchAll(/^#+ (.*)/gm)].map(([, title = ""]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = manualPages.flatMap(({ path, text }) =>
    [...text.replace(/```.*?```|`[^`\n]*`/gs, "").matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].flatMap(
      ([link, file, anchor]) => {
        const target = join(repository, file ? join(dirname(path), file) : path);
        return existsSync(target) && (!anchor || anchorsOf(readFileSync(target, "utf8")).includes(anchor))
          ? []
          : `${path} ${link}`;
      },
    ),
  );
  expect(broken).toEqual([]);
});
