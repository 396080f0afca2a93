import { expect, test } from "vitest";
import { openStore } from "../../db/open.js";
import { report } from "../../src/analysis/report/report.js";
import { gaussian, seededRandom } from "../../src/base/random.js";
import { finding } from "../../src/findings/finding.js";
import { passing, storeRecalibration, storeSweep } from "../support/history.js";

test("the spread is of the measured gain in the worst scenario, for the tag's runs only", () => {
  const store = openStore(":memory:");
  for (const [at, B8] of [-1, -1.1, -0.9, -1.05, -0.95, -4].entries()) {
    storeRecalibration(store, { serial: `SN-${11 - at}`, tags: ["lot"], gains: { B8, B40: -2 } });
  }
  storeRecalibration(store, { serial: "SN-11", errorDb: -20 });
  const { boards, spreads } = report(store, { tag: "lot" }).document;
  expect(boards.map(({ serial }) => serial)).toEqual(["SN-6", "SN-7", "SN-8", "SN-9", "SN-10", "SN-11"]);
  expect(boards.map(({ outliers }) => outliers.join())).toEqual(["B8", "", "", "", "", ""]);
  expect(boards.every(({ passed }) => passed)).toBe(true);
  // The mean is −1.5, and the squared deviations add up to 7.525.
  const deviationDb = expect.closeTo(Math.sqrt(7.525 / 5), 9);
  expect(spreads[0].bands[0]).toMatchObject({ boards: 6, minDb: -4, maxDb: -0.9, medianDb: -1.025, deviationDb });
});

test("ordinary scatter makes few outliers, even where it is wide", () => {
  const store = openStore(":memory:");
  const random = seededRandom(1);
  for (let at = 0; at < 100; at++) {
    storeRecalibration(store, { serial: `SN-${at}`, gains: { B8: at === 40 ? -6 : -3 + 0.4 * gaussian(random) } });
  }
  const apart = report(store, {}).document.boards.filter(({ outliers }) => outliers.length > 0);
  expect(apart.map(({ serial }) => serial)).toEqual(["SN-40"]);
});

test("boards that were only swept are compared by their best state", () => {
  const store = openStore(":memory:");
  storeSweep(store, [{ s21: [1, 0.1, 0.5] }, { s21: [0.5, 0.7, 0.1] }], { serial: "A" });
  const { document } = report(store, {});
  expect(document).toMatchObject({ yield: null, spreads: [{ figure: "s21Db" }] });
  expect(document.boards[0].bands).toEqual({ B8: expect.closeTo(-6.02, 2), B40: expect.closeTo(-6.02, 2) });
});

test("under several conditions, a swept board is as good as under the worst of them", () => {
  const store = openStore(":memory:");
  const run = storeSweep(store, [], { serial: "A" });
  for (const [index, [temperature, s21]] of [
    [25, 1],
    [70, 0.5],
    [70, 0.1],
  ].entries()) {
    store.addState(run, {
      index,
      bias: { U_DC1: index },
      conditions: { temperature },
      network: passing([s21, s21, s21]),
    });
  }
  expect(report(store, {}).document.boards[0].bands.B8).toBeCloseTo(-6.02, 2);
});

test("a board that is unlike its lot is named, and passes", () => {
  const store = openStore(":memory:");
  const findings = [finding("unlike-lot", { boards: 5, what: "C2", ratio: 1.2, differenceDb: -25 })];
  storeRecalibration(store, { serial: "odd", provenance: { findings } });
  const { html, document } = report(store, {});
  expect(document.boards[0]).toMatchObject({ passed: true, findings: [{ code: "unlike-lot" }] });
  expect(html).toMatch(/Boards to look at.*odd.*unlike the 5 before it/s);
});

test("users' text stays text, and the page needs no other file", () => {
  const store = openStore(":memory:");
  const text = `</title><i x="'">&amp;`;
  const findings = [finding("older-objection", { text })];
  const fields = { serial: text, tags: [text], notes: text, operator: text, title: text, error: text };
  const { run } = storeRecalibration(store, {
    ...fields,
    result: { [text]: text },
    table: { findings },
    provenance: { findings },
  });
  store.addEvent(run, { level: "warning", message: text });
  store.putCheck(run, 1, { name: text, value: 1, min: 0, max: null, unit: text, passed: true });
  for (const { html, name } of [report(store, { run }), report(store, { tag: text })]) {
    expect(html).toContain("&lt;/title&gt;&lt;i x=&quot;&#39;&quot;&gt;&amp;amp;");
    expect(html).not.toMatch(/<i |<script|<link|<img|src=|href=|undefined|NaN/);
    expect(name).toMatch(/^[\w.-]+\.html$/);
  }
});

test("a batch that is not there is refused with advice", () => {
  const store = openStore(":memory:");
  storeRecalibration(store, { tags: ["lot-7"], archived: true });
  expect(() => report(store, { tag: "lot7" })).toThrow('Did you mean "lot-7"?');
  expect(() => report(store, { board: "pi" })).toThrow(/pi-tuner/);
  expect(() => report(store, { tag: "lot-7" })).toThrow(/Archived runs/);
  expect(() => report(store, { run: 1, tag: "lot-7" })).toThrow(/not on both/);
});

test("a run at one frequency is plotted against what it swept, and one without states has no plot", () => {
  const store = openStore(":memory:");
  const run = storeSweep(store, []);
  expect(report(store, { run }).html).not.toContain("<svg");
  for (const [index, U_DC1] of [3, 9, 6].entries()) {
    const network = { frequencies: Float64Array.of(9e8), z0: [50], s: Float64Array.of(0.1 * U_DC1, 0) };
    store.addState(run, { index, bias: { U_DC1, U_DC2: U_DC1 - 2, U_DC3: 0 }, network });
  }
  const { html } = report(store, { run });
  expect(html).toMatch(/S11 at 900 MHz.*>U_DC1 \(V\)</);
  expect(html).not.toMatch(/NaN|undefined/);
});
