import { expect, test } from "vitest";
import { withAcceptance } from "../../src/findings/acceptance.js";
import { finding } from "../../src/findings/finding.js";
import { objectionsTo } from "../../src/tuning/activation.js";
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
