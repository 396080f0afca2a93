import { ENA_DIALECT } from "./ena.js";
import type { ScpiVnaDescription } from "./scpi/description.js";
import { reportedSeconds } from "./sweep-time.js";

/**
 * Siglent SNA5000A. Its binary formats, and whether one trigger runs a whole average, are not documented in any source
 * at hand, so data comes as text and the host averages.
 */
export const siglent: ScpiVnaDescription = {
  identity: /^Siglent[^,]*,\s*SNA\d/i,
  // "FREQENCY" is the instrument's own spelling.
  limits: async (ask) => ({
    minHz: await ask.numberOr(":SERVICE:SWEEP:FREQENCY:MINIMUM?", 9e3),
    maxHz: await ask.numberOr(":SERVICE:SWEEP:FREQENCY:MAXIMUM?", 26.5e9),
    maxPoints: await ask.numberOr(":SERVICE:SWEEP:POINTS?", 1601),
    onePath: false,
  }),
  async panel(ask) {
    const count = await ask.numberOr("CALC1:PAR:COUN?", 4);
    const traces: string[] = [];
    for (const trace of [4, 3, 2, 1]) {
      const parameter = trace <= count ? await ask.optional(`CALC1:PAR${trace}:DEF?`) : undefined;
      if (parameter) traces.push(`CALC1:PAR${trace}:DEF ${parameter}`);
      else if (trace > 1) traces.push(`DISP:WIND:TRAC${trace} 0`);
      else traces.push(...(await ask.asFound("CALC1:PAR1:DEF")));
    }
    return [...traces, ...(await ask.asFound("INIT1:CONT", "TRIG:SOUR"))];
  },
  leftOver: async (ask) => (await ask.optional("TRIG:SOUR?")) === "BUS" && (await ask.numberOr("INIT1:CONT?", 0)) === 0,
  resume: ENA_DIALECT.resume,
  modes: ENA_DIALECT.modes,
  attempts: ["ABOR"],
  setUp: ["INIT1:CONT OFF", "TRIG:SOUR BUS", "SENS1:AVER:STAT OFF"],
  text: ENA_DIALECT.text,
  // A port is driven only if a trace needs it.
  traces: (parameters) =>
    parameters.flatMap((parameter, index) => [
      `DISP:WIND:TRAC${index + 1} 1`,
      `CALC1:PAR${index + 1}:DEF ${parameter}`,
    ]),
  segments: ENA_DIALECT.segments,
  axis: ENA_DIALECT.axis,
  sweepSeconds: reportedSeconds,
  trigger: () => ["INIT1:IMM", "TRIG:SING"],
  // Open drivers differ over how it is triggered, and this is the other way.
  otherwise: { setUp: ["TRIG:SOUR MAN", "INIT1:CONT ON", "SENS1:AVER:STAT OFF"], trigger: () => ["TRIG:SING"] },
  read: (parameter) => [`SENS1:DATA:CORR? ${parameter}`],
  watch: () => ["TRIG:SOUR?", "SENS1:AVER:STAT?"],
  correction: ENA_DIALECT.correction,
};
