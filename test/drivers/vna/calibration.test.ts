import { describe, expect, onTestFinished, test } from "vitest";
import { openVna } from "../../../drivers/vna/open.js";
import { serve } from "../../../sim/transport/serve.js";
import { SIM_ANALYSERS } from "../../../sim/vna/index.js";
import { correctionFindings, describeCorrection } from "../../../src/records/correction.js";
import { freshSweeps } from "../../../src/run/fresh-sweeps.js";
import { errorAgainst, lopsided, PLAIN_SWEEP, simAnalyser } from "../../support/analyser.js";
import { coded, configured, found } from "../coded.js";

const sweep = (startHz, stopHz, points = 11) => ({ ...PLAIN_SWEEP, segments: [{ startHz, stopHz, points }] });
const AS_FOUND = { ...PLAIN_SWEEP, asFound: true };
const errorDb = async (vna) => {
  const { raw } = await vna.sweep();
  return errorAgainst(raw, lopsided(raw.frequencies).s);
};

test("a simulated analyser whose calibration is said to reach beyond its range still takes its set-up back", async () => {
  const vna = await (await simAnalyser("pna", { calibratedHz: [1, 1e12] })).open();
  await vna.configure(sweep(690e6, 2.7e9));
  expect(await vna.giveBack()).toEqual([]);
});

describe("an analyser calibrated up to 900 MHz", () => {
  const calibratedHz = [50e6, 900e6];
  const STRETCHING = ["ena", "cmt", "siglent", "fieldfox", "shockline", "librevna", "nanovna", "nanovna-original"];
  const DROPPING = ["pna", "znb", "hp8753"];

  test.each(STRETCHING)("%s is stretched beyond that, and its traces are indeed wrong", async (name) => {
    const vna = await (await simAnalyser(name, { calibratedHz })).open();
    const setup = await vna.configure(sweep(690e6, 2.7e9));
    expect(setup.correction).toBe("unknown");
    expect(describeCorrection(setup.corrections)).toContain("stretched (calibrated from 50 MHz to 900 MHz)");
    expect(correctionFindings(setup.corrections)).toMatchObject([
      { code: "stretched", values: { calibratedHz: [50e6, 900e6] } },
    ]);
    expect(await errorDb(vna)).toBeGreaterThan(-10);
  });

  test.each(DROPPING)("%s loses its correction beyond that, and gets it back", async (name) => {
    const vna = await (await simAnalyser(name, { calibratedHz })).open();
    const { setup, findings } = await configured(vna, sweep(690e6, 2.7e9));
    expect(setup.correction).toBe("off");
    expect(findings).toContainEqual(found("correction-dropped", { foundHz: calibratedHz }));
    await vna.giveBack();
    expect(await vna.correction()).toBe("on");
  });

  test.each([...STRETCHING, ...DROPPING])("%s is right within it, at its edge, and as found", async (name) => {
    const vna = await (await simAnalyser(name, { calibratedHz })).open();
    for (const [settings, states] of [
      [sweep(691e6, 880e6), /^interpolated$/],
      [sweep(900e6, 900e6, 1), /^(on|interpolated)$/],
      [AS_FOUND, /^on$/],
    ]) {
      const setup = await vna.configure(settings);
      const shown = [...new Set(Object.values(setup.corrections.parameters))];
      expect([setup.correction, ...shown]).toEqual(["on", expect.stringMatching(states)]);
      expect(await errorDb(vna)).toBeLessThan(-50);
    }
  });
});

test.each([
  ["librevna", ["S11", "S22"], "S11, S22 interpolated; S12, S21 off"],
  ["librevna", ["S12", "S21"], "S11, S22 off; S12, S21 interpolated"],
  ["pna", ["S11"], "S11 on; S12, S21, S22 off"],
  ["znb", ["S21"], "S11, S12, S22 off; S21 on"],
  ["ena", ["S11"], "S11 interpolated; S12, S21, S22 off"],
  ["hp8753", ["S11"], "S11 interpolated; S12, S21, S22 off"],
  ["nanovna", ["S11"], "S11 interpolated; S21 off"],
])("a %s calibrated for %s says so per parameter", async (name, calibrated, words) => {
  const setup = await (await (await simAnalyser(name, { calibrated })).open()).configure(sweep(1e9, 2e9));
  expect([setup.correction, describeCorrection(setup.corrections)]).toEqual(["off", words]);
  expect(correctionFindings(setup.corrections)).toMatchObject([{ code: "uncorrected", values: { all: false } }]);
});

describe("setup=as-found", () => {
  test.each(["pna", "cmt", "znb", "hp8753", "librevna"])("keeps a %s's logarithmic sweep and levels", async (name) => {
    const vna = await (await simAnalyser(name)).open();
    const { frequencies, ...setup } = await vna.configure(AS_FOUND);
    expect({ ...setup, points: frequencies.length }).toMatchObject({ points: 51, ifbwHz: 300, powerDbm: -3 });
    expect(frequencies[25] ** 2 / (frequencies[0] * frequencies[50])).toBeCloseTo(1, 6);
    expect(await errorDb(vna)).toBeLessThan(-65);
  });

  test("sorts the user's segments, takes a shared edge once, and survives a preset or stops", async () => {
    const { say, open, device } = await simAnalyser("ena");
    await say("SENS:SEGM:DATA 5,0,0,0,0,0,2,2e9,3e9,2,1e9,2e9,3;:SENS:SWE:TYPE SEGM");
    const vna = await open();
    expect([...(await vna.configure(AS_FOUND)).frequencies]).toEqual([1e9, 1.5e9, 2e9, 3e9]);
    expect(await errorDb(vna)).toBeLessThan(-60);
    device.reset();
    await expect(vna.sweep()).rejects.toMatchObject({ transient: true });
    await expect(vna.sweep()).rejects.toThrow(coded("setup-changed"));
  });

  test("is refused on a NanoVNA V2, whose screen's sweep cannot be read", async () => {
    await expect((await (await simAnalyser("nanovna-v2")).open()).configure(AS_FOUND)).rejects.toThrow(
      coded("setting-out-of-range"),
    );
  });
});

test("a setting that the analyser does not tell is named before anything changes, and the run goes on", async () => {
  const device = SIM_ANALYSERS.pna({ dut: (hz) => lopsided(hz), seed: 1, realtime: false });
  const unknown = /(FORM:BORD|SWE:TIME|CORR:IND|SEGM:COUN|PAR:SEL|OUTP|SWE:GRO:COUN)\?/g;
  const connect = (send) => {
    const session = device.connect(send);
    return {
      close: () => session.close(),
      receive: (bytes) => session.receive(Buffer.from(`${bytes}`.replace(unknown, "$1:NONE?"))),
    };
  };
  const server = await serve({ connect, reset: device.reset });
  onTestFinished(server.close);
  const log = [];
  const vna = await openVna(server.resource, {
    name: "vna",
    trace: (_, way, data) => way === ">" && log.push(`${data}`),
  });
  await vna.configure(sweep(1e9, 2e9), (each) => log.push(each));
  const settings = expect.arrayContaining(["OUTP", "FORM:BORD"]);
  expect(log.find((entry) => entry.code || !entry.includes("?"))).toEqual(found("setting-unreadable", { settings }));
  expect(await errorDb(vna)).toBeLessThan(-55);
  expect(await vna.giveBack()).toEqual([]);
  await vna.close();
});

describe("a NanoVNA", () => {
  test("is paused, so that a slow sweep of its own holds nothing up", async () => {
    const { say, open } = await simAnalyser("nanovna", { realtime: true });
    // Its own sweep now takes 80 s.
    await say("sweep 1000000 2700000000 401\rbandwidth 399\r");
    const vna = await open();
    await vna.configure(sweep(1e9, 2e9, 3));
    expect(await errorDb(vna)).toBeLessThan(-50);
  });

  test("with the original firmware warns before a scan, and notices that it lost an unsaved calibration", async () => {
    const { say, open } = await simAnalyser("nanovna-original");
    await say("cal done\r");
    const warnings = [];
    const setup = (await open()).configure(sweep(1e9, 2e9), (warning) => warnings.push(warning));
    await expect(setup).rejects.toThrow(coded("calibration-lost", {}, { transient: false }));
    expect(warnings).toContainEqual(found("calibration-reloads"));
  });

  test("V2 with 64 registers opens again after a run, and after another program has cleared its queue", async () => {
    const { say, open } = await simAnalyser("nanovna-v2", { alternate: true });
    const vna = await open();
    await vna.configure(sweep(1e9, 2e9));
    await vna.close();
    expect(await say(Buffer.of(0x10, 0xf0))).toBe("\x02");
    await say(Buffer.of(0x20, 0x30, 0));
    expect((await open()).identity).toMatch(/NanoVNA V2/);
  });
});

test("a trace that stays the same at another bias stops the run", async () => {
  const { say, open } = await simAnalyser("librevna");
  const vna = await open();
  await vna.configure(sweep(1e9, 2e9));
  const fresh = freshSweeps(vna);
  await fresh({ U: 0 });
  await say("VNA:TRAC:PAUSE TB_S21");
  await fresh({ U: 1 });
  await fresh({ U: 1 });
  const message = expect.stringMatching(/bit-identical traces \(S21\) at U = 1 V and at U = 2 V/);
  await expect(fresh({ U: 2 })).rejects.toMatchObject({ transient: false, message });
});
