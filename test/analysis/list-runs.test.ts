import { expect, test } from "vitest";
import { openStore } from "../../db/open.js";
import { listRuns } from "../../src/analysis/history/list-runs.js";
import { checkInWords, resultSentences } from "../../src/analysis/history/wording.js";
import { parseWhere } from "../../src/analysis/where.js";
import { errorInWords } from "../../src/base/error-size.js";
import { finding } from "../../src/findings/finding.js";
import { storeSweep } from "../support/history.js";

test("runs are listed by when they were measured, and pages neither skip nor repeat one", () => {
  const store = openStore(":memory:");
  for (const day of [3, 1, 5, 3, 3, 2, 4]) {
    storeSweep(store, [{}], { startedAt: `2026-01-0${day}T00:00:00.000Z`, tags: ["lot"], serial: "A", notes: "humid" });
  }
  const queries = [{}, { tag: "lot" }, { text: "humid a" }, { serial: "A", status: "done" }, { where: { C2: 0 } }];
  for (const query of queries) {
    const pages = [listRuns(store, { ...query, limit: 3, before: 999 })];
    while (pages.at(-1).length > 0)
      pages.push(listRuns(store, { ...query, limit: 3, before: pages.at(-1).at(-1).run }));
    expect(pages.map((page) => page.map(({ run }) => run))).toEqual([[3, 7, 5], [4, 1, 6], [2], []]);
  }
});

test("a run is found by a state that it holds, by control or by varactor", () => {
  const store = openStore(":memory:");
  storeSweep(store, [{ U_DC1: 5.1, U_DC2: 2.1 }, { U_DC3: 7 }]); // C2 lies between U_DC1 and U_DC2
  storeSweep(store, [{ U_DC1: 3, U_DC2: 1, U_DC3: 7 }]);
  storeSweep(store, [{ C2: 3 }], { board: null });
  const found = (text) => listRuns(store, { where: parseWhere(text) }).map(({ run }) => run);
  expect(["C2=3", "C1=3000mV", "U_DC1=5,1", "C3=7", "C2=3,U_DC3=7", "C2=3.01"].map(found)).toEqual([
    [3, 1],
    [2],
    [1],
    [2, 1],
    [],
    [],
  ]);
  expect(() => found("c2=3")).toThrow('Did you mean "C2"?');
  expect(() => found("C2")).toThrow(/such as U_DC3=5/);
  expect(() => found("C2=1,C2=2")).toThrow(/twice/);
});

test("a list shows each run's correction, and whether it drifted", () => {
  const store = openStore(":memory:");
  const setup = (state) => ({ corrections: { by: "analyser", parameters: { S11: state } } });
  const findings = [finding("drifted", { driftDb: -25 }), finding("states-skipped", { skipped: 1, states: 2 })];
  storeSweep(store, [], { provenance: { setup: setup("off"), findings } });
  storeSweep(store, [], { provenance: { setup: setup("on") } });
  storeSweep(store, []);
  expect(listRuns(store)).toMatchObject([
    { correction: null, findings: [] },
    { correction: "on", findings: [] },
    { correction: "off", findings: [{ code: "drifted" }] },
  ]);
});

test("errors, checks and results are put in words", () => {
  expect([-60, -11.8, 0, -300, Number.NaN].map(errorInWords)).toEqual([
    "-60 dB (0.1 %)",
    "-11.8 dB (26 %)",
    "0 dB (100 %)",
    "-300 dB (under 0.0001 %)",
    "unknown",
  ]);
  const check = { name: "loss", value: 1.23456, min: null, max: 3, unit: "dB", passed: true };
  expect(checkInWords(check)).toBe("PASS  loss: 1.235 dB (at most 3 dB)");
  expect(resultSentences({ result: { volts: 1.234567 } })).toEqual(["volts: 1.2346"]);
  expect(resultSentences({ result: { summary: "Fine.", key: 1 } })).toEqual(["Fine."]);
});
