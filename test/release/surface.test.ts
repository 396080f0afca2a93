import { expect, onTestFinished, test } from "vitest";
import { scratchFolder } from "../support/scratch.js";
import { collectCommandKeys, collectRouteKeys } from "./json-keys.js";
import { openLab, recorded } from "./lab.js";
import { collectNames, lost } from "./names.js";

test.each([
  ["export, command, flag or file key", "names", collectNames],
  ["key of a command's JSON", "command-keys", collectCommandKeys],
  ["key of a route's answer, or procedure's parameter", "route-keys", collectRouteKeys],
])("no released %s has disappeared", async (_, fixture, collect) => {
  const lab = openLab(scratchFolder());
  onTestFinished(lab.close);
  expect(lost(recorded(fixture), await collect(lab))).toEqual([]);
});
