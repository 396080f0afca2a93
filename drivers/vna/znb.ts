import { parseNumber } from "../transport/scpi.js";
import { emptyTable, namedTraces, segmentTable, selectTrace as select, selectedTrace } from "./named-traces.js";
import type { ScpiVnaDescription } from "./scpi/description.js";

const { traces, tidy, leftOver } = namedTraces("CALC1:PAR:CAT?", "CALC1:PAR:SDEF");

/** Rohde & Schwarz ZNB, ZND, ZNL and ZVA, and their relatives. */
export const znb: ScpiVnaDescription = {
  identity: /^Rohde\s*[-&]\s*Schwarz[^,]*,\s*Z(N[ABCDL]|V[ABLT])/i,
  limits: async (ask, identity) => ({
    minHz: await ask.numberOr("SYST:FREQ? MIN", 5e3),
    maxHz: await ask.numberOr("SYST:FREQ? MAX", 67e9),
    maxPoints: /ZVL/i.test(identity) ? 4001 : /ZN(C|D|LE)/i.test(identity) ? 5001 : 20_001,
    onePath: false,
  }),
  joins: true,
  async panel(ask) {
    const continuous = (await leftOver(ask)) ? ["INIT1:CONT ON"] : await ask.asFound("INIT1:CONT");
    return [...(await selectedTrace(ask)), ...continuous];
  },
  leftOver,
  // A ZNL may be in spectrum mode.
  mode: { header: "INST:SEL", value: "NWA" },
  modes: [
    "SENS1:FREQ:CONV FUND",
    ...[1, 2].flatMap((port) => [`SENS1:PORT${port}:ZREF 50,0`, `SOUR1:POW${port}:OFFS 0,CPAD`]),
  ],
  processing: {
    impedance: "SENS1:PORT1:ZREF?",
    delays: ["SENS1:CORR:EDEL1:TIME?", "SENS1:CORR:EDEL2:TIME?"],
    fixtures: ["DEEM1", "DEEM2", "EMB1", "EMB2"].map((network) => `CALC1:TRAN:VNET:SEND:${network}?`),
  },
  // RED averages complex values, not magnitude and phase.
  attempts: ["SENS1:AVER:MODE RED", "SYST:DISP:UPD ON"],
  setUp: ["INIT1:CONT OFF", "TRIG1:SEQ:SOUR IMM", "OUTP1 ON"],
  text: ["FORM ASC"],
  binary: ["FORM REAL,64", "FORM:BORD SWAP"],
  traces,
  tidy,
  ifbw: "SENS1:BAND",
  averaging: {
    max: 1000,
    // The average count does not set how many sweeps one trigger runs.
    set: (count) => [
      `SENS1:AVER:COUN ${count}`,
      `SENS1:SWE:COUN ${count}`,
      `SENS1:AVER:STAT ${count > 1 ? "ON" : "OFF"}`,
    ],
    query: "SENS1:AVER:COUN?",
  },
  segments: {
    max: 100,
    set: (segments, { ifbwHz, powerDbm }) => [
      "SENS1:SEGM:DEL:ALL",
      ...segmentTable(segments, `:BWID ${ifbwHz}`, `:POW ${powerDbm}`),
    ],
    saved: (ask) => emptyTable(ask),
  },
  axis: [select("S11"), "CALC1:DATA:STIM?"],
  sweepSeconds: async (ask, { segmented }) =>
    parseNumber((await ask.optional(segmented ? "SENS1:SEGM:SWE:TIME:SUM?" : "SENS1:SWE:TIME?")) ?? ""),
  trigger: (averages) => (averages > 1 ? ["SENS1:AVER:CLE", "INIT1:IMM"] : ["INIT1:IMM"]),
  read: (parameter) => [select(parameter), "CALC1:DATA? SDAT"],
  watch: () => ["INIT1:CONT?", "CALC1:PAR:CAT?", "SENS1:AVER:STAT?", "SENS1:SWE:COUN?", "OUTP1?"],
  correction: "SENS1:CORR:STAT?",
  // The label is that of the selected trace. With no user calibration it is empty, whatever CORR:STAT? says.
  hasCalibration: async (ask) => !/^["']*$/.test((await ask.optional("SENS1:CORR:SST?")) ?? "unanswered"),
  async traceCorrection(ask, parameter) {
    const label = (await ask.optional([select(parameter), "SENS1:CORR:SST?"]))?.replace(/["']/g, "");
    if (label === undefined) return undefined;
    if (/^$|off/i.test(label)) return "off";
    if (/^(cai|cal int)/i.test(label)) return "interpolated";
    return /^cal$/i.test(label) ? "on" : undefined;
  },
  async correctionWarning(ask) {
    const doubtful = /ca\?/i.test((await ask.optional("SENS1:CORR:SST?")) ?? "");
    return doubtful ? "it marks its calibration as doubtful for these settings." : undefined;
  },
};
