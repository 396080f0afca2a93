import { expect, onTestFinished, test, vi } from "vitest";
import { sqlite } from "../../db/sqlite.js";
import { coded } from "../drivers/coded.js";

const loaded = vi.hoisted(() => []);
// An installation that holds only version 13, as npm makes it on any Node 22.
vi.mock("node:module", () => ({
  createRequire: () => (name) => (name.endsWith("package.json") ? { version: "13.2.0" } : loaded.push(name)),
}));

test("better-sqlite3 13 is not loaded into Node 22.13, which it would crash", () => {
  vi.spyOn(process, "versions", "get").mockReturnValue({ ...process.versions, node: "22.13.1", napi: "9" });
  onTestFinished(() => vi.restoreAllMocks());
  expect(sqlite).toThrow(coded("sqlite-missing", { prebuilt: false }));
  expect(loaded).toEqual([]);
});
