import { expect, it } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { isLegal } from "../../src/board/limits.js";
import { tableCsv } from "../../src/exchange/table-csv.js";
import { table as tableShape } from "../../src/records/table.js";
import { parseBands } from "../../src/rf/bands.js";
import { conjugate, divide, magnitude, multiply, ONE, subtract } from "../../src/rf/complex.js";
import { transducerGain } from "../../src/rf/merit.js";
import { matrixAt } from "../../src/rf/network.js";
import { loadsToServe } from "../../src/tuning/adaptive-loads.js";
import { adaptedEntry, adaptiveGainDb } from "../../src/tuning/adaptive-pick.js";
import { buildTable } from "../../src/tuning/build-table.js";
import { networkAt } from "../../src/tuning/network-at.js";
import { planTable } from "../../src/tuning/table-plan.js";
import { axis, exactModel, piTuner, scenariosOf } from "../support/true-board.js";

const model = exactModel(piTuner, { frequencies: axis(piTuner, 61) });
const measurement = { ...model, ports: 2 };
const scenarios = scenariosOf(piTuner).slice(1, 2);

it("serves the surroundings of an antenna with legal states on the bench's steps, and exports them", () => {
  const scale = { minVolts: -5, maxVolts: 10, stepVolts: 0.125, offsetVolts: 0 };
  const scales = Object.fromEntries(piTuner.controls.map((control) => [control, scale]));
  const warm = { ...model, conditions: { band: 70 } };
  const table = buildTable(warm, { bands: parseBands("B20"), scenarios, scales, adaptive: true, around: 0.2 });
  expect(tableShape.safeParse(table).error).toBeUndefined();
  const [set] = table.adaptive;
  expect(set).toMatchObject({ detectorHz: 847e6, frequencies: [791e6, 821e6, 832e6, 847e6, 862e6], around: 0.2 });
  expect(table.findings.map(({ code }) => code)).toContain("adaptive-wide-band");
  for (const { bias, codes } of set.entries) {
    expect(isLegal(piTuner, bias)).toBe(true);
    expect(Object.values(codes).map((code) => code / 8)).toEqual(Object.values(bias));
    expect(Object.values(bias).every((volts) => volts >= -5 && volts <= 10)).toBe(true);
  }
  const load = [0.1, -0.5];
  const entry = adaptedEntry(set, load);
  const s = matrixAt(networkAt(model, Float64Array.of(847e6), entry.bias), 0);
  expect(adaptiveGainDb(set, entry, load)).toBeCloseTo(10 * Math.log10(transducerGain(s, load)), 4);

  const [titles, first, ...rows] = tableCsv({ table })
    .trimEnd()
    .split("\n")
    .map((line) => line.split(","));
  const cell = (row, title) => row[titles.indexOf(title)];
  expect([cell(first, "band"), cell(first, "condition:band"), rows.length]).toEqual(["B20", "70", set.entries.length]);
  const row = rows[set.entries.indexOf(entry)];
  expect(Number(cell(row, "U_DC2"))).toBe(entry.bias.U_DC2);
  expect(Number(cell(row, "S22_im"))).toBeCloseTo(networkAt(model, Float64Array.of(847e6), entry.bias).s[7], 5);
});

it("takes loads from the whole disc and near antennas beyond it, or only near them", () => {
  const antenna = [0, 0.93];
  const against = (load) =>
    magnitude(divide(subtract(load, antenna), subtract(ONE, multiply(conjugate(antenna), load))));
  const any = loadsToServe([]);
  // A quarter of a disc's area lies within half its radius.
  expect(any.filter((load) => magnitude(load) < 0.4).length / any.length).toBeCloseTo(0.25, 2);
  expect(Math.max(...any.map(magnitude))).toBeCloseTo(0.8, 2);
  expect(Math.min(...loadsToServe([antenna]).map(against))).toBeLessThan(0.05);
  expect(Math.max(...loadsToServe([antenna], 0.2).map(against))).toBeCloseTo(0.2, 2);
  expect(Math.max(...loadsToServe([[1.02, 0]], 0.9).map(magnitude))).toBeLessThan(1);
});

it("needs no antenna, and refuses what cannot adapt before anything is measured", () => {
  expect(planTable(measurement, { adaptive: true }).names).toEqual(["50-ohm"]);
  const antennaOn = { ...measurement, ports: 1, parameters: ["S11"] };
  const twoAntennas = { ...measurement, board: loadBoard("dmn-low"), ports: 2 };
  expect(() => planTable(antennaOn, { adaptive: true })).toThrow(/as a two-port/);
  expect(() => planTable(twoAntennas, { adaptive: true })).toThrow(/one radio port and one antenna port/);
  expect(() => planTable(measurement, { adaptive: true, around: 0.3 })).toThrow(/at least one antenna/);
  expect(() => planTable(measurement, { adaptive: true, around: 3, scenarios })).toThrow(/between 0 and 1/);
  expect(() => planTable(measurement, { around: 0.3, scenarios })).toThrow(/for adaptive entries/);
});
