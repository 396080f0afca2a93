import { describe, expect, it } from "vitest";
import { parseBands } from "../../src/rf/bands.js";
import { createSearch } from "../../src/tuning/best-state.js";
import { buildTable } from "../../src/tuning/build-table.js";
import { biasOf, maximaOf, scoresOf } from "../../src/tuning/cases.js";
import { lowerNeighbours } from "../../src/tuning/condition-sets.js";
import { oneTableOf } from "../../src/tuning/one-table.js";
import { fixedEntries } from "../../src/tuning/table.js";
import { axis, bruteForce, exactModel, piTuner, scenariosOf, trueScore } from "../support/true-board.js";

const frequencies = axis(piTuner, 101);
const [free, hand] = scenariosOf(piTuner);
const [b20] = parseBands("B20");
/** Ageing adds capacitance, as warmth does. */
const ageingAt = (temperature) => (temperature + 30) / 50;
const modelAt = (temperature) => ({
  ...exactModel(piTuner, { frequencies, ageing: ageingAt(temperature) }),
  ...{ conditions: { temperature }, units: { temperature: "°C" } },
});
const truthAt = (temperature) => trueScore(piTuner, { band: b20, scenario: "hand", ageing: ageingAt(temperature) });
const temperatures = [-30, 25, 70];
const [cold, mild, hot] = temperatures.map(modelAt);
const options = { scenarios: [hand], bands: [b20] };

describe("a table over temperature", () => {
  const table = buildTable([hot, cold, mild], options);
  const own = table.entries.slice(0, 3);
  const forAll = table.entries[3];

  it("has an entry for each, rising, that is the true best there", () => {
    expect(table.conditions).toEqual(temperatures.map((temperature) => ({ temperature })));
    expect(table.entries.map(({ conditions }) => conditions?.temperature)).toEqual([...temperatures, undefined]);
    for (const { conditions, bias } of own) {
      const truth = truthAt(conditions.temperature);
      expect(bruteForce(piTuner, truth) - truth(bias)).toBeLessThan(0.03);
    }
  });

  it("can be interpolated", () => {
    for (const [at, temperature] of [-2.5, 47.5].entries()) {
      const half = piTuner.controls.map((name) => [name, (own[at].bias[name] + own[at + 1].bias[name]) / 2]);
      const truth = truthAt(temperature);
      expect(bruteForce(piTuner, truth) - truth(Object.fromEntries(half))).toBeLessThan(0.05);
    }
    expect(table.findings).toEqual([]);
  });

  it("has one entry that is best for the worst temperature, with what that costs", () => {
    const truths = temperatures.map(truthAt);
    const worst = (bias) => Math.min(...truths.map((truth) => truth(bias)));
    expect(bruteForce(piTuner, worst) - worst(forAll.bias)).toBeLessThan(0.012);
    expect(forAll.gainDb).toBeCloseTo(worst(forAll.bias), 2);
    const costDb = Math.max(...truths.map((truth, at) => truth(own[at].bias) - truth(forAll.bias)));
    expect(forAll.costDb).toBeCloseTo(costDb, 2);
    expect(fixedEntries(table)).toEqual([forAll]);
    expect([costDb + 0.01, costDb - 0.01].map((most) => oneTableOf(table, most).willDo)).toEqual([true, false]);
  });

  it("will not do as one if only the entries for single temperatures reach the limit", () => {
    const gainDb = (forAll.gainDb + Math.min(...own.map((entry) => entry.gainDb))) / 2;
    const limited = { ...table, limits: { reflectionDb: -6, gainDb }, required: { gainDb } };
    expect(oneTableOf(limited, 10)).toMatchObject({
      willDo: false,
      sentence: expect.stringMatching(/misses its limit/),
    });
  });

  it("takes settled entries as they are, and says where one is another solution than its neighbour", () => {
    // A C(V) that passes every capacitance twice gives two solutions with a valley between them.
    const folded = (model) => ({
      ...model,
      curves: model.curves.map((curve, v) => {
        const top = curve.volts.at(-1);
        const farads = curve.farads.at(-1);
        return v > 0 ? curve : { ...curve, volts: [0, 1, top], farads: [farads, 6e-12, farads], ohms: [1, 1, 1] };
      }),
    });
    const settled = [12, 0].map((U_DC1, at) => ({ ...own[at], bias: { U_DC1, U_DC2: U_DC1 - 4, U_DC3: 5 } }));
    const { entries, findings } = buildTable([cold, mild].map(folded), { ...options, settled });
    expect(entries.slice(0, 2)).toEqual([settled[0], { ...settled[1], jumpsFrom: [{ temperature: -30 }] }]);
    expect(findings).toMatchObject([{ code: "entries-jump" }]);
  });
});

it("a table of one set of conditions says so, and needs no entry for all", () => {
  const table = buildTable(hot, options);
  expect(table).toMatchObject({ conditions: [{ temperature: 70 }], entries: [{ conditions: { temperature: 70 } }] });
  expect([fixedEntries(table), oneTableOf(table)]).toEqual([table.entries, undefined]);
});

it.each([
  [/Two of the models are for temperature = 70 °C/, { ...cold, conditions: hot.conditions }],
  [/another for no stated conditions/, { ...cold, conditions: undefined }],
  [/another for power = -10/, { ...cold, conditions: { power: -10 } }],
  [/same units/, { ...cold, units: { temperature: "K" } }],
  [/as a 1-port/, { ...cold, z0: [50] }],
])("models that do not belong together are refused with %s", (message, other) => {
  expect(() => buildTable([hot, other], options)).toThrow(message);
});

it("on a grid of conditions, each set has a neighbour along each of them", () => {
  const sets = [0, 50].flatMap((temperature) => [-20, -10].map((power) => ({ temperature, power })));
  expect(lowerNeighbours(sets).map(String)).toEqual(["0,2", "1,3", "0,1", "2,3"]);
});

describe("channels", () => {
  const model = exactModel(piTuner, { frequencies });
  const steps = ({ entries }) =>
    entries.slice(1).map(({ bias }, at) => piTuner.controls.map((name) => [entries[at].bias[name], bias[name]]));
  const flips = (table) => steps(table).filter((step) => step.some(([a, b]) => a < 0 !== b < 0)).length;
  const longest = (table) => Math.max(...steps(table).flatMap((step) => step.map(([a, b]) => Math.abs(a - b))));

  it("stay close and flip no relay where bands that are searched alone do, and are as good", () => {
    const bands = parseBands("X=1500MHz:1540MHz/5MHz");
    const [together, alone] = [bands, bands.map(({ name, ranges }) => ({ name, ranges }))].map((some) =>
      buildTable(model, { scenarios: [free], bands: some }),
    );
    expect(flips(alone)).toBeGreaterThan(0);
    expect(flips(together)).toBe(0);
    expect(longest(together)).toBeLessThan(longest(alone) / 2);
    for (const [at, { bias }] of together.entries.entries()) {
      const truth = trueScore(piTuner, { band: bands[at], scenario: "free-space" });
      expect(truth(alone.entries[at].bias) - truth(bias)).toBeLessThan(0.03);
    }
  });
});

it("the state for many boards is the best for the worst of them", () => {
  const seeds = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
  const low = Float64Array.from({ length: 9 }, (_, at) => 790e6 + at * 10e6);
  const cases = seeds.map((seed) => ({
    model: exactModel(piTuner, { seed, frequencies: low }),
    band: b20,
    antenna: hand.antenna,
  }));
  const truths = seeds.map((seed) => trueScore(piTuner, { seed, band: b20, scenario: "hand" }));
  const worst = (bias) => Math.min(...truths.map((truth) => truth(bias)));
  const [{ at }] = maximaOf(createSearch(cases.map(({ model }) => model)), scoresOf(cases, "gain"));
  expect(bruteForce(piTuner, worst, 600) - worst(biasOf(piTuner, at))).toBeLessThan(0.012);
});
