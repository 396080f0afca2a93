import { rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { stateFolder } from "../../../drivers/state-folder.js";
import { alterFirmware } from "../../../sim/scpi/firmware.js";
import { errorBoxes } from "../../../sim/vna/error-boxes.js";
import { errorAgainst, lopsided, PLAIN_SWEEP, simAnalyser } from "../../support/analyser.js";
import { coded, configured, found } from "../coded.js";

const sweep = (startHz, stopHz, points = 11) => ({ ...PLAIN_SWEEP, segments: [{ startHz, stopHz, points }] });
const SHORT = sweep(1e9, 2e9);
const errorDb = ({ raw }) => errorAgainst(raw, lopsided(raw.frequencies).s);

/** An analyser that an earlier user has sent `commands`, set up for a run. */
async function after(name, commands, options = {}, settings = SHORT) {
  const sim = await simAnalyser(name, options);
  await sim.say(commands);
  const vna = await sim.open();
  return { ...sim, vna, ...(await configured(vna, settings)) };
}

describe("a system impedance of 75 Ω", () => {
  const KEYSIGHT = "SENS:CORR:IMP 75";

  test("makes a simulated analyser show a 50 Ω load as (50 − 75) / (50 + 75)", async () => {
    const matched = (hz) => lopsided(hz, 0);
    const { say } = await simAnalyser("cmt", { dut: matched, noiseDb: -200 });
    const reply = await say(`${KEYSIGHT};:FORM:DATA ASC;:CALC:PAR1:DEF S11;:CALC:DATA:SDAT?`);
    expect(Number.parseFloat(reply)).toBeCloseTo(-0.2, 6);
  });

  test.each([
    ...["pna", "ena", "cmt", "siglent", "fieldfox"].map((name) => [name, KEYSIGHT]),
    ["shockline", "SENS:CORR:COLL:REF:Z0 75"],
    ["hp8753", "SETZ 75;"],
  ])("on a %s is recorded, and the traces come at 50 Ω", async (name, commands) => {
    const { vna, setup, findings } = await after(name, commands);
    expect(setup.processing.impedanceOhms).toBe(75);
    expect(findings).toContainEqual(found("system-impedance", { ohms: 75 }));
    const trace = await vna.sweep();
    expect(trace.raw.z0).toEqual([50, 50]);
    expect(errorDb(trace)).toBeLessThan(-55);
  });

  test("is taken out of a one-port's reflection", async () => {
    const dut = (hz) => ({ ...lopsided(hz), s: lopsided(hz).s.map((value, at) => (at % 8 < 2 ? value : 0)) });
    const { vna } = await after("pna", KEYSIGHT, { dut }, { ...SHORT, ports: 1 });
    expect(errorDb(await vna.sweep())).toBeLessThan(-55);
  });

  test("does not touch raw traces, which the host may then correct", async () => {
    const { vna, findings } = await after("ena", `${KEYSIGHT};:SENS:CORR OFF`);
    const { raw } = await vna.sweep();
    expect(errorAgainst(raw, errorBoxes(1)(lopsided(raw.frequencies)))).toBeLessThan(-55);
    expect(findings).toEqual([]);
  });

  test("is refused where only a part of the matrix is corrected", async () => {
    await expect(after("hp8753c", "SETZ 75;")).rejects.toThrow(coded("not-50-ohms", { ohms: 75 }));
    await expect(after("pna", KEYSIGHT, { calibrated: ["S11"] })).rejects.toThrow(coded("not-50-ohms"));
  });
});

describe("a reference plane that the user has moved", () => {
  const EXTEND = "SENS:CORR:EXT ON;:SENS:CORR:EXT:PORT1 100e-12";

  test.each([
    ...["pna", "ena", "cmt", "siglent", "fieldfox"].map((name) => [name, EXTEND]),
    ["znb", "SENS:CORR:EDEL1 100e-12"],
    ["shockline", "CALC:REF:EXT:PORT1:TIM 100e-12"],
    ["nanovna", "edelay 200\r"],
  ])("by a %s's port extension stays, and is recorded", async (name, commands) => {
    const { vna, setup, findings } = await after(name, commands, { noiseDb: -200 });
    expect([setup.processing.portExtension, setup.processing.delaySeconds[0]]).toEqual([true, 100e-12]);
    expect(findings).toContainEqual(found("port-extension"));
    // S11 is 0.3 behind 400 ps, of which 200 ps are taken out. At 1 GHz that leaves a fifth of a turn.
    const [re, im] = (await vna.sweep()).raw.s;
    expect(Math.atan2(im, re)).toBeCloseTo(-0.4 * Math.PI, 5);
  });

  test.each([
    ...["pna", "ena", "cmt", "siglent"].map((name) => [name, "CALC:FSIM:STAT ON"]),
    ["znb", "CALC:TRAN:VNET:SEND:DEEM1 ON"],
    ["shockline", "CALC:FSIM:NETW ON"],
  ])("by a %s's fixture simulator is recorded", async (name, commands) => {
    const { setup, findings } = await after(name, commands);
    expect([setup.processing.fixtureSimulator, findings]).toEqual([true, [found("fixture-simulator")]]);
  });

  test.each(["pna", "cmt"])("in the middle of a run on a %s ends it", async (name) => {
    const { vna, say, setup, findings } = await after(name, "*CLS");
    expect(setup.processing).toEqual({ impedanceOhms: 50, portExtension: false, fixtureSimulator: false });
    expect(findings).toEqual([]);
    await say(EXTEND);
    await expect(vna.sweep()).rejects.toThrow(coded("setup-lost"));
    await expect(vna.sweep()).rejects.toThrow(coded("setup-changed", {}, { transient: false }));
  });
});

const ZCON = "CALC:FSIM:SEND:ZCON";
const SECOND_TRACE = "CALC:PAR:COUN 2;:CALC:PAR2:SEL";

test.each([
  ...["pna", "ena", "cmt", "siglent"].map((name) => [name, `${ZCON}:PORT2:Z0 10`, `${ZCON}:STAT ON`]),
  ["znb", "*CLS", "SENS:PORT2:ZREF 10,0"],
  ["shockline", "CALC:IMP:TRAN:PORT1:R0 10", "CALC:IMP:TRAN ON"],
  ["pna", "*CLS", "SENS:FOM ON"],
  ["ena", "*CLS", "SENS:OFFS ON"],
  ["znb", "*CLS", "SENS:FREQ:CONV ARB"],
  ["ena", "*CLS", "OUTP OFF"],
  ["ena", "*CLS", "TRIG:POIN ON"],
  ["cmt", "DISP:WIND2:ACT", "TRIG:SCOP ACT"],
  ...["cmt", "fieldfox"].flatMap((name) =>
    [
      "MATH:FUNC DIV",
      "CORR:EDEL:TIME 1e-9",
      "CORR:OFFS:PHAS 90",
      "SMO ON",
      "FILT:TIME:STAT ON",
      "TRAN:TIME:STAT ON",
    ].map((mode) => [name, SECOND_TRACE, `CALC:${mode}`]),
  ),
  ["cmt", SECOND_TRACE, "CALC:CONV ON"],
  ["fieldfox", SECOND_TRACE, "CALC:CONV:FUNC ZAUT"],
  ["shockline", SECOND_TRACE, "CALC:MATH:DISP DMM"],
  ["shockline", SECOND_TRACE, "CALC:TRAN:TIME:TYP LOW"],
])("a %s left with %s; %s measures without that, and gets it back", async (name, first, mode) => {
  const { say, open } = await simAnalyser(name);
  const query = `${first === SECOND_TRACE ? "CALC:PAR2:SEL;:" : ""}${mode.split(" ")[0]}?`;
  const left = await say(`${first};:${mode};:${query}`);
  expect(left).not.toBe("");
  const vna = await open();
  expect((await configured(vna, SHORT)).findings).toEqual([found("modes-overridden")]);
  expect(errorDb(await vna.sweep())).toBeLessThan(-55);
  expect(await vna.giveBack()).toEqual([]);
  expect(await say(query)).toBe(left);
});

test.each([
  ["hp8753", "PORT1 1e-10;POREON;", "PORE?;"],
  ["hp8753", "FREQOFFSON;", "FREQOFFS?;"],
  ["hp8753", "SOUPOFF;", "SOUP?;"],
  ["librevna", "VNA:DEEMB:NEW PORT_EXTENSION", "VNA:DEEMB:NUM?"],
  ["nanovna", "s21offset 6\r", "s21offset\r"],
])("a %s left with %j measures without that, and keeps it", async (name, mode, query) => {
  const { say, open } = await simAnalyser(name);
  await say(mode);
  const left = await say(query);
  const vna = await open();
  expect((await configured(vna, SHORT)).findings).toContainEqual(found("modes-overridden"));
  expect(errorDb(await vna.sweep())).toBeLessThan(-55);
  await vna.giveBack();
  expect(await say(query)).toBe(left);
});

test.each([
  ["pna", "SOUR:POW:COUP OFF;:SOUR:POW2 10", "SOUR:POW2?"],
  ["ena", "SOUR:POW:PORT:COUP OFF;:SOUR:POW:PORT2 10", "SOUR:POW:PORT:COUP?;:SOUR:POW:PORT2?"],
  ["znb", "SOUR:POW2:OFFS 13,CPAD", "SOUR:POW2:OFFS?"],
  ["shockline", "SOUR:POW:PORT2 10", "SOUR:POW:PORT2?"],
])("a %s whose port 2 was left at a high power drives the board with the run's", async (name, mode, query) => {
  const { say, open, board } = await simAnalyser(name);
  const left = await say(`${mode};:${query}`);
  const vna = await open();
  await vna.configure(SHORT);
  await vna.sweep();
  expect(board.powerDbm).toBe(-10);
  await vna.giveBack();
  expect(await say(query)).toBe(left);
});

test("a mode that is on must be switched off, whether or not the analyser tells it", async () => {
  const left = async (refused) => {
    const { say, open, device } = await simAnalyser("ena");
    await say("SENS:OFFS ON");
    alterFirmware(device).refuse(refused);
    return open();
  };
  const stuck = await left("SENS1:OFFS:STAT");
  await expect(stuck.configure(SHORT)).rejects.toThrow(coded("bad-command", { header: "SENS1:OFFS:STAT" }));
  const mute = await left("SENS1:OFFS:STAT?");
  const { findings } = await configured(mute, SHORT);
  expect(findings).toEqual([found("setting-unreadable", { settings: ["SENS1:OFFS:STAT"] })]);
  expect(errorDb(await mute.sweep())).toBeLessThan(-55);
});

describe("the sweep that a killed run leaves on an analyser calibrated up to 1 GHz", () => {
  const calibratedHz = [690e6, 1e9];
  const WIDE = sweep(690e6, 2.7e9);
  const MARKED = ["ena", "cmt", "siglent", "fieldfox", "shockline", "librevna"];
  const killed = (name, settings = WIDE) =>
    after(name, name.startsWith("nano") ? "\r" : "*CLS", { calibratedHz }, settings);
  const stateOf = async (sim, settings) => {
    const vna = await sim.open();
    const { setup, findings } = await configured(vna, settings);
    await vna.sweep();
    await vna.close();
    return { state: setup.corrections.parameters.S11, leftOver: setup.leftOver, findings };
  };

  test.each([...MARKED, "nanovna-f"])("is replaced by the user's on a %s, for this run and the next", async (name) => {
    const sim = await killed(name);
    await sim.vna.sweep();
    const findings = expect.arrayContaining([found("sweep-recovered", { spanHz: calibratedHz })]);
    expect(await stateOf(sim, WIDE)).toMatchObject({ state: "stretched", findings });
    expect(await stateOf(sim, WIDE)).toMatchObject({ state: "stretched" });
    expect(await stateOf(sim, { ...WIDE, asFound: true })).toMatchObject({ state: "on", leftOver: undefined });
  });

  test.each(["ena", "hp8753"])("does not narrow what a %s is taken to be calibrated for", async (name) => {
    const bands = [700e6, 750e6].map((startHz) => ({ startHz, stopHz: startHz + 10e6, points: 3 }));
    const sim = await killed(name, { ...PLAIN_SWEEP, segments: bands });
    expect(await stateOf(sim, sweep(690e6, 990e6))).toMatchObject({ state: "interpolated" });
  });

  test("is known even if someone has only set the analyser sweeping again", async () => {
    const sim = await killed("ena");
    await sim.say("TRIG:SOUR INT");
    expect(await stateOf(sim, WIDE)).toMatchObject({ state: "stretched" });
  });

  test("gives way to a span that the user has set since", async () => {
    const sim = await killed("ena");
    await sim.say("SENS:FREQ:STAR 800e6;STOP 900e6");
    expect(await stateOf(sim, sweep(800e6, 900e6))).toEqual({ state: "on", leftOver: undefined, findings: [] });
  });

  test.each(MARKED)("is no evidence on a %s for another computer, however often it is tried", async (name) => {
    const sim = await killed(name);
    await sim.vna.sweep();
    rmSync(stateFolder("analysers"), { recursive: true });
    for (const _ of [1, 2]) expect(await stateOf(sim, WIDE)).toMatchObject({ state: "unknown", leftOver: true });
  });

  test.each([
    ["fieldfox", "INIT:CONT 0"],
    ["shockline", "SENS:HOLD:FUNC HOLD"],
    ["hp8753", "HOLD;"],
    ["librevna", "VNA:ACQ:SINGLE TRUE"],
  ])("is not suspected of a %s that its user has put on hold", async (name, hold) => {
    const { setup } = await after(name, hold, { calibratedHz }, sweep(700e6, 900e6));
    expect([setup.correction, setup.leftOver]).toEqual(["on", undefined]);
  });
});
