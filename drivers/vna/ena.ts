import type { ScpiVnaDescription, VnaQueries } from "./scpi/description.js";
import { reportedSeconds } from "./sweep-time.js";

/** The E5071C's command set, which Copper Mountain and Siglent follow. */
export const ENA_DIALECT = {
  async panel(ask) {
    const active = await ask.numberOr("SERV:CHAN1:TRAC:ACT?", 0);
    const selected = active > 0 ? [`CALC1:PAR${active}:SEL`] : [];
    return [...(await numberedTraces(ask, "CALC1")), ...selected, ...(await ask.asFound("INIT1:CONT", "TRIG:SOUR"))];
  },
  // A killed run leaves the bus trigger with the averaging trigger on. The bus trigger alone is the user's choice.
  leftOver: async (ask) => (await ask.optional("TRIG:SOUR?")) === "BUS" && (await ask.numberOr("TRIG:AVER?", 1)) === 1,
  resume: ["TRIG:SOUR INT", "INIT1:CONT ON"],
  modes: [
    // One trigger must sweep all the points of channel 1, whichever channel is active.
    ...["TRIG:POIN OFF", "TRIG:SCOP ALL"],
    ...[
      "SENS1:OFFS:STAT OFF",
      "CALC1:FSIM:SEND:ZCON:STAT OFF",
      "SOUR1:POW:PORT:COUP ON",
      "SOUR1:POW:SLOP:STAT OFF",
      "OUTP ON",
    ],
  ],
  // With TRIG:AVER one trigger runs a whole average.
  attempts: ["ABOR", "TRIG:AVER ON"],
  // With continuous initiation it arms itself again after each sweep.
  setUp: ["TRIG:SOUR BUS", "INIT1:CONT ON"],
  text: ["FORM:DATA ASC"],
  binary: ["FORM:DATA REAL", "FORM:BORD SWAP"],
  traces: (parameters) => defineTraces("CALC1", parameters),
  averaging: {
    max: 999,
    set: (count) => [`SENS1:AVER:COUN ${count}`, `SENS1:AVER ${count > 1 ? "ON" : "OFF"}`],
    query: "SENS1:AVER:COUN?",
    needs: "TRIG:AVER",
  },
  segments: {
    max: 100,
    set(segments) {
      const rows = segments.map(({ startHz, stopHz, points }) => `${startHz},${stopHz},${points}`);
      return [`SENS1:SEGM:DATA 5,0,0,0,0,0,${segments.length},${rows.join(",")}`, "SENS1:SWE:TYPE SEGM"];
    },
    async saved(ask) {
      const table = await ask.optional("SENS1:SEGM:DATA?");
      return table && Number.parseFloat(table) >= 5 ? [`SENS1:SEGM:DATA ${table}`] : undefined;
    },
  },
  axis: ["SENS1:FREQ:DATA?"],
  trigger: (averages) => (averages > 1 ? ["SENS1:AVER:CLE", "TRIG:SING"] : ["TRIG:SING"]),
  read: (_, trace) => [`CALC1:PAR${trace}:SEL`, "CALC1:DATA:SDAT?"],
  watch: (parameters) => ["TRIG:SOUR?", "SENS1:AVER?", ...parameters.map((_, index) => `CALC1:PAR${index + 1}:DEF?`)],
  correction: "SENS1:CORR:STAT?",
  async traceCorrection(ask, _, trace) {
    const type = await ask.optional(`SENS1:CORR:TYPE${trace}?`);
    return type === undefined ? undefined : /^"?NONE/i.test(type) ? "off" : "applied";
  },
} satisfies Partial<ScpiVnaDescription>;

export function defineTraces(root: string, parameters: readonly string[]): string[] {
  return [`${root}:PAR:COUN ${parameters.length}`, ...parameters.map((name, at) => `${root}:PAR${at + 1}:DEF ${name}`)];
}

/** The commands that restore the number of traces and what each measures. */
export async function numberedTraces(ask: VnaQueries, root: string): Promise<string[]> {
  const count = await ask.asFound(`${root}:PAR:COUN`);
  const length = Number(count[0]?.split(" ")[1] ?? 1);
  const definitions = await ask.asFound(...Array.from({ length }, (_, at) => `${root}:PAR${at + 1}:DEF`));
  // Copper Mountain reports a receiver's trace as A(1), but takes the receiver and the source port in two commands.
  return [
    ...count,
    ...definitions.flatMap((command) => command.replace(/^(.*):DEF (\w+)\((\d)\)$/, "$1:DEF $2;$1:SPOR $3").split(";")),
  ];
}

/** The trace functions that may come before the data that is read, switched off. `more` holds a maker's own. */
export function plainTraces(root: string, ...more: string[]): ScpiVnaDescription["traceModes"] {
  const set = [
    "CORR:EDEL:TIME 0",
    "CORR:OFFS:PHAS 0",
    "SMO OFF",
    "FILT:TIME:STAT OFF",
    "TRAN:TIME:STAT OFF",
    "MATH:FUNC NORM",
    ...more,
  ];
  return { select: (_, trace) => `${root}:PAR${trace}:SEL`, set: set.map((command) => `${root}:${command}`) };
}

/** Keysight E5071C, and the E5061 to E5072 models that share its commands. */
export const ena: ScpiVnaDescription = {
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
  sweepSeconds: reportedSeconds,
};
