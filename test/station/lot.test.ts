import { expect, test } from "vitest";
import { openStore } from "../../db/open.js";
import { lotOf } from "../../src/analysis/report/lot.js";
import { report } from "../../src/analysis/report/report.js";
import { withAcceptance } from "../../src/findings/acceptance.js";
import { finding } from "../../src/findings/finding.js";
import { benchInputs } from "../../src/run/differences.js";
import { readSerial } from "../../station/lot/serial.js";
import { settingsFor } from "../../station/lot/settings.js";
import { thrownBy } from "../support/findings.js";
import { piBoard, storeRecalibration, storeSweep } from "../support/history.js";

test.each([
  ["  SN-1 \r", "SN-1"],
  ["\x02SN-1\x03", "SN-1"],
  ["\ufeffSN-1\t", "SN-1"],
  ["\x1b[200~SN-1\x1b[201~", "SN-1"],
  ["\x1b[ASN 1", "SN 1"],
  ["001001", "001001"],
  ["A1A1", "A1A1"],
  ["retest-7", "retest-7"],
  ["$(rm x); 'y'", "$(rm x); 'y'"],
])("the line %j is the serial %j", (line, serial) => {
  expect(readSerial(line)).toEqual({ serial, retest: false });
});

test.each([
  ["SN-1\tSN-2", "bad-serial"],
  ["S\0N\0-\x001", "bad-serial"],
  ["x".repeat(101), "bad-serial"],
  ["--", "bad-serial"],
  ["retest", "bad-serial"],
  ["SN-12SN-12", "doubled-serial"],
  ["SN-12 SN-12", "doubled-serial"],
])("the line %j is refused", (line, code) => {
  expect(thrownBy(() => readSerial(line)).code).toBe(code);
});

test("a retest is asked for by a word, and a serial that repeats itself can be accepted", () => {
  expect(readSerial("Retest  \x02SN-1")).toEqual({ serial: "SN-1", retest: true });
  expect(readSerial("AB12AB12", ["doubled-serial"]).serial).toBe("AB12AB12");
});

const tags = ["lot"];
const partOff = finding("part-off", { part: "L_s2", unit: "H", nominal: 1e-9, fitted: 5e-9 });
const stopped = (store, serial, ...findings) =>
  storeSweep(store, [{}], { serial, tags, procedure: "recalibrate", status: "missed", provenance: { findings } });
const verdicts = ({ boards }) => boards.map(({ serial, verdict }) => `${serial} ${verdict}`);

test("only a fault of the board counts against the yield, and the boards keep their order", () => {
  const store = openStore(":memory:");
  storeRecalibration(store, { serial: "C", tags });
  stopped(store, "B", partOff);
  stopped(store, "A", finding("thru", {}));
  stopped(store, "D", partOff, withAcceptance(finding("stretched", { calibratedHz: [1e8, 1e9] }), ["stretched"]));
  storeRecalibration(store, { serial: "other", tags: ["lot-2"] });
  storeSweep(store, [{}], { serial: "only swept", tags });
  const lot = lotOf(store, "lot");
  expect(verdicts(lot)).toEqual(["C passed", "B failed", "A untested", "D untested"]);
  expect(lot).toMatchObject({ tested: 2, passed: 1, yield: 0.5 });
  const reasons = [/worst gain is -2.00 dB, in B40/, /L_s2 is far off/, /thru/, /calibration/];
  expect(lot.boards.map(({ reason }) => reason)).toEqual(reasons.map((words) => expect.stringMatching(words)));
});

test("a serial of another lot is tested, with a remark", () => {
  const store = openStore(":memory:");
  for (const tag of ["lot", "lot-2"]) storeRecalibration(store, { serial: "A", tags: [tag] });
  expect(lotOf(store, "lot").boards[0].reason).not.toContain("done before");
  expect(lotOf(store, "lot-2").boards[0].reason).toContain("done before outside this lot, in run 1");
});

test("a reworked board that now fails has failed, and a retest with no verdict leaves the earlier one", () => {
  const store = openStore(":memory:");
  const known = new Map();
  storeRecalibration(store, { serial: "A", tags });
  expect(lotOf(store, "lot", undefined, known).boards).toMatchObject([{ passed: true }]);
  const other = finding("other-board", { differenceDb: -20 });
  stopped(store, "A", other);
  expect(lotOf(store, "lot", undefined, known).boards).toMatchObject([{ passed: true, retesting: true }]);
  stopped(store, "A", withAcceptance(other, ["other-board"]), partOff);
  expect(verdicts(lotOf(store, "lot", undefined, known))).toEqual(["A failed"]);
});

test("a board whose command has not ended has no verdict, even if it had passed before", () => {
  const store = openStore(":memory:");
  for (const ended of [true, false]) {
    storeRecalibration(store, { serial: "A", tags, provenance: { after: { command: "flash", ended } } });
    expect(lotOf(store, "lot").boards[0].passed).toBe(ended);
    expect(report(store, { tag: "lot" }).html.includes("has not run to its end")).toBe(!ended);
  }
});

const file = { board: piBoard, serial: "in the file", antennas: [], fixtures: [] };

function settingsAfter(provenance, asked, now = file) {
  const store = openStore(":memory:");
  const inputs = benchInputs({ ...file, serial: "another" });
  storeRecalibration(store, { serial: "A", tags, provenance: { inputs, ...provenance } });
  return settingsFor(store, lotOf(store, "lot"), now, { parameters: {}, accepted: [], ...asked });
}

test("a lot keeps its settings, however they are spelt, and may be measured with more care", () => {
  const parameters = { bands: "B8,B40", minGain: "-1.50dB" };
  expect(settingsAfter({ parameters }, {})).toMatchObject({ parameters, kept: { code: "settings-kept" } });
  const again = { bands: "B40, B8", minGain: "-1.5", averages: "4" };
  expect(settingsAfter({ parameters }, { parameters: again })).toEqual({ parameters: again });
});

test("other limits, bands or another board file are refused unless that is accepted", () => {
  const then = { parameters: { minGain: "-1.5" } };
  const refusal = (...asked) => thrownBy(() => settingsAfter(then, ...asked)).message;
  expect(refusal({ parameters: { minGain: "-2" } })).toContain("minGain was -1.5 and is now -2");
  expect(refusal({ parameters: { bands: "B8" } })).toContain("bands was absent");
  expect(refusal({}, { ...file, board: { ...piBoard, name: "pi-2" } })).toContain("pi-2");
  const accepted = { parameters: { bands: "B8" }, accepted: ["lot-differs"] };
  expect(settingsAfter(then, accepted).parameters).toEqual({ bands: "B8" });
});

test("a command may be changed, but not forgotten", () => {
  const then = { after: { command: "flash", ended: true } };
  expect(settingsAfter(then, { after: "flash --slow" }).forgotten).toBeUndefined();
  expect(settingsAfter(then, {}).forgotten.message).toContain("--after was 'flash'");
});
