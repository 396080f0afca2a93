import { expect, test } from "vitest";
import { linear } from "../../../src/base/spacing.js";
import { measuredParameters, traceOf } from "../../../src/rf/network.js";
import { PLAIN_SWEEP } from "../../support/analyser.js";
import { coded, configured } from "../coded.js";

const BANDS = [
  { startHz: 791e6, stopHz: 862e6, points: 12 },
  { startHz: 1575.42e6, stopHz: 1575.42e6, points: 1 },
  { startHz: 2300e6, stopHz: 2400e6, points: 7 },
];

/**
 * What every analyser must do, whatever is connected to it. `open` gives an open `Vna` that is closed with the test.
 * `verify(network)` holds a trace against the truth, where that is known.
 */
export function analyserContract(open, verify) {
  const measure = async (vna, changes) => {
    const settings = { ...PLAIN_SWEEP, ...changes };
    const { setup, findings } = await configured(vna, settings);
    const { raw } = await vna.sweep();
    const wanted = settings.segments.flatMap(({ startHz, stopHz, points }) => linear(startHz, stopHz, points));
    expect(raw.frequencies).toEqual(setup.frequencies);
    expect(raw.frequencies).toHaveLength(wanted.length);
    expect(Math.max(...wanted.map((hz, point) => Math.abs(raw.frequencies[point] / hz - 1)))).toBeLessThan(1e-6);
    // Band edges are hit exactly, or a table for that band would need data that is not there.
    for (const { startHz, stopHz } of settings.segments) {
      expect([raw.frequencies.includes(startHz), raw.frequencies.includes(stopHz)]).toEqual([true, true]);
    }
    expect(measuredParameters(raw)).toEqual(setup.parameters);
    for (const parameter of setup.parameters) expect(traceOf(raw, parameter).every(Number.isFinite)).toBe(true);
    verify(raw);
    return { setup, raw, findings };
  };

  test("sweeps the plain band, and leaves what it cannot measure absent", async () => {
    const vna = await open();
    const correction = await vna.correction();
    const { setup, raw } = await measure(vna, {});
    expect(setup.averages).toBe(1);
    // An instrument in spectrum mode cannot say beforehand.
    expect([setup.correction, "unknown"]).toContain(correction);
    expect(setup.parameters).toEqual(vna.limits.onePath ? ["S11", "S21"] : ["S11", "S12", "S21", "S22"]);
    expect(traceOf(raw, "S22").every(Number.isNaN)).toBe(vna.limits.onePath);
    expect((await vna.sweep()).raw.s).not.toEqual(raw.s);
  });

  test("goes from bands to one port to an averaged sweep, reading back what it set", async () => {
    const vna = await open();
    await measure(vna, { segments: BANDS });
    await measure(vna, { segments: [BANDS[1]] });
    const lone = await measure(vna, { segments: [BANDS[1]], ports: 1 });
    expect([lone.raw.z0, lone.setup.parameters]).toEqual([[50], ["S11"]]);
    const { setup, findings } = await measure(vna, { segments: [BANDS[0]], averages: 3, ifbwHz: 1000, powerDbm: -15 });
    expect(setup.averages).toBe(3);
    expect([1000, null]).toContain(setup.ifbwHz);
    expect([-15, null]).toContain(setup.powerDbm);
    const ignored = findings.filter(({ code, values }) => code === "setting-ignored" && values.setting === "power");
    expect(ignored.map(({ values }) => values.asked)).toEqual(setup.powerDbm === null ? [-15] : []);
  });

  test("refuses a sweep beyond its range, and goes on", async () => {
    const vna = await open();
    const segments = [{ startHz: 1e9, stopHz: 2 * vna.limits.maxHz, points: 11 }];
    await expect(vna.configure({ ...PLAIN_SWEEP, segments })).rejects.toThrow(coded("setting-out-of-range"));
    await measure(vna, { segments: [BANDS[0]] });
  });

  test("stops a sweep on a signal, and sweeps again after reconnecting", async () => {
    const vna = await open();
    await vna.configure({ ...PLAIN_SWEEP, segments: [BANDS[2]] });
    const abort = new AbortController();
    const sweep = vna.sweep(abort.signal);
    abort.abort(new Error("stopped"));
    await expect(sweep).rejects.toThrow("stopped");
    await vna.reconnect();
    const { raw } = await vna.sweep();
    expect(raw.frequencies).toHaveLength(7);
    verify(raw);
  });
}
