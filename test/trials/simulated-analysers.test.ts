import { describe, expect, test } from "vitest";
import { errorBoxes } from "../../sim/vna/error-boxes.js";
import { SIM_ANALYSERS } from "../../sim/vna/index.js";
import { analyserContract } from "../drivers/vna/contract.js";
import { errorAgainst, lopsided, PLAIN_SWEEP, simAnalyser } from "../support/analyser.js";

const UNCORRECTED = ["nanovna-v2", "litevna"];
const SHORT_SWEEP = { ...PLAIN_SWEEP, segments: [{ startHz: 1e9, stopHz: 2e9, points: 11 }] };
const TRANSIENT = { name: "InstrumentError", instrument: "vna", transient: true };
const CASES = Object.keys(SIM_ANALYSERS).flatMap((name) => [false, true].map((alternate) => ({ name, alternate })));

describe.each(CASES)("$name, alternate $alternate", ({ name, alternate }) => {
  const start = (options = {}) => simAnalyser(name, { alternate, splitSeed: 7, ...options });
  const errorDb = (raw, gain = 1) => {
    const dut = lopsided(raw.frequencies, gain);
    return errorAgainst(raw, UNCORRECTED.includes(name) ? errorBoxes(1)(dut) : dut.s);
  };
  const ready = async (settings = SHORT_SWEEP, options = {}) => {
    const sim = await start(options);
    const vna = await sim.open();
    return { ...sim, vna, setup: await vna.configure(settings) };
  };

  analyserContract(
    async () => (await start()).open(),
    (raw) => expect(errorDb(raw)).toBeLessThan(-50),
  );

  test("has noise of −60 dB, and 12 dB less after 16 averages of only the present state", async () => {
    const { vna, board, setup } = await ready(PLAIN_SWEEP, { splitSeed: undefined });
    expect(setup.correction === "off").toBe(UNCORRECTED.includes(name));
    expect(Math.abs(errorDb((await vna.sweep()).raw) + 60)).toBeLessThan(0.8);
    await vna.configure({ ...PLAIN_SWEEP, averages: 16 });
    board.dut = (hz) => lopsided(hz, 0.5);
    await vna.sweep();
    board.dut = (hz) => lopsided(hz, -1);
    expect(Math.abs(errorDb((await vna.sweep()).raw, -1) + 72)).toBeLessThan(0.8);
  });

  test("notices a reset, and measures again once it is set up anew", async () => {
    // A preset also gives 201 points, so the length of the trace betrays nothing.
    const { vna, device, setup } = await ready(PLAIN_SWEEP);
    device.reset();
    await expect(vna.sweep()).rejects.toMatchObject({ ...TRANSIENT, code: "setup-lost" });
    await vna.reconnect();
    // A NanoVNA comes back with the span of its first slot.
    const corrections = { ...setup.corrections, calibratedHz: undefined };
    const again = await vna.configure(PLAIN_SWEEP);
    expect({ ...again, corrections: { ...again.corrections, calibratedHz: undefined } }).toEqual({
      ...setup,
      corrections,
    });
    expect(errorDb((await vna.sweep()).raw)).toBeLessThan(-58);
  });

  test("notices a reset in the middle of a sweep", async () => {
    const { vna, device, board } = await ready();
    board.dut = (hz) => {
      board.dut = lopsided;
      device.reset();
      return lopsided(hz);
    };
    await expect(vna.sweep()).rejects.toMatchObject(TRANSIENT);
    expect(errorDb((await vna.sweep()).raw)).toBeLessThan(-55);
  });

  test("never passes on a trace with one invalid point", async () => {
    const { vna, board } = await ready();
    board.dut = (hz) => ({ ...lopsided(hz), s: lopsided(hz).s.fill(Number.NaN, 8 * 5 + 4, 8 * 5 + 6) });
    await expect(vna.sweep()).rejects.toMatchObject({ ...TRANSIENT, code: "bad-trace" });
    board.dut = lopsided;
    expect(errorDb((await vna.sweep()).raw)).toBeLessThan(-55);
  });

  test("survives a dropped link, and an error in the queue where it has one", async () => {
    const { vna, device, server } = await ready();
    for (const fault of [() => server.inject("drop"), device.injectError].filter(Boolean)) {
      fault();
      await expect(vna.sweep()).rejects.toMatchObject(TRANSIENT);
      expect(errorDb((await vna.sweep()).raw)).toBeLessThan(-55);
    }
  });

  test("is stopped in a sweep that would take hours, and then does a short one in real time", async () => {
    // A NanoVNA-F has no bandwidth to narrow.
    const long = { ...PLAIN_SWEEP, averages: name === "nanovna-f" ? 999 : 99, ifbwHz: 10 };
    const { vna, board, setup } = await ready(long, { realtime: true });
    expect(setup.sweepSeconds).toBeGreaterThan(200);
    const abort = new AbortController();
    board.dut = (hz) => {
      abort.abort(new Error("stopped"));
      return lopsided(hz);
    };
    await expect(vna.sweep(abort.signal)).rejects.toThrow("stopped");
    await vna.reconnect();
    await vna.configure({ ...PLAIN_SWEEP, segments: [{ startHz: 1e9, stopHz: 2e9, points: 3 }] });
    expect(errorDb((await vna.sweep()).raw)).toBeLessThan(-53);
  });
});

describe.each(["vxi11", "hislip"])("pna over %s", (transport) => {
  analyserContract(
    async () => (await simAnalyser("pna", { transport, splitSeed: 7 })).open(),
    (raw) => expect(errorAgainst(raw, lopsided(raw.frequencies).s)).toBeLessThan(-50),
  );
});

test.each([
  ["ena", 3500],
  ["znd", 5002],
  ["librevna", 4600],
  ["nanovna", 1001],
  ["nanovna-original", 203],
])("%s splits a sweep of %i points without a gap or a repeat", async (name, points) => {
  const vna = await (await simAnalyser(name, { noiseDb: -200 })).open();
  expect(vna.limits.maxPoints).toBeLessThan(points);
  await vna.configure({ ...PLAIN_SWEEP, segments: [{ startHz: 1e9, stopHz: 1e9 + (points - 1) * 1e5, points }] });
  const { raw } = await vna.sweep();
  expect([...raw.frequencies]).toEqual(Array.from({ length: points }, (_, point) => 1e9 + point * 1e5));
  const truth = lopsided(raw.frequencies).s;
  expect(raw.s.some((value, at) => Math.abs(value - truth[at]) > 1e-6)).toBe(false);
});

test.each(["pna", "znb", "librevna", "nanovna"])(
  "%s has 10 dB less noise at a tenth of the bandwidth",
  async (name) => {
    const quiet = (hz) => ({ ...lopsided(hz), s: new Float64Array(8 * hz.length) });
    const vna = await (await simAnalyser(name, { dut: quiet })).open();
    const { ifbwHz } = await vna.configure(PLAIN_SWEEP);
    await vna.configure({ ...PLAIN_SWEEP, ifbwHz: ifbwHz / 10 });
    const values = (await vna.sweep()).raw.s.filter(Number.isFinite);
    const noiseDb = 10 * Math.log10((2 * values.reduce((sum, value) => sum + value ** 2, 0)) / values.length);
    expect(Math.abs(noiseDb + 70)).toBeLessThan(0.8);
  },
);
