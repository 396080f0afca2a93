import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { dashboardRuns, labComputer, ROOT, serving } from "./machine.js";

// Both tests take the last commit, as a user does, and so do not see changes that are not committed.

test("the README's commands work in a fresh clone on Node 24 with no compiler", async () => {
  const lab = await labComputer({ node: 24, npm: "own" });
  await lab.run("git", "clone", "--quiet", ROOT, ".");
  // If this fails in node-gyp, npm has rewritten package-lock.json and dropped "gypfile": false from better-sqlite3-13.
  await lab.run("npm", "ci");
  await lab.run("npm", "test", "--", "test/db");
  const url = await serving("npm", ["start", "--", "--port", "0"], lab, /http:\S+(?=\n)/);
  expect((await dashboardRuns(url)).map(({ status }) => status)).toEqual(["done", "done"]);
});

test("the README's line for a git URL works with npm 12", async () => {
  const line = /^npm install (.*) git\+\S+/m.exec(readFileSync(join(ROOT, "README.md"), "utf8"));
  const lab = await labComputer({ node: 24 });
  await lab.install(...line[1].split(" "), `git+${pathToFileURL(ROOT)}`);
  expect(await lab.tunebench("runs")).toEqual([]);
});
