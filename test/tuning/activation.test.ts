import { expect, test } from "vitest";
import { withAcceptance } from "../../src/findings/acceptance.js";
import { finding } from "../../src/findings/finding.js";
import { changeOfConditions, objectionsTo } from "../../src/tuning/activation.js";
import { codesOf } from "../support/findings.js";

const passed = { id: 4, verification: { run: 2, passed: true }, findings: [] };
const raw = finding("uncorrected", { parameters: ["S11"], all: true });

test.each([
  [{}, []],
  [{ verification: { run: 2, passed: false } }, ["verification-failed"]],
  [{ verification: null }, ["unverified"]],
  [{ findings: [finding("drifted", { driftDb: -30 }), raw] }, ["uncorrected"]],
  [{ findings: [withAcceptance(raw, ["uncorrected"])] }, []],
  [{ overtakenBy: 3 }, ["overtaken"]],
])("a table with %j meets the objections %j", (change, codes) => {
  expect(codesOf(objectionsTo({ ...passed, ...change }))).toEqual(codes);
});

const at = (...temperatures) => ({
  conditions: temperatures.length > 0 ? temperatures.map((temperature) => ({ temperature })) : undefined,
});

test.each([
  [[70], [25], "other-conditions"],
  [[70], [], "other-conditions"],
  [[], [25], "other-conditions"],
  [[25], [-30, 25, 70], "other-conditions"],
  [[25, 85], [-30, 25, 70], "other-conditions"],
  [[-30, 70], [25], "wider-conditions"],
  [[-30, 25, 70], [], "wider-conditions"],
  [[70, 25], [25, 70], undefined],
  [[], [], undefined],
])("a table made at %j in place of one made at %j gives %s", (own, active, code) => {
  const displaces = { own: at(...own), active: at(...active), id: 3 };
  expect(changeOfConditions(4, displaces).at(0)?.code).toBe(code);
  expect(codesOf(objectionsTo({ ...passed, displaces }))).toEqual(code === "other-conditions" ? [code] : []);
});
