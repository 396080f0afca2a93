import { describe, expect, it } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { simAntenna } from "../../sim/antenna.js";
import { linear } from "../../src/base/spacing.js";
import { isLegal } from "../../src/board/limits.js";
import { roundBias, voltsOf } from "../../src/board/scale.js";
import { parseBands } from "../../src/rf/bands.js";
import { renormalise } from "../../src/rf/conversions.js";
import { buildTable } from "../../src/tuning/build-table.js";
import { entryCurves } from "../../src/tuning/curves.js";
import { axis, boardOf, bruteForce, exactModel, piTuner, scenariosOf, trueScore } from "../support/true-board.js";

const model = exactModel(piTuner);
const scenarios = scenariosOf(piTuner);
const [free] = scenarios;
const bands = parseBands("B20,B3-UL,B40");
const [b20] = bands;
const flat = (re, im = 0) => ({
  name: "flat",
  file: "flat.s1p",
  antenna: {
    frequencies: Float64Array.from(linear(6e8, 3e9, 61)),
    z0: [50],
    s: Float64Array.from(Array(61).fill([re, im]).flat()),
  },
});
const scalesOf = (stepVolts, minVolts = -15) =>
  Object.fromEntries(
    piTuner.controls.map((control) => [control, { minVolts, maxVolts: 15, stepVolts, offsetVolts: 0 }]),
  );

/** Shunt and series resonators in turn, each with a varactor on the given control voltage. */
function ladder(sides) {
  const parts = sides.map((side, v) => {
    const [node, next] = [`n${v >> 1}`, `n${(v >> 1) + 1}`];
    const [coil, diode] = v % 2 === 0 ? [`${node}, gnd`, `${node}, gnd`] : [`${node}, m${v}`, `m${v}, ${next}`];
    return `  L${v}: { type: inductor, nodes: [${coil}], value: ${7 - (v % 2) * 4}nH, q: 60 }
  C${v}: { type: varactor, nodes: [${diode}], part: SMV1234, ${side}, maxVolts: ${10 + v} }`;
  });
  return boardOf(`name: ladder\nports: [n0, n${sides.length >> 1}]\nparts:\n${parts.join("\n")}`);
}

describe("the best state", () => {
  it.each([
    ["one varactor", loadBoard("series-varactor")],
    ["pi-tuner", piTuner],
    ["shared voltages", ladder(["cathode: A", "cathode: B", "cathode: A", "cathode: B"])],
    ["a negative voltage and a loop", ladder(["cathode: A", "anode: B", "cathode: A, anode: B"])],
    ["six varactors", ladder([..."ABCDEF"].map((control) => `cathode: ${control}`))],
  ])("is as good as brute force finds: %s", (_, board) => {
    const some = board.controls.length > 3 ? [bands[1]] : bands;
    const table = buildTable(exactModel(board, { frequencies: axis(board, 101) }), { scenarios: [free], bands: some });
    for (const [index, { bias, gainDb }] of table.entries.entries()) {
      const score = trueScore(board, { band: some[index], scenario: "free-space" });
      expect(isLegal(board, bias)).toBe(true);
      expect(gainDb).toBeCloseTo(score(bias), 2);
      expect(bruteForce(board, score) - score(bias)).toBeLessThan(0.012);
    }
  });

  it("has the least reflection on request, at the cost of some gain", () => {
    const [byGain, byReflection] = ["gain", "reflection"].map(
      (objective) => buildTable(model, { scenarios: [free], bands: [bands[2]], objective }).entries[0],
    );
    const score = trueScore(piTuner, { band: bands[2], scenario: "free-space", objective: "reflection" });
    expect(-byReflection.reflectionDb).toBeGreaterThan(bruteForce(piTuner, score) - 0.02);
    expect(byReflection.reflectionDb).toBeCloseTo(-score(byReflection.bias), 1);
    expect(byReflection.gainDb).toBeLessThan(byGain.gainDb + 0.01);
  });

  it("across all scenarios is kept apart from the one entry per band and scenario", () => {
    const table = buildTable(model, { scenarios, bands: [b20] });
    expect(table.entries.map(({ scenario }) => scenario)).toEqual(["free-space", "hand", "head-hand"]);
    const scores = scenarios.map(({ name }) => trueScore(piTuner, { band: b20, scenario: name }));
    const worst = (bias) => Math.min(...scores.map((score) => score(bias)));
    expect(table.acrossScenarios).toMatchObject([
      { scenario: "all", gainDb: expect.closeTo(worst(table.acrossScenarios[0].bias), 2) },
    ]);
    expect(bruteForce(piTuner, worst) - worst(table.acrossScenarios[0].bias)).toBeLessThan(0.012);
  });

  it("is the best of all steps of a coarse DAC", () => {
    const scales = scalesOf(0.7);
    const { entries } = buildTable(model, { scenarios: [free], bands, scales });
    const steps = (from, to) => linear(from, to, to - from + 1).map((code) => 0.7 * code);
    const states = steps(0, 17)
      .flatMap((U_DC1) => steps(-21, 17).flatMap((U_DC2) => steps(0, 17).map((U_DC3) => ({ U_DC1, U_DC2, U_DC3 }))))
      .filter((bias) => isLegal(piTuner, bias));
    for (const [index, { bias, codes }] of entries.entries()) {
      const score = trueScore(piTuner, { band: bands[index], scenario: "free-space" });
      expect(Math.max(...states.map(score)) - score(bias)).toBeLessThan(0.012);
      expect(roundBias(piTuner, scales, bias)).toEqual(bias);
      expect(voltsOf(scales.U_DC2, codes.U_DC2)).toBe(bias.U_DC2);
    }
  });

  it("stays within reach of a bench without a polarity switch", () => {
    const options = { scenarios: [scenarios[1]], bands: parseBands("B1") };
    expect(buildTable(model, options).entries[0].bias.U_DC2).toBeLessThan(-1);
    expect(buildTable(model, { ...options, scales: scalesOf(0.01, 0) }).entries[0].bias.U_DC2).toBeGreaterThanOrEqual(
      0,
    );
  });

  it("is, of two equally good ones, the one on the flatter part of the curve", () => {
    // This C(V) passes every capacitance twice: steeply below 1 V, and gently above.
    const series = exactModel(loadBoard("series-varactor"));
    const curves = [{ name: "C1", volts: [0, 1, 30], farads: [1e-12, 4e-12, 1e-12], ohms: [1, 1, 1] }];
    const options = { scenarios: [flat(0.3, 0.5)], bands: parseBands("B3") };
    const steep = { ...curves[0], volts: [0, 1], farads: [1e-12, 4e-12], ohms: [1, 1] };
    const [either, onlySteep] = [curves, [steep]].map(
      (own) => buildTable({ ...series, curves: own }, options).entries[0],
    );
    expect(onlySteep.bias.U_DC1).toBeLessThan(0.9);
    expect(either.gainDb).toBeCloseTo(onlySteep.gainDb, 1);
    expect(either.bias.U_DC1).toBeGreaterThan(1.5);
  });
});

describe("an entry", () => {
  it("counts the band's edges where they lie between points 50 MHz apart", () => {
    const coarse = exactModel(piTuner, { frequencies: axis(piTuner, 41) });
    for (const [index, entry] of buildTable(coarse, { scenarios: [free], bands }).entries.entries()) {
      expect(entry.gainDb).toBeCloseTo(
        trueScore(piTuner, { band: bands[index], scenario: "free-space" })(entry.bias),
        2,
      );
    }
  });

  it("does not depend on the antenna file's grid or reference impedance", () => {
    const uneven = Float64Array.from(linear(0, 1, 120), (share) => 6e8 * 5 ** share);
    const other = { ...free, antenna: renormalise(simAntenna(piTuner, "free-space", uneven), 75) };
    const [a, b] = [free, other].map(
      (scenario) => buildTable(model, { scenarios: [scenario], bands: [b20] }).entries[0],
    );
    expect(b.gainDb).toBeCloseTo(a.gainDb, 2);
    expect(b.untuned.gainDb).toBeCloseTo(a.untuned.gainDb, 3);
  });

  it("is there, and marked, for a band that cannot be matched", () => {
    const [entry] = buildTable(model, { scenarios: [flat(-0.99)], bands: [b20] }).entries;
    expect(entry).toMatchObject({ meetsMatch: false, meetsGain: false, codes: null });
    expect(entry.untuned.gainDb).toBeCloseTo(10 * Math.log10(1 - 0.99 ** 2), 9);
    expect(entry.untuned.reflectionDb).toBeCloseTo(20 * Math.log10(0.99), 9);
  });

  it("has curves whose worst point in the band is its figure", () => {
    const table = buildTable(model, { scenarios, bands: [bands[2]] });
    for (const entry of [table.entries[1], table.acrossScenarios[0]]) {
      const { frequencies, tuned, untuned } = entryCurves([model], table, entry);
      const worst = (trace) =>
        Math.min(
          ...trace.filter((_, at) => frequencies[at] >= 2.3e9 && frequencies[at] <= 2.4e9).map(({ gainDb }) => gainDb),
        );
      expect([worst(tuned), worst(untuned)]).toEqual([
        expect.closeTo(entry.gainDb, 9),
        expect.closeTo(entry.untuned.gainDb, 9),
      ]);
      expect([frequencies[0], frequencies.at(-1)]).toEqual([690e6, 2.7e9]);
    }
  });

  it("has no gain where the antenna was on", () => {
    const table = buildTable(exactModel(piTuner, { scenario: "hand" }), { bands: [b20] });
    expect(table).toMatchObject({ objective: "reflection", acrossScenarios: [] });
    expect(table.entries).toMatchObject([
      { scenario: "as-measured", gainDb: null, meetsGain: null, untuned: null, meetsMatch: true },
    ]);
  });

  it("reports match and coupling per uplink and downlink, whether the antenna was on or comes from a file", () => {
    const board = loadBoard("dmn-low");
    const frequencies = axis(board, 55);
    const on = buildTable(exactModel(board, { scenario: "hand", frequencies }), { bands: [b20] });
    const off = buildTable(exactModel(board, { frequencies }), { bands: [b20], scenarios: [scenariosOf(board)[1]] });
    const score = trueScore(board, { band: b20, scenario: "hand", objective: "efficiency" });
    for (const { objective, entries } of [on, off]) {
      const [{ links, bias, efficiencyDb, couplingDb, meetsCoupling }] = entries;
      expect(objective).toBe("efficiency");
      expect(efficiencyDb).toBeCloseTo(score(bias), 2);
      expect(bruteForce(board, score) - score(bias)).toBeLessThan(0.012);
      expect(links.map(({ direction }) => direction)).toEqual(["UL", "DL"]);
      expect(Math.max(...links.map((link) => link.couplingDb))).toBeCloseTo(couplingDb, 9);
      expect(meetsCoupling).toBe(couplingDb <= -10);
    }
  });
});

describe("nothing is extrapolated", () => {
  const lowBand = Float64Array.from(linear(690e6, 960e6, 28));

  it("in frequency", () => {
    const low = exactModel(piTuner, { frequencies: lowBand });
    const table = buildTable(low, { scenarios: [free] });
    expect(table.bands.map(({ name }) => name)).toEqual(["B5", "B8", "B12", "B13", "B17", "B20", "B28"]);
    expect(table.findings).toMatchObject([
      { code: "bands-left-out", values: { bands: expect.arrayContaining(["B1", "WLAN"]) } },
    ]);
    expect(() => buildTable(low, { scenarios: [free], bands })).toThrow(/B3-UL .* is not covered/);
    expect(() => buildTable(model, { scenarios: scenariosOf(piTuner, lowBand), bands })).toThrow(
      /free-space.s1p runs only/,
    );
  });

  it("across the gap of a segmented sweep", () => {
    const split = exactModel(piTuner, { frequencies: Float64Array.of(...lowBand, ...linear(2.3e9, 2.4e9, 11)) });
    expect(() => buildTable(split, { scenarios: [free], bands })).toThrow(/no points from 960 MHz to 2.3 GHz/);
    expect(buildTable(split, { scenarios: [free], bands: parseBands("B8,B40") }).findings).toEqual([]);
  });

  it("in voltage", () => {
    const kept = (values) => values.slice(0, 80);
    const curves = model.curves.map(({ name, volts, farads, ohms }) => ({
      name,
      volts: kept(volts),
      farads: kept(farads),
      ohms: kept(ohms),
    }));
    const { entries, findings } = buildTable({ ...model, curves }, { scenarios: [free], bands: parseBands("B7") });
    expect(entries[0].bias.U_DC1).toBeLessThanOrEqual(curves[0].volts[79]);
    expect(findings[0]).toMatchObject({ code: "narrow-range", values: { part: "C1" } });
  });
});

it.each([
  [/S11 and S21 .* gives no table.*S22/, { ...model, parameters: ["S11", "S21"] }, { scenarios }],
  [/needs an antenna file/, model, {}],
  [/takes no antenna file/, { ...model, z0: [50], parameters: ["S11"] }, { scenarios }],
  [
    /gain is unknown/,
    { ...{ ...model, z0: [50], parameters: ["S11"] }, board: { ...piTuner, parts: [] } },
    { objective: "gain" },
  ],
  [/antenna files give the scenarios/, model, { scenarios, measuredIn: "hand" }],
  [/Two scenarios are named "free-space"/, model, { scenarios: [free, free] }],
  [/"all" is kept/, model, { scenarios: [free, { ...free, name: "all" }] }],
  [/is a 2-port, but .* 1-port antenna/, model, { scenarios: scenariosOf(loadBoard("dmn-low"), Float64Array.of(1e9)) }],
  [/no passive antenna/, model, { scenarios: [flat(1.5)] }],
  [/every reflection and coupling/, { ...model, board: loadBoard("dmn-low"), z0: [50], parameters: ["S11"] }, {}],
])("refuses with %s", (message, own, options) => {
  expect(() => buildTable(own, options)).toThrow(message);
});
