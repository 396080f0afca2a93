import { namedTraces, traceName } from "./named-traces.js";
import { scpiVna } from "./scpi/analyser.js";

const { traces, tidy, leftOver } = namedTraces("CALC1:PAR:CAT:EXT?", "CALC1:PAR:DEF:EXT");
const select = (parameter: string): string => `CALC1:PAR:SEL '${traceName(parameter)}'`;

/** Keysight PNA, PNA-L and PNA-X, and the Streamline, PXI and E5080 models that share their firmware. */
export const pna = scpiVna({
  identity: /^(Keysight|Agilent)[^,]*,\s*(N52\d\d|E83[56]\d|E880\d|E508\d|P93\d\d|P50\d\d|M9[348]\d\d)/i,
  limits: async (ask) => ({
    minHz: await ask.numberOr("SYST:CAP:FREQ:MIN?", 9e3),
    maxHz: await ask.numberOr("SYST:CAP:FREQ:MAX?", 67e9),
    maxPoints: await ask.numberOr("SYST:CAP:POIN:MAX?", 16_001),
    onePath: false,
  }),
  joins: true,
  async panel(ask) {
    const [source, count, mode] = await ask.asFound("TRIG:SOUR", "SENS1:SWE:GRO:COUN", "SENS1:SWE:MODE");
    return [source, count, (await leftOver(ask)) ? "SENS1:SWE:MODE CONT" : mode];
  },
  attempts: ["ABOR", "SENS1:AVER:MODE SWEEP"],
  setUp: ["SENS1:SWE:MODE HOLD", "TRIG:SOUR IMM", "OUTP ON"],
  text: ["FORM:DATA ASC,0"],
  binary: ["FORM:DATA REAL,64", "FORM:BORD SWAP"],
  traces,
  tidy,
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
      ...segments.flatMap(({ startHz, stopHz, points }, index) =>
        [":ADD", `:SWE:POIN ${points}`, `:FREQ:STAR ${startHz}`, `:FREQ:STOP ${stopHz}`, " ON"].map(
          (command) => `SENS1:SEGM${index + 1}${command}`,
        ),
      ),
      "SENS1:SWE:TYPE SEGM",
    ],
  },
  axis: [select("S11"), "CALC1:X?"],
  sweepSeconds: async (ask, { drivenPorts }) => drivenPorts * (await ask.number("SENS1:SWE:TIME?")),
  // SING would give only one sweep of an average.
  trigger: (averages) => (averages > 1 ? ["SENS1:AVER:CLE", "SENS1:SWE:MODE GRO"] : ["SENS1:SWE:MODE SING"]),
  read: (parameter) => [select(parameter), "CALC1:DATA? SDATA"],
  watch: () => ["CALC1:PAR:CAT:EXT?", "SENS1:AVER?", "SENS1:SWE:GRO:COUN?", "OUTP?"],
  correction: "SENS1:CORR:STAT?",
  async correctionWarning(ask) {
    const state = (await ask.optional("CALC1:CORR:IND?")) ?? "";
    if (state.startsWith("INT")) return "its calibration is interpolated to these frequencies.";
    if (state.startsWith("DELT")) return "its calibration was made with other settings, such as the power.";
    return state.startsWith("INV") ? "its calibration is not valid for this sweep." : undefined;
  },
});
