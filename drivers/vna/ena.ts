import { scpiVna } from "./scpi/analyser.js";
import type { ScpiVnaDescription } from "./scpi/description.js";

/** The E5071C's command set, which Copper Mountain and Siglent follow. */
export const ENA_DIALECT = {
  async panel(ask) {
    const count = await ask.number("CALC1:PAR:COUN?");
    const defined = [1, 2, 3, 4].filter((trace) => trace <= count).map((trace) => `CALC1:PAR${trace}:DEF`);
    const found = await ask.asFound(...defined, "TRIG:AVER", "INIT1:CONT", "TRIG:SOUR");
    return [`CALC1:PAR:COUN ${count}`, ...withoutBusTrigger(found)];
  },
  attempts: ["ABOR", "OUTP ON"],
  // With continuous initiation it arms itself again after each sweep.
  setUp: ["TRIG:SOUR BUS", "INIT1:CONT ON"],
  text: ["FORM:DATA ASC"],
  binary: ["FORM:DATA REAL", "FORM:BORD SWAP"],
  traces: (parameters) => [
    `CALC1:PAR:COUN ${parameters.length}`,
    ...parameters.map((parameter, index) => `CALC1:PAR${index + 1}:DEF ${parameter}`),
  ],
  averaging: {
    max: 999,
    set: (count) => [`SENS1:AVER:COUN ${count}`, `SENS1:AVER ${count > 1 ? "ON" : "OFF"}`, "TRIG:AVER ON"],
    query: "SENS1:AVER:COUN?",
  },
  segments: {
    max: 100,
    set(segments) {
      const rows = segments.map(({ startHz, stopHz, points }) => `${startHz},${stopHz},${points}`);
      return [`SENS1:SEGM:DATA 5,0,0,0,0,0,${segments.length},${rows.join(",")}`, "SENS1:SWE:TYPE SEGM"];
    },
  },
  axis: ["SENS1:FREQ:DATA?"],
  trigger: (averages) => (averages > 1 ? ["SENS1:AVER:CLE", "TRIG:SING"] : ["TRIG:SING"]),
  read: (_, trace) => [`CALC1:PAR${trace}:SEL`, "CALC1:DATA:SDAT?"],
  watch: (parameters) => [
    "TRIG:SOUR?",
    "TRIG:AVER?",
    "SENS1:AVER?",
    ...parameters.map((_, index) => `CALC1:PAR${index + 1}:DEF?`),
  ],
  correction: "SENS1:CORR:STAT?",
} satisfies Partial<ScpiVnaDescription>;

/** No one at the front panel can use the bus trigger. It is what a killed run left, so the panel is set running. */
export function withoutBusTrigger(found: readonly string[]): readonly string[] {
  return found.includes("TRIG:SOUR BUS") ? [...found, "TRIG:SOUR INT", "INIT1:CONT ON"] : found;
}

/** Keysight E5071C, and the E5061 to E5072 models that share its commands. */
export const ena = scpiVna({
  ...ENA_DIALECT,
  identity: /^(Keysight|Agilent)[^,]*,\s*E50[67]\d/i,
  // The range depends on options. Where it does not say, a clamped sweep shows in the axis that is read back.
  limits: async (ask) => ({
    minHz: await ask.numberOr("SERV:SWE:FREQ:MIN?", 5),
    maxHz: await ask.numberOr("SERV:SWE:FREQ:MAX?", 20e9),
    maxPoints: await ask.numberOr("SERV:SWE:POIN?", 1601),
    onePath: false,
  }),
  joins: true,
  sweepSeconds: async (ask, { drivenPorts }) => drivenPorts * (await ask.number("SENS1:SWE:TIME?")),
});
