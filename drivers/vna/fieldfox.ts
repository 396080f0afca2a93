import { defineTraces, numberedTraces, plainTraces } from "./ena.js";
import type { ScpiVnaDescription } from "./scpi/description.js";
import { estimateSweepSeconds } from "./sweep-time.js";

/** A handheld retunes far more slowly than a bench analyser. This figure is an allowance, and is not from its manual. */
const RETUNE_SECONDS = 1e-3;

/** Keysight FieldFox in its network analyser mode. It has one channel, so its commands carry no channel number. */
export const fieldfox: ScpiVnaDescription = {
  identity: /^(Keysight|Agilent)[^,]*,\s*N99[1-6]\d[A-D]/i,
  limits: async (ask, identity) => ({
    minHz: 3e3,
    maxHz: 54e9,
    maxPoints: await ask.numberOr("SENS:SWE:POIN? MAX", 1001),
    onePath: /N9912A/i.test(identity),
  }),
  essential: {
    query: "INIT:CONT?",
    advice: "Firmware as old as A.07.75 can neither be triggered nor choose a parameter, so update it.",
  },
  mode: { header: "INST", value: '"NA"' },
  panel: async (ask) => [...(await numberedTraces(ask, "CALC")), ...(await ask.asFound("SOUR:POW:ALC", "INIT:CONT"))],
  // Its user may hold a sweep too, but has no key for the data format.
  leftOver: async (ask) =>
    (await ask.numberOr("INIT:CONT?", 1)) === 0 && /64/.test((await ask.optional("FORM?")) ?? ""),
  resume: ["INIT:CONT 1"],
  traceModes: plainTraces("CALC", "CONV:FUNC OFF"),
  processing: {
    impedance: "SENS:CORR:IMP?",
    extension: "SENS:CORR:EXT?",
    delays: ["SENS:CORR:EXT:PORT1?", "SENS:CORR:EXT:PORT2?"],
  },
  // Its power is HIGH or LOW unless it is set to manual. The panel gives that choice back after the level.
  attempts: ["SOUR:POW:ALC MAN"],
  setUp: ["INIT:CONT 0", "SENS:AVER:COUN 1"],
  text: ["FORM ASC,0"],
  binary: ["FORM REAL,64"],
  traces: (parameters) => defineTraces("CALC", parameters),
  ifbw: "SENS:BWID",
  power: "SOUR:POW",
  optionalPower: true,
  sweep: { start: "SENS:FREQ:STAR", stop: "SENS:FREQ:STOP", points: "SENS:SWE:POIN" },
  axis: ["SENS:FREQ:DATA?"],
  sweepSeconds: async (_, { drivenPorts, points, ifbwHz }) =>
    drivenPorts * estimateSweepSeconds(points, ifbwHz, RETUNE_SECONDS),
  trigger: () => ["INIT:IMM"],
  read: (_, trace) => [`CALC:PAR${trace}:SEL`, "CALC:DATA:SDATA?"],
  watch: (parameters) => ["INIT:CONT?", "SENS:AVER:COUN?", ...parameters.map((_, at) => `CALC:PAR${at + 1}:DEF?`)],
  // SENS:CORR? would also count the factory calibration, which ends at the analyser's own connectors.
  correction: "SENS:CORR:USER?",
};
