import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import * as tunebench from "../index.js";

test("the package exports exactly what its manual lists, since every export is a promise", () => {
  const manual = readFileSync(new URL("../docs/library.md", import.meta.url), "utf8");
  const table = manual.split("\n").filter((line) => line.startsWith("|"));
  const listed = [...table.join().matchAll(/`(\w+)`/g)].map(([, name]) => name);
  expect(Object.keys(tunebench).sort()).toEqual(listed.sort());
});
