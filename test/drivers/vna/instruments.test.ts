import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { loadUserModule } from "../../../drivers/user-module.js";
import { expectedSetup } from "../../../drivers/vna/expected.js";
import { openVna } from "../../../drivers/vna/open.js";
import { scpiDevice } from "../../../sim/scpi/device.js";
import { serve } from "../../../sim/transport/serve.js";
import { SIM_ANALYSERS } from "../../../sim/vna/index.js";
import { InputError } from "../../../src/findings/errors.js";
import { lopsided, PLAIN_SWEEP, say, simAnalyser } from "../../support/analyser.js";
import { scratchFolder } from "../../support/scratch.js";
import { coded, configured, found } from "../coded.js";

/** Collects what the driver sends. */
function wiretap() {
  const sent = [];
  return { sent, trace: (_, direction, data) => direction === ">" && sent.push(Buffer.from(data).toString("latin1")) };
}

async function resourceOf(device) {
  const server = await serve(device);
  onTestFinished(server.close);
  return server.resource;
}

/** A simulated analyser whose replies pass through `change`, as Latin-1 text. */
function tampered(name, change) {
  const device = SIM_ANALYSERS[name]({ dut: (hz) => lopsided(hz), seed: 1, realtime: false });
  const connect = (send) =>
    device.connect((reply) => send(Buffer.from(change(Buffer.from(reply).toString("latin1")), "latin1")));
  return resourceOf({ connect, reset: device.reset });
}

describe("recognition", () => {
  test.each(["pna", "ena", "cmt", "znb", "siglent", "fieldfox", "shockline", "hp8753", "librevna"])(
    "opening a %s sends only queries",
    async (name) => {
      const { sent, trace } = wiretap();
      const vna = await (await simAnalyser(name)).open({ trace });
      expect(await vna.found()).toMatchObject({ points: 51, ifbwHz: 300 });
      expect(await vna.correction()).toBe("on");
      await vna.close();
      const commands = sent.join("").split(/[\r\n;]+/);
      expect(commands.filter((command) => command !== "" && !command.includes("?"))).toEqual([]);
    },
  );

  test("a supply is no analyser, and is never switched on even if a driver is named", async () => {
    let switched = false;
    const commands = {
      "OUTPut#": (_) => {
        switched = true;
      },
    };
    const resource = await resourceOf(
      scpiDevice({ identity: "Keysight Technologies,E36312A,1,2", commands, reset() {} }),
    );
    await expect(openVna(resource, { name: "vna" })).rejects.toThrow(coded("unknown-instrument"));
    const vna = await openVna(resource, { name: "vna", driver: "pna", timeoutMs: 1500 });
    await expect(vna.configure(PLAIN_SWEEP)).rejects.toMatchObject({ instrument: "vna" });
    await vna.close();
    expect(switched).toBe(false);
  });

  test("a wrong driver is refused with the right one", async () => {
    const { open } = await simAnalyser("znb");
    await expect(open({ driver: "pna" })).rejects.toThrow(
      coded("wrong-instrument", { advice: expect.stringContaining("znb") }),
    );
    await expect(open({ driver: "nanovna" })).rejects.toThrow(
      coded("wrong-instrument", { advice: expect.stringContaining("znb") }),
    );
    await expect(open({ driver: {} })).rejects.toThrow(coded("bad-module"));
  });

  test.each([
    ["librevna", ["1.6.5", "1.4.0"], "instrument-not-ready"],
    ["librevna", [/SIM0+1/, "Not connected"], "instrument-not-ready"],
    ["nanovna", ["NanoVNA-H 4", "tinySA ULTRA"], "wrong-instrument"],
    ["nanovna-v2", ["\x03\x01\x04", "\x03\xff\x04"], "instrument-not-ready"],
  ])("a %s that cannot be used says why", async (name, [from, to], code) => {
    const resource = await tampered(name, (reply) => reply.replace(from, to));
    await expect(openVna(resource, { name: "vna" })).rejects.toThrow(coded(code));
  });

  test.each([0, 1])("the manual's example %i of a user's driver drives an unknown model", async (example) => {
    const manual = readFileSync(new URL("../../../docs/analysers.md", import.meta.url), "utf8");
    const path = join(scratchFolder(), "acme.ts");
    writeFileSync(path, [...manual.matchAll(/```ts\s(.*?)```/gs)][example][1]);
    const resource = await tampered("cmt", (reply) => reply.replace("CMT, M5065", "Acme,VNA-3"));
    const vna = await openVna(resource, { name: "vna", driver: await loadUserModule(path) });
    onTestFinished(() => vna.close());
    expect(await vna.configure({ ...PLAIN_SWEEP, averages: 2 })).toMatchObject({ averages: 2, correction: "on" });
    const { raw } = await vna.sweep();
    const truth = lopsided(raw.frequencies).s;
    expect(raw.s.every((value, at) => Math.abs(value - truth[at]) < 3e-3)).toBe(true);
  });
});

describe("the front panel", () => {
  const SWEEP = ":SENS:FREQ:STAR?;STOP?;:SENS:SWE:POIN?;:SENS:BWID?;AVER:COUN?;:FORM:DATA?;BORD?";
  const BENCH = `${SWEEP};:SENS:SWE:TYPE?;:SOUR:POW?;:SENS:AVER?;:OUTP?;:TRIG:SOUR?`;
  const TABLE = "SENS:SEGM:DATA 5,0,0,0,0,0,2,1e9,2e9,5,3e9,4e9,7;:SENS:SWE:TYPE SEGM";
  const SEGMENT = "SENS:SEGM1:ADD;FREQ:STAR 1e9;STOP 2e9;:SENS:SEGM1 ON;:SENS:SWE:TYPE SEGM";
  const NUMBERED = ":INIT:CONT?;:CALC:PAR:COUN?;:CALC:PAR1:DEF?;:SENS:SEGM:DATA?";
  const PANELS = [
    ["pna", "TRIG:SOUR EXT;:SENS:SWE:MODE HOLD", `${BENCH};:SENS:SWE:MODE?;:SENS:SEGM:COUN?;:CALC:PAR:CAT:EXT?;SEL?`],
    ["pna", `${SEGMENT};:SENS:AVER:MODE POIN`, `${BENCH};:SENS:AVER:MODE?;:SENS:SEGM:COUN?;:CALC:X?`],
    ["ena", `${TABLE};:TRIG:SOUR EXT;POIN ON;:INIT:CONT OFF`, `${BENCH};AVER?;POIN?;${NUMBERED}`],
    [
      "cmt",
      "TRIG:SOUR MAN;:CALC:PAR:COUN 6;:CALC:PAR6:DEF S22;SEL",
      `${BENCH};${NUMBERED};:CALC:PAR6:DEF?;:SERV:CHAN:TRAC:ACT?`,
    ],
    ["cmt", "CALC:PAR1:DEF R1;SPOR 2", "CALC:PAR1:DEF?"],
    [
      "znb",
      `${SEGMENT};:TRIG:SOUR EXT;:INIT:CONT OFF`,
      `${BENCH};:INIT:CONT?;:SWE:COUN?;:CALC:PAR:CAT?;:CALC:DATA:STIM?`,
    ],
    ["siglent", "TRIG:SOUR EXT", `${BENCH};${NUMBERED}`],
    ["fieldfox", "INST 'SA'", `INST?;:INIT:CONT?;:INST 'NA';${SWEEP};:SOUR:POW?;POW:ALC?;:CALC:PAR:COUN?;:INST 'SA'`],
    [
      "shockline",
      "SENS:SWE:CW 1",
      `${SWEEP};:SENS:SWE:CW?;TYPE?;:SENS:HOLD:FUNC?;:SOUR:POW:PORT1?;PORT2?;:CALC:PAR:COUN?`,
    ],
    ["hp8753", "S22;", "STAR?;STOP?;POIN?;LOGFREQ?;IFBW?;POWE?;AVERO?;CORI?;CORR?;S22?;CONT?"],
    [
      "librevna",
      "*CLS",
      "VNA:SWEEPTYPE?;FREQ:START?;STOP?;:VNA:STIM:LVL?;:VNA:TRAC:LIST?;:VNA:ACQ:POINTS?;IFBW?;AVG?;SINGLE?;RUN?",
    ],
    ["nanovna", "sweep 1000000 2000000 51\r", "sweep\rbandwidth\r"],
  ];

  test.each(PANELS)("of a %s comes back as it was found", async (name, leave, state) => {
    const { say, open, server } = await simAnalyser(name);
    await say(leave);
    const before = await say(state);
    const vna = await open();
    const first = await configured(vna, { ...PLAIN_SWEEP, averages: 2 });
    await vna.sweep();
    expect(await say(state)).not.toBe(before);
    const bands = [1e9, 2e9].map((hz) => ({ startHz: hz, stopHz: 1.1 * hz, points: 11 }));
    const { findings } = await configured(vna, { ...PLAIN_SWEEP, segments: bands, ports: 1 });
    const unreadable = [...first.findings, ...findings].filter(({ code }) => code === "setting-unreadable");
    expect(unreadable.map(({ values }) => values.settings)).toEqual(name === "hp8753" ? [["data format"]] : []);
    // A failure in between must not make the run's own settings pass for the user's.
    server.inject("drop");
    await expect(vna.sweep()).rejects.toMatchObject({ transient: true });
    await vna.sweep();
    expect(await vna.giveBack()).toEqual([]);
    expect(await say(state)).toBe(before);
  });

  test.each([
    ["pna", "SENS:SWE:MODE?;:CALC:PAR:CAT:EXT?", 'CONT;"CH1_S11_1,S11,CH1_S21_2,S21"\n'],
    ["znb", "INIT:CONT?;:CALC:PAR:CAT?", "1;'TRC1,S21'\n"],
    ["ena", "TRIG:SOUR?;:INIT:CONT?", "INT;1\n"],
    ["siglent", "TRIG:SOUR?;:INIT:CONT?", "INT;1\n"],
    ["fieldfox", "INIT:CONT?", "1\n"],
    ["shockline", "SENS:HOLD:FUNC?", "CONT\n"],
    ["hp8753", "CONT?", "1\n"],
    ["librevna", "VNA:ACQ:RUN?;:VNA:TRAC:LIST?", "TRUE\nS11,S12,S21,S22,imported\n"],
  ])("of a %s that a killed run left waiting is set running", async (name, state, running) => {
    const { say, open } = await simAnalyser(name);
    await (await open()).configure(PLAIN_SWEEP);
    const vna = await open();
    await vna.configure(PLAIN_SWEEP);
    await vna.close();
    expect(await say(state)).toBe(running);
  });

  test.each(["ena", "cmt", "siglent"])("of a %s keeps a bus trigger that its user chose", async (name) => {
    const { say, open } = await simAnalyser(name);
    await say("TRIG:SOUR BUS");
    const vna = await open();
    expect((await vna.configure(PLAIN_SWEEP)).leftOver).toBeUndefined();
    await vna.close();
    expect(await say("TRIG:SOUR?")).toBe("BUS\n");
  });

  test("of a NanoVNA V2 goes back to its screen", async () => {
    const { device, open } = await simAnalyser("nanovna-v2");
    const vna = await open();
    await vna.configure(PLAIN_SWEEP);
    await vna.close();
    expect(await say(device, Buffer.from([0x10, 0x26]))).toBe("\x02");
  });

  test("of an analyser that has gone is no reason to throw", async () => {
    const { server, open } = await simAnalyser("pna");
    const vna = await open();
    await vna.configure(PLAIN_SWEEP);
    await server.close();
    expect(await vna.giveBack()).toEqual([found("not-given-back")]);
    await expect(vna.close()).resolves.toBeUndefined();
  });
});

describe("settings", () => {
  test("a rounded bandwidth is read back, with a warning", async () => {
    const vna = await (await simAnalyser("pna")).open();
    const { setup, findings } = await configured(vna, { ...PLAIN_SWEEP, ifbwHz: 2500 });
    expect(setup.ifbwHz).toBe(3000);
    expect(findings).toEqual([found("setting-rounded", { setting: "ifbw", asked: 2500, set: 3000 })]);
    expect(findings[0].message).toBe("vna: rounded ifbw = 2.5 kHz to 3 kHz.");
  });

  test("a warning comes once, however many passes a sweep takes", async () => {
    const vna = await (await simAnalyser("nanovna")).open();
    const { findings } = await configured(vna, {
      ...PLAIN_SWEEP,
      segments: [{ startHz: 2e9, stopHz: 2.5e9, points: 1001 }],
    });
    expect(findings).toEqual([found("low-dynamic-range", { aboveHz: 1.5e9 })]);
  });

  test("a dry run says that it cannot know the sweep that is to be found", () => {
    const findings = [];
    expectedSetup("pna", { ...PLAIN_SWEEP, asFound: true }, (each) => findings.push(each));
    expect(findings).toEqual([found("as-found-assumed")]);
  });

  test.each([
    ["pna", { powerDbm: 40 }, /refused power = 40 dBm: -222/],
    ["ena", { powerDbm: -80 }, /cannot do power = -80 dBm.*-55 dBm/],
    ["nanovna", { ifbwHz: 100e3 }, /cannot do ifbw = 100 kHz.*4 kHz/],
    ["pna", { segments: [{ startHz: 1e9, stopHz: 1e9 + 10, points: 101 }] }, /as close together/],
    ["pna", { segments: [{ startHz: 2e9, stopHz: 1e9, points: 11 }] }, /segments that rise/],
    ["nanovna", { segments: [{ startHz: 1e9, stopHz: 3e9, points: 11 }] }, /covers 600 Hz to 2.7 GHz/],
  ])("%s refuses %j", async (name, changes, message) => {
    const vna = await (await simAnalyser(name)).open();
    const refusal = await vna.configure({ ...PLAIN_SWEEP, ...changes }).catch((error) => error);
    expect(refusal).toBeInstanceOf(InputError);
    expect(refusal.code).toBe(changes.segments?.[0].startHz === 2e9 ? "bad-sweep" : "setting-out-of-range");
    expect(refusal.message).toMatch(message);
  });

  test("a sweep that was clamped without a word is refused", async () => {
    const resource = await tampered("ena", (reply) => reply.replace(/;8500000000\n/, ";20000000000\n"));
    const vna = await openVna(resource, { name: "vna" });
    onTestFinished(() => vna.close());
    const segments = [{ startHz: 1e9, stopHz: 10e9, points: 11 }];
    await expect(vna.configure({ ...PLAIN_SWEEP, segments })).rejects.toThrow(
      /but set 11 points from 1 GHz to 8.5 GHz/,
    );
  });

  test("a reset at any moment of the set-up never gives a wrong set-up or blames the user", async () => {
    const { device, open } = await simAnalyser("pna");
    let countdown = -1;
    const vna = await open({ trace: (_, direction) => direction === "<" && countdown-- === 0 && device.reset() });
    const settings = {
      ...PLAIN_SWEEP,
      segments: [{ startHz: 1e9, stopHz: 2e9, points: 5 }],
      ifbwHz: 1000,
      averages: 2,
    };
    const expected = await vna.configure(settings);
    for (let moment = 0; countdown < 0; moment++) {
      countdown = moment;
      const outcome = await vna.configure(settings).catch((error) => error);
      expect(outcome).toMatchObject(outcome instanceof Error ? { transient: true } : expected);
    }
  });
});

describe("a measurement", () => {
  test("on a PNA takes one message", async () => {
    const { sent, trace } = wiretap();
    const vna = await (await simAnalyser("pna")).open({ trace });
    await vna.configure({ ...PLAIN_SWEEP, averages: 4 });
    sent.length = 0;
    await vna.sweep();
    expect(sent).toEqual([expect.stringMatching(/^SENS1:AVER:CLE;:SENS1:SWE:MODE GRO;\*OPC\?;.*:SYST:ERR\?\n$/)]);
  });

  test.each([
    ["pna", "SENS:FREQ:STAR 700MHZ"],
    ["pna", "SOUR:POW 0"],
    ["pna", "OUTP OFF"],
    ["pna", "CALC:PAR:DEL 'TB_S21'"],
    ["znb", "FORM:BORD NORM"],
    ["ena", "CALC:PAR4:DEF S11"],
    ["cmt", "SENS:BWID 100"],
    ["librevna", "VNA:TRAC:PARAM TB_S21 S11"],
    ["nanovna", "bandwidth 0\r"],
  ])("on a %s fails after someone sends %s", async (name, meddling) => {
    const { say, open } = await simAnalyser(name);
    const vna = await open();
    await vna.configure(PLAIN_SWEEP);
    await say(meddling);
    await expect(vna.sweep()).rejects.toThrow(coded("setup-lost"));
  });

  test("does not go on without the calibration that it began with", async () => {
    const { say, open } = await simAnalyser("pna");
    const vna = await open();
    await vna.configure(PLAIN_SWEEP);
    await say("SENS:CORR OFF");
    await expect(vna.sweep()).rejects.toMatchObject({ transient: true });
    await expect(vna.sweep()).rejects.toMatchObject({
      code: "setup-changed",
      transient: false,
      message: expect.stringMatching(/correction was on and is now off/),
    });
  });

  test("quotes the instrument's own error", async () => {
    const { device, open } = await simAnalyser("pna");
    const vna = await open();
    await vna.configure(PLAIN_SWEEP);
    device.injectError();
    await expect(vna.sweep()).rejects.toThrow('vna: reported -310,"System error" while measuring.');
  });

  test.each([
    ["pna", /#43216.{16}/s, "#43200", /S11 has 200 points instead of 201/],
    ["siglent", /^([^,]+,[^,]+),(?=([^,]+,){399})/, "", /S11 has 200 points/],
    ["siglent", /^[^,]+(?=(,[^,]+){401})/, "1.#QNB", /S11 at 690 MHz is \(NaN/],
    ["librevna", /^\[690000000[^\]]*\],/, "", /does not hold the 201 frequencies/],
    ["librevna", "FALSE", "TRUE", /PLL was unlocked/],
    ["nanovna-original", /\n690000000 [^\n]+\n(?=700)/, "\n", /has 99 points instead of 100/],
    ["nanovna-v2", /^(.{40}).(?=.{1000})/s, "$1\x55", /fails its checksum/],
  ])("on a %s is refused when %s is spoilt", async (name, from, to, message) => {
    let spoiling = false;
    const vna = await openVna(await tampered(name, (reply) => (spoiling ? reply.replace(from, to) : reply)), {
      name: "vna",
    });
    onTestFinished(() => vna.close());
    await vna.configure(PLAIN_SWEEP);
    spoiling = true;
    await expect(vna.sweep()).rejects.toThrow(
      coded("bad-trace", { flaw: expect.stringMatching(message) }, { transient: true }),
    );
  });

  test("may take longer than the link's timeout, by its sweep time and averaging", async () => {
    const { board, open } = await simAnalyser("pna", { realtime: true });
    const vna = await open({ timeoutMs: 1000 });
    // Two directions × 201 points × 1.02 ms × 3 sweeps.
    const { sweepSeconds } = await vna.configure({ ...PLAIN_SWEEP, ifbwHz: 1000, averages: 3 });
    expect(sweepSeconds).toBeCloseTo(1.23, 2);
    let looks = 0;
    board.dut = (hz) => lopsided(hz, looks++ === 0 ? 0 : 1);
    const { s } = (await vna.sweep()).raw;
    // The first points of the first sweep saw nothing, which leaves two thirds of them in the average.
    expect(Math.hypot(s[4], s[5])).toBeCloseTo((0.7 * 2) / 3, 2);
    expect(Math.hypot(s.at(-4), s.at(-3))).toBeCloseTo(0.7, 2);
  });

  test.each(["late", "truncate"])("times out on a %s reply, and the next is not mixed up with it", async (fault) => {
    const { board, server, open } = await simAnalyser("pna");
    const vna = await open({ timeoutMs: 1000 });
    await vna.configure(PLAIN_SWEEP);
    server.inject(fault);
    await expect(vna.sweep()).rejects.toMatchObject({ transient: true });
    board.dut = (hz) => lopsided(hz, 0.5);
    const { s } = (await vna.sweep()).raw;
    expect(Math.hypot(s[4], s[5])).toBeCloseTo(0.35, 2);
  });
});
