import { expect, test } from "vitest";
import { collectCommandKeys, collectRouteKeys } from "../release/json-keys.js";
import { recorded } from "../release/lab.js";
import { collectNames, lost } from "../release/names.js";
import { workplace } from "../release/workplace.js";

test.each([
  ["export, command, flag or file key", "names", collectNames],
  ["key of a command's JSON", "command-keys", collectCommandKeys],
  ["key of a route's answer, or procedure's parameter", "route-keys", collectRouteKeys],
])("no documented %s has disappeared", async (_, fixture, collect) => {
  const pinned = recorded(fixture);
  expect(lost(pinned, await collect(workplace(), pinned))).toEqual([]);
});
