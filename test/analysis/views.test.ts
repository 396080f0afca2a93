import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { openStore } from "../../db/open.js";
import { plotSvg } from "../../src/analysis/plot/svg.js";
import { valuesAgainst } from "../../src/analysis/views/against.js";
import { envelopeOf } from "../../src/analysis/views/envelope.js";
import { familyOf } from "../../src/analysis/views/family.js";
import { formatFamily } from "../../src/analysis/views/family-values.js";
import { familyView, thinnedFamily } from "../../src/analysis/views/family-view.js";
import { heatMap } from "../../src/analysis/views/heat-map.js";
import { linear } from "../../src/base/spacing.js";
import { STANDARD_BANDS } from "../../src/rf/bands.js";
import { gridOf, storeRun } from "../support/dashboard.js";
import { matchedWidthHz, resonanceHz, resonator } from "../support/resonator.js";
import { scratchFolder } from "../support/scratch.js";

function emptyStore() {
  const store = openStore(join(scratchFolder(), "runs.db"), { create: true });
  onTestFinished(() => store.close());
  return store;
}

/** The same reflection at two frequencies. */
const turned = (size, degrees) => {
  const point = [size * Math.cos((degrees * Math.PI) / 180), size * Math.sin((degrees * Math.PI) / 180)];
  return { frequencies: Float64Array.of(1e9, 2e9), z0: [50], s: Float64Array.from([...point, ...point]) };
};
const closeTo = (values) => values.map((value) => expect.closeTo(value, 6));

test("a family holds the other controls, is sorted by its own, and gives a resonator's tuning curve", () => {
  const store = emptyStore();
  const run = storeRun(store, {}, gridOf({ Vt: [10, 0, 5], Vr: [60, 100] }), ({ Vt, Vr }) => resonator(Vt, Vr));
  const family = familyOf(store, { run, state: 1, parameter: "S11" });
  expect(family).toMatchObject({ control: { name: "Vt", unit: "V" }, held: { Vr: 100 } });
  expect(family.members.map(({ state }) => state)).toEqual([3, 5, 1]);
  expect(formatFamily(family, "db").extremes("minimum")).toEqual([0, 5, 10].map(resonanceHz));
  const along = familyView(store, { run, state: 4, parameter: "S11", control: "Vr", format: "vswr", markers: [1e9] });
  expect(along.along[0].values).toEqual([closeTo([1.2, 2])]);
  expect(() => familyOf(store, { run, state: 0, parameter: "S21" })).toThrow("has no S21");
});

test("the table against a control takes the others from `where`, and refuses what was not measured", () => {
  const store = emptyStore();
  const run = storeRun(store, {}, gridOf({ Vt: [0, 5], Vr: [60, 100] }), ({ Vt, Vr }) => resonator(Vt, Vr));
  const against = (query) => valuesAgainst(store, run, { control: "Vt", hz: 1000.2e6, ...query });
  expect(against({ where: { Vr: 100 } })).toMatchObject({
    hz: 1e9,
    rows: [{ minimumHz: 900e6 }, { value: 5, vswr: expect.closeTo(2, 9), reactance: expect.closeTo(0, 9) }],
  });
  expect(() => against({ where: { Vr: 70 } })).toThrow("no state with Vr = 70");
  expect(() => against({ hz: 2e9 })).toThrow("outside the data");
});

test("a long sweep is sampled for a plot, with its ends and the chosen state, and never for a table", () => {
  const store = emptyStore();
  const run = storeRun(store, {}, gridOf({ V: linear(0, 999, 1000) }), ({ V }) => turned(0.5, V));
  const { members, measuredStates } = thinnedFamily(store, { run, state: 1, parameter: "S11" });
  expect([members.length < 300, measuredStates]).toEqual([true, 1000]);
  expect(members.map(({ value }) => value)).toEqual(expect.arrayContaining([0, 1, 999]));
  expect(valuesAgainst(store, run, { control: "V" }).rows).toHaveLength(1000);
});

test("a phase shift of more than a turn is followed along the control", () => {
  const store = emptyStore();
  const volts = linear(0, 5, 6);
  const run = storeRun(store, {}, gridOf({ V: volts }), ({ V }) => turned(0.5, 30 + 100 * V));
  const view = (query) =>
    familyView(store, { run, state: 5, parameter: "S11", format: "unwrapped", markers: [2e9], ...query });
  expect(view()).toMatchObject({ along: [{ values: [closeTo(volts.map((V) => 30 + 100 * V))] }] });
  expect([view().members[5].curve, view().readings[0].unwrapped]).toEqual([
    closeTo([530, 530]),
    expect.closeTo(530, 6),
  ]);
  expect(view({ relative: true }).along[0].values).toEqual([closeTo(volts.map((V) => 100 * (V - 5)))]);
});

test("neither a zoom nor the thinning of a large run changes a marker's delay, a search or a bandwidth", () => {
  const store = emptyStore();
  const run = storeRun(store, {}, gridOf({ Vt: linear(0, 10, 201) }), ({ Vt }) => resonator(Vt, 50.01));
  const asked = { run, state: 100, parameter: "S11", format: "delay", markers: [900e6], bandwidth: "10dB" };
  const [whole, zoomed] = [{}, { from: 1010e6, to: 1030e6 }].map((zoom) => familyView(store, { ...asked, ...zoom }));
  expect([whole.frequencies.length < 401, zoomed.frequencies.length]).toEqual([true, 21]);
  expect(whole.searches.bandwidth.widthHz / matchedWidthHz(-10)).toBeCloseTo(1, 3);
  for (const key of ["readings", "searches", "along"]) expect(zoomed[key]).toEqual(whole[key]);
  expect(whole.along[0].values[0]).toEqual(
    valuesAgainst(store, run, { control: "Vt", hz: 900e6 }).rows.map(({ delay }) => delay),
  );
  const shown = familyView(store, { ...asked, format: "db", from: 1010e6, to: 1030e6, searchShown: true });
  expect(shown.searches.minimumHz).toBe(1010e6);
});

test("the heat map's colours reach the best match, however far it lies below the rest", () => {
  const store = emptyStore();
  const run = storeRun(store, {}, gridOf({ V: linear(0, 9, 10) }), ({ V }) =>
    turned(V === 4 ? 0.001 : 0.5 + V / 100, 0),
  );
  const { best, span } = heatMap(store, { run, state: 0, metric: "match", model: "nominal" });
  expect([best.x, span[0]]).toEqual([4, expect.closeTo(-60, 9)]);
});

test("an envelope holds every run, keeps phases around 180° together, and names a run that does not fit", () => {
  const store = emptyStore();
  const runs = linear(0, 19, 20).map((n) => storeRun(store, {}, [{}], () => turned(0.1 * 10 ** (n / 20), 170 + n)));
  const empty = storeRun(store, {}, [], turned);
  const { spreads, runs: rows } = envelopeOf(store, { runs: [...runs, empty], state: 0, parameter: "S11" });
  expect(spreads.db).toEqual({ lowest: closeTo([-20, -20]), highest: closeTo([-1, -1]) });
  expect(spreads.phase).toEqual({ lowest: closeTo([170, 170]), highest: closeTo([189, 189]) });
  expect([rows.length, rows[20].problem]).toEqual([21, expect.stringContaining("no measured states")]);
});

test("a plot keeps text as text, a one-point notch in a long sweep, and room between the bands' names", () => {
  const x = linear(600e6, 2800e6, 20_001);
  const lines = [{ label: `"><script>`, colour: 0, x, y: x.map((_, at) => (at === 7777 ? -40 : 0)) }];
  const svg = plotSvg({ title: "<b>\u0007", x: "frequency", y: "dB", lines, bands: STANDARD_BANDS, range: [-40, 0] });
  expect([svg.includes("<script"), svg.includes("<b>"), svg.includes("\u0007")]).toEqual([false, false, false]);
  const [, top, height] = /<svg x="\d+" y="(\d+)" width="\d+" height="(\d+)"/.exec(svg).map(Number);
  const levels = /<svg x=[^>]*><path d="M([^"]*)"/
    .exec(svg)[1]
    .split(" ")
    .map((point) => Number(point.split(",")[1]));
  expect([Math.max(...levels), levels.length < 2000]).toEqual([top + height, true]);
  const names = [...svg.matchAll(/<text x="([\d.]+)" y="([\d.]+)"[^>]*font-size="10">(\w+)</g)];
  expect(names.length).toBeGreaterThan(6);
  for (const [at, [, x, y, name]] of names.entries()) {
    const next = names.slice(at + 1).find((other) => other[2] === y);
    // Digits and capitals of a 10-pixel font are under 7 pixels wide.
    if (next) expect(next[1] - x).toBeGreaterThan(3.5 * (name.length + next[3].length) + 4);
  }
});
