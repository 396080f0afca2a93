import { expect, onTestFinished, test, vi } from "vitest";
import { openStore } from "../../db/open.js";
import drift from "../../procedures/drift.js";
import recalibrate from "../../procedures/recalibrate.js";
import { report } from "../../src/analysis/report/report.js";
import { InstrumentError } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";
import { runOnModel } from "../support/bench.js";
import { codesOf } from "../support/findings.js";
import { storeRecalibration, storeSweep } from "../support/history.js";
import { runIndependently } from "../support/independent-bench.js";

const boardIn = (store) => report(store, {}).document.boards[0];
const set = { points: "5" };

/** A user's procedure that measures a state, makes one check, and then does `after`. */
const ownTest =
  (passes, { name = "incoming", subject = undefined, after = () => {}, ...options } = {}) =>
  (store) => {
    const run = async ({ bench, check }) => {
      await bench.measure({ U_DC1: 1, U_DC2: 0, U_DC3: 0 });
      check("loss", passes ? 1 : 5, { max: 3, unit: "dB" });
      after();
    };
    return runOnModel({ name, subject, run }, { store, set, path: `${name}.ts`, ...options });
  };
const throwing = (error) => () => {
  throw error;
};
const lostLink = throwing(new InstrumentError("vna", "the link was lost."));
const raw = ({ vna }) => {
  const { configure } = vna;
  const corrections = { by: "analyser", parameters: { S11: "off" } };
  vna.configure = async (settings) => ({ ...(await configure(settings)), corrections });
};

const stored = (fields) => (store) => storeRecalibration(store, { serial: "T-1", ...fields });
const good = stored({});
const tooUncertain = stored({ errorDb: -20 });
const partOff = (store) => {
  const findings = [{ ...finding("older-objection", { text: "L_s2 is far off." }), blames: "board" }];
  storeSweep(store, [{}], { serial: "T-1", procedure: "recalibrate", status: "missed", provenance: { findings } });
};

test.each([
  ["was reworked", [partOff, good], "passed"],
  ["broke", [good, partOff], "failed"],
  ["failed a later check", [good, ownTest(false)], "failed"],
  ["was recalibrated after that", [good, ownTest(false), good], "passed"],
  ["passed that check at the second try", [good, ownTest(false), ownTest(true)], "passed"],
  ["passed only another check", [good, partOff, ownTest(true)], "failed"],
  ["misses the user's limits", [stored({ table: { limits: { reflectionDb: -6, gainDb: -1.25 } } })], "failed"],
  ["was only swept", [(store) => storeSweep(store, [{}], { serial: "T-1" })], "untested"],
  ["met a poor bench", [tooUncertain], "untested"],
  ["met a poor bench after it had passed", [good, tooUncertain], "passed"],
  ["met a poor bench after it had failed", [partOff, tooUncertain], "failed"],
  ["passed a check before the link was lost", [ownTest(true, { after: lostLink })], "untested"],
  ["failed a check before the link was lost", [ownTest(false, { after: lostLink })], "untested"],
  ["failed a check, on which the procedure threw", [ownTest(false, { after: throwing(new Error("Bad")) })], "failed"],
  ["failed a check on raw traces", [ownTest(false, { alter: raw, accept: ["uncorrected"] })], "untested"],
  ["failed a check that the user accepted", [ownTest(false, { accept: ["check-failed"] })], "passed"],
  ["stood on a bench that failed its own check", [good, ownTest(false, { subject: "bench" })], "passed"],
  ...["tune", "hold", "recalibrate", "calibrate-lot"].flatMap((name) => [
    [`failed a user's procedure named ${name}`, [good, ownTest(false, { name })], "failed"],
    [`passed a user's procedure named ${name}`, [ownTest(true, { name })], "passed"],
  ]),
])("a board that %s", async (_, steps, verdict) => {
  const store = openStore(":memory:");
  for (const step of steps) await step(store);
  expect(boardIn(store)).toMatchObject({ verdict, passed: verdict === "passed" });
});

test("the yield leaves out the boards that were not tested, and each says why", async () => {
  const store = openStore(":memory:");
  for (const serial of ["A", "B"]) storeRecalibration(store, { serial });
  storeRecalibration(store, { serial: "C", errorDb: -20 });
  await ownTest(false)(store);
  const { document, html } = report(store, {});
  expect(document).toMatchObject({ tested: 3, passed: 2, yield: 2 / 3 });
  expect(document.boards.map(codesOf)).toEqual([[], [], ["model-misses-limit"], ["check-failed"]]);
  expect(html).toContain("2 of 3 boards passed: a yield of 66.6 %. 1 more board was not tested.");
});

test.each([
  [true, false, "failed"],
  [false, true, "passed"],
])("the last test decides although the clock was set back before it (%s, then %s)", async (first, last, verdict) => {
  const store = openStore(":memory:");
  await ownTest(first)(store);
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() - 86_400_000 });
  onTestFinished(() => void vi.useRealTimers());
  await ownTest(last)(store);
  expect(boardIn(store)).toMatchObject({ verdict, run: 2 });
});

test("a test that comes in an archive takes its place by its date", async () => {
  const store = openStore(":memory:");
  await ownTest(false)(store);
  const merged = (startedAt) => stored({ startedAt, provenance: { source: { path: null }, foreign: true } })(store);
  merged("2020-01-01T00:00:00.000Z");
  expect(boardIn(store).verdict).toBe("failed");
  merged("2100-01-01T00:00:00.000Z");
  expect(boardIn(store).verdict).toBe("passed");
});

test("of a recalibration's own findings, only those about the board fail it", async () => {
  const store = openStore(":memory:");
  const run = (procedure, options) => runIndependently(procedure, { store, ...options });
  const quick = { set: { bands: "B20", points: "41", budget: "8" } };
  await run(recalibrate, { ...quick, flaws: { connection: "thru" } });
  expect(boardIn(store)).toMatchObject({ verdict: "untested", findings: [{ code: "thru", blames: "operator" }] });
  await run(recalibrate, quick);
  await run(recalibrate, { ...quick, flaws: { connection: "reversed" } });
  expect(boardIn(store)).toMatchObject({ verdict: "passed", run: 2, findings: [{ code: "turned-round" }] });
  await run(drift, { built: { coils: { L_s2: 10 } } });
  expect(boardIn(store)).toMatchObject({ verdict: "failed", run: 4, table: 1, findings: [{ code: "board-changed" }] });
});
