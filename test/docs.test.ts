import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";

const ROOT = join(import.meta.dirname, "..");
const docs = readdirSync(join(ROOT, "docs")).filter((file) => file.endsWith(".md"));
const anchorsOf = (path) =>
  [...readFileSync(path, "utf8").matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, "")
      .replaceAll(" ", "-"),
  );

test.each(["README.md", ...docs.map((file) => `docs/${file}`)])("every link in %s leads somewhere", (page) => {
  const path = join(ROOT, page);
  const broken = [...readFileSync(path, "utf8").matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)/g)].filter(
    ([, file, anchor]) => {
      const target = file ? join(dirname(path), file) : path;
      return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

test("the README lists every page of the manual", () => {
  const readme = readFileSync(join(ROOT, "README.md"), "utf8");
  expect(docs.filter((file) => !readme.includes(`(docs/${file})`))).toEqual([]);
});
