import type { ReportedCorrection } from "./driver.js";
import { emptyTable, namedTraces, segmentTable, selectTrace as select, selectedTrace } from "./named-traces.js";
import type { ScpiVnaDescription } from "./scpi/description.js";
import { reportedSeconds } from "./sweep-time.js";

const { traces, tidy, leftOver } = namedTraces("CALC1:PAR:CAT:EXT?", "CALC1:PAR:DEF:EXT");
/** By the answer to `CALC:CORR:IND?`. DELT means that a setting such as the power has changed, and hides the rest. */
const INDICATORS: Record<string, ReportedCorrection> = {
  NON: "off",
  MAS: "on",
  INT: "interpolated",
  DEL: "interpolated",
  INV: "stretched",
};

/** Keysight PNA, PNA-L and PNA-X, and the Streamline, PXI and E5080 models that share their firmware. */
export const pna: ScpiVnaDescription = {
  identity: /^(Keysight|Agilent)[^,]*,\s*(N52\d\d|E83[56]\d|E880\d|E508\d|P93\d\d|P50\d\d|M9[348]\d\d)/i,
  limits: async (ask) => ({
    minHz: await ask.numberOr("SYST:CAP:FREQ:MIN?", 9e3),
    maxHz: await ask.numberOr("SYST:CAP:FREQ:MAX?", 67e9),
    maxPoints: await ask.numberOr("SYST:CAP:POIN:MAX?", 16_001),
    onePath: false,
  }),
  joins: true,
  async panel(ask) {
    const mode = (await leftOver(ask)) ? ["SENS1:SWE:MODE CONT"] : await ask.asFound("SENS1:SWE:MODE");
    return [...(await selectedTrace(ask)), ...(await ask.asFound("TRIG:SOUR")), ...mode];
  },
  leftOver,
  modes: ["SENS1:FOM:STAT OFF", "SOUR1:POW:SLOP:STAT OFF"],
  // Our traces are new, so they have no functions on. This setting is the channel's, but needs a selected trace.
  traceModes: { select, set: ["CALC1:FSIM:SEND:ZCON:STAT OFF"] },
  attempts: ["ABOR", "SENS1:AVER:MODE SWEEP"],
  setUp: ["SENS1:SWE:MODE HOLD", "TRIG:SOUR IMM", "OUTP ON"],
  text: ["FORM:DATA ASC,0"],
  binary: ["FORM:DATA REAL,64", "FORM:BORD SWAP"],
  traces,
  tidy,
  // The ports' powers may have been uncoupled.
  power: ["SOUR1:POW", "SOUR1:POW2"],
  averaging: {
    max: 65_536,
    set: (count) => [
      `SENS1:AVER:COUN ${count}`,
      `SENS1:SWE:GRO:COUN ${count}`,
      `SENS1:AVER ${count > 1 ? "ON" : "OFF"}`,
    ],
    query: "SENS1:AVER:COUN?",
  },
  segments: {
    max: 100,
    set: (segments) => [
      "SENS1:SEGM:DEL:ALL",
      "SENS1:SEGM:BWID:CONT OFF",
      "SENS1:SEGM:POW:CONT OFF",
      ...segmentTable(segments, " ON"),
    ],
    saved: (ask) => emptyTable(ask, "SENS1:SEGM:BWID:CONT", "SENS1:SEGM:POW:CONT"),
  },
  axis: [select("S11"), "CALC1:X?"],
  otherAxis: ["SENS1:X?"],
  sweepSeconds: reportedSeconds,
  // SING would give only one sweep of an average.
  trigger: (averages) => (averages > 1 ? ["SENS1:AVER:CLE", "SENS1:SWE:MODE GRO"] : ["SENS1:SWE:MODE SING"]),
  read: (parameter) => [select(parameter), "CALC1:DATA? SDATA"],
  watch: () => ["CALC1:PAR:CAT:EXT?", "SENS1:AVER?", "SENS1:SWE:GRO:COUN?", "OUTP?"],
  correction: "SENS1:CORR:STAT?",
  async traceCorrection(ask, parameter) {
    const indicator = await ask.optional([select(parameter), "CALC1:CORR:IND?"]);
    if (indicator) return INDICATORS[indicator.slice(0, 3).toUpperCase()];
    return (await ask.numberOr("CALC1:CORR:STAT?", 1)) === 0 ? "off" : undefined;
  },
  async correctionWarning(ask) {
    const delta = /^DELT/i.test((await ask.optional("CALC1:CORR:IND?")) ?? "");
    return delta ? "its calibration was made with other settings, such as the power." : undefined;
  },
};
