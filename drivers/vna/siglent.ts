import { ENA_DIALECT, withoutBusTrigger } from "./ena.js";
import { scpiVna } from "./scpi/analyser.js";

/**
 * Siglent SNA5000A. Its binary formats, and whether one trigger runs a whole average, are not documented in any source
 * at hand, so data comes as text and the host averages.
 */
export const siglent = scpiVna({
  identity: /^Siglent[^,]*,\s*SNA\d/i,
  // "FREQENCY" is the instrument's own spelling.
  limits: async (ask) => ({
    minHz: await ask.numberOr(":SERVICE:SWEEP:FREQENCY:MINIMUM?", 9e3),
    maxHz: await ask.numberOr(":SERVICE:SWEEP:FREQENCY:MAXIMUM?", 26.5e9),
    maxPoints: await ask.numberOr(":SERVICE:SWEEP:POINTS?", 1601),
    onePath: false,
  }),
  panel: async (ask) => withoutBusTrigger(await ask.asFound("SENS1:AVER:STAT", "INIT1:CONT", "TRIG:SOUR")),
  attempts: ["ABOR", "OUTP ON"],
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
  sweepSeconds: async (ask, { drivenPorts }) => drivenPorts * (await ask.number("SENS1:SWE:TIME?")),
  trigger: () => ["INIT1:IMM", "TRIG:SING"],
  read: (parameter) => [`SENS1:DATA:CORR? ${parameter}`],
  watch: () => ["TRIG:SOUR?", "SENS1:AVER:STAT?"],
  correction: ENA_DIALECT.correction,
});
