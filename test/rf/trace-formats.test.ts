import { expect, test } from "vitest";
import { findBandwidth, searchExtreme } from "../../src/rf/marker-search.js";
import { formatTrace } from "../../src/rf/trace-formats.js";
import { matchedWidthHz, resonator, SWEEP } from "../support/resonator.js";

const swept = (network) => ({ frequencies: SWEEP, trace: [...network.s], z0: 50 });
const line = (frequencies, seconds) => ({
  frequencies,
  trace: frequencies.flatMap((hz) => [Math.cos(2 * Math.PI * hz * seconds), -Math.sin(2 * Math.PI * hz * seconds)]),
});

test("a line of 12 ns has that group delay, and its unwrapped phase falls by 360° · 12 ns · Δf", () => {
  for (const delay of formatTrace(line(SWEEP, 12e-9), "delay")) expect(delay).toBeCloseTo(12, 9);
  const phase = formatTrace(line(SWEEP, 12e-9), "unwrapped");
  expect(phase[400] - phase[0]).toBeCloseTo(-360 * 12e-9 * 400e6, 6);
});

test("group delay is not taken across a gap, where whole turns are lost, nor from one frequency", () => {
  const segments = { ...line([800e6, 801e6, 802e6, 2000e6, 2001e6], 12e-9), gaps: [2] };
  expect(formatTrace(segments, "delay")).toEqual(Array(5).fill(expect.closeTo(12, 6)));
  expect(formatTrace(line([900e6], 12e-9), "delay")).toEqual([null]);
});

test("100 Ω at resonance is a VSWR of 2, and a transmission or a total reflection has none", () => {
  const load = swept(resonator(5, 100));
  const at = (format, point) => formatTrace(load, format)[point];
  expect([at("vswr", 200), at("resistance", 0)]).toEqual([expect.closeTo(2, 9), expect.closeTo(100, 9)]);
  expect(at("reactance", 400)).toBeCloseTo(2 * Math.PI * 100e-9 * (1200e6 - 1000e6 ** 2 / 1200e6), 6);
  expect(formatTrace(line([1e9], 0), "vswr")).toEqual([null]);
  expect(formatTrace({ frequencies: [1e9], trace: [1.01, 0], z0: 50 }, "vswr")).toEqual([null]);
});

test("the searches find a resonator's frequency and its bandwidths", () => {
  const matched = swept(resonator(5, 50.001));
  const db = formatTrace(matched, "db");
  expect(SWEEP[searchExtreme(SWEEP, db, "minimum")]).toBe(1000e6);
  expect(SWEEP[searchExtreme(SWEEP, db, "maximum", [950e6, 1100e6])]).toBe(1100e6);
  expect(findBandwidth(matched, "10dB", 0).widthHz / matchedWidthHz(-10)).toBeCloseTo(1, 3);
  // 1 − Γ is the current, whose half-power width is f / Q, with Q = ωL / 100 Ω.
  const current = { ...matched, trace: matched.trace.map((value, at) => (at % 2 ? 0 : 1) - value) };
  expect(findBandwidth(current, "peak", 0)).toMatchObject({ q: expect.closeTo(2 * Math.PI, 1), truncated: false });
});

test("a bandwidth that the sweep cuts short says so, and one that is never reached is none", () => {
  expect(findBandwidth(swept(resonator(-4.5, 51)), "6dB", 0)).toMatchObject({ fromHz: 800e6, truncated: true });
  expect(findBandwidth({ ...swept(resonator(5, 51)), gaps: [205] }, "6dB", 0)).toMatchObject({
    toHz: 1005e6,
    truncated: true,
  });
  expect(findBandwidth(swept(resonator(5, 200)), "6dB", 0)).toBeUndefined();
});
