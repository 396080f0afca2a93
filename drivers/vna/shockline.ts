import { ENA_DIALECT, numberedTraces } from "./ena.js";
import type { ScpiVnaDescription } from "./scpi/description.js";
import { estimateSweepSeconds } from "./sweep-time.js";

/** An allowance for the slowest models, which are driven over USB. */
const RETUNE_SECONDS = 200e-6;

/** Anritsu ShockLine, through the socket server of its software. The host averages, and sweeps segments one by one. */
export const shockline: ScpiVnaDescription = {
  identity: /^Anritsu,\s*(MS46[135]\d\d|ME786\d)/i,
  // The range depends on options. A clamped sweep shows in the axis that is read back.
  limits: () => ({ minHz: 50e3, maxHz: 92e9, maxPoints: 16_001, onePath: false }),
  panel: async (ask) => [...(await numberedTraces(ask, "CALC1")), ...(await ask.asFound("SENS1:HOLD:FUNC"))],
  // Its user may hold a sweep too, but has no key for the data format.
  leftOver: async (ask) =>
    (await ask.optional("SENS1:HOLD:FUNC?")) === "HOLD" && (await ask.optional("FORM:DATA?")) === "REAL",
  resume: ["SENS1:HOLD:FUNC CONT"],
  modes: ["SENS1:SWE:CW OFF", "CALC1:IMP:TRAN OFF"],
  traceModes: {
    select: (_, trace) => `CALC1:PAR${trace}:SEL`,
    set: ["CALC1:MATH:DISP DATA", "CALC1:CONV OFF", "CALC1:SMO OFF", "CALC1:TRAN:TIME:TYP FREQ"],
  },
  processing: {
    impedance: "SENS1:CORR:COLL:REF:Z0?",
    delays: ["CALC1:REF:EXT:PORT1:TIM?", "CALC1:REF:EXT:PORT2:TIM?"],
    fixtures: ["CALC1:FSIM:NETW?"],
  },
  attempts: ["TRIG:SOUR INT"],
  setUp: ["SENS1:HOLD:FUNC HOLD", "SENS1:AVER OFF"],
  text: ["FORM:DATA ASC"],
  binary: ["FORM:DATA REAL"],
  traces: ENA_DIALECT.traces,
  ifbw: "SENS1:BAND",
  power: ["SOUR1:POW:PORT1", "SOUR1:POW:PORT2"],
  optionalPower: true,
  axis: ENA_DIALECT.axis,
  sweepSeconds: async (_, { drivenPorts, points, ifbwHz }) =>
    drivenPorts * estimateSweepSeconds(points, ifbwHz, RETUNE_SECONDS),
  trigger: () => ["TRIG:SING"],
  read: (_, trace) => [`CALC1:PAR${trace}:DATA:SDAT?`],
  watch: (parameters) => ["SENS1:HOLD:FUNC?", "SENS1:AVER?", ...parameters.map((_, at) => `CALC1:PAR${at + 1}:DEF?`)],
  correction: ENA_DIALECT.correction,
};
