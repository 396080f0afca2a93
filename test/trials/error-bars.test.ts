import { expect, test } from "vitest";
import { acrossTunables } from "../../src/board/tunables.js";
import { fittedStates } from "../../src/design/tuner-states.js";
import { errorDbAt } from "../../src/model/error-bar.js";
import { fitModel, predict, residual } from "../../src/model/public.js";
import { regionOf } from "../../src/model/region.js";
import { medianOf } from "../../src/numerics/outliers.js";
import { closestState } from "../../src/tuning/closest.js";
import { measurer } from "../model/ladder-device.js";
import { unknownDevice } from "../model/unknown-devices.js";

/** Fits a device, checks its error bars on fresh traces, and gives their margins over the errors, in dB. */
function tried(name, design, count) {
  const device = unknownDevice(name, design, count);
  const measure = measurer(device.truth, device.bench);
  const model = fitModel(device.board, device.states.map(measure));
  const marginAt = (bias) => errorDbAt(model, bias) - residual([[predict(model, bias), measure(bias).network]]).rmsDb;
  const margins = device.unseen.map(marginAt);
  expect(margins.filter((margin) => margin >= 0).length).toBeGreaterThanOrEqual(0.9 * margins.length);
  return { ...device, model, margins, codes: model.report.findings.map(({ code }) => code) };
}

test.each([
  ["two diodes", "grid", 6],
  ["two diodes", "uneven grid", 5],
  ["two diodes", "plan", 16],
  ["two diodes", "held control", 8],
  ["two diodes on one control", "grid", 11],
  ["two DACs", "grid", 8],
  ["coupled controls", "grid", 6],
  ["a bank", "plan", 16],
  ["a resonance", "grid", 7],
  ["a long line", "uneven grid", 9],
  ["a flat, noisy surface", "grid", 11],
])("%s, on a %s of %i: the bars hold and are of use, and nothing is warned of", (name, design, count) => {
  const { margins, codes } = tried(name, design, count);
  expect(medianOf(margins)).toBeLessThan(25);
  expect(codes).toEqual([]);
});

test.each([
  ["two diodes", "path", 16],
  ["two diodes", "diagonal", 12],
  ["two DACs", "one at a time", 11],
  ["coupled controls", "one at a time", 11],
])("%s, by %s of %i: the bars grow away from the states, and nothing is chosen there", (name, design, count) => {
  const { model, codes, states, unseen } = tried(name, design, count);
  expect(codes).toContain("controls-not-covered");
  const [near, far] = [states, unseen].map((biases) => medianOf(biases.map((bias) => errorDbAt(model, bias))));
  expect(far - near).toBeGreaterThan(20);

  const hz = model.frequencies[1];
  for (const ohms of [5, 50, 500]) {
    const { bias, errorDb } = closestState(model, { hz, impedance: [ohms, 20] });
    expect(regionOf(model).holds(acrossTunables(model.board, bias))).toBe(true);
    expect(errorDb).toBeLessThan(-25);
  }
  // The states fill only a strip of the square, so coverage meets no S11 further from theirs than one step of a sweep.
  const measured = states.map((bias) => predict(model, bias).s.subarray(2 * model.z0.length ** 2));
  const gaps = measured.slice(1).map((s, at) => Math.hypot(s[0] - measured[at][0], s[1] - measured[at][1]));
  let farthest = 0;
  fittedStates(model).forEach(hz, ([re, im]) => {
    farthest = Math.max(farthest, Math.min(...measured.map((s) => Math.hypot(re - s[0], im - s[1]))));
  });
  expect(farthest).toBeLessThan(Math.max(...gaps.filter((_, at) => at !== count - 1)));
});

test.each([
  ["two DACs", "grid", 5, /N1 as a DAC's count, N2 as a DAC's count/],
  ["a bank", "grid", 22, /N1 as a bank/],
])("the codes of %s are read as what they are", (name, design, count, method) => {
  expect(tried(name, design, count).model.report.method).toMatch(method);
});
