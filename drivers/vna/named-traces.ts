import type { Segment } from "../../src/records/setup.js";
import type { ScpiVnaDescription, VnaQueries } from "./scpi/description.js";
import { knownSettings } from "./scpi/queries.js";

const PREFIX = "TB_";

/** In capitals, since some analysers give names back that way. */
export function traceName(parameter: string): string {
  return PREFIX + parameter;
}

export const selectTrace = (parameter: string): string => `CALC1:PAR:SEL '${traceName(parameter)}'`;

/** The command that selects the user's trace again, where the analyser tells which that is. */
export async function selectedTrace(ask: VnaQueries): Promise<string[]> {
  const name = await ask.optional("CALC1:PAR:SEL?");
  return name && /^["'].+["']$/.test(name) && !name.includes(PREFIX) ? [`CALC1:PAR:SEL ${name}`] : [];
}

type NamedTraces = Required<Pick<ScpiVnaDescription, "traces" | "tidy" | "leftOver">>;

/** A table that is built command by command has settings that we could not restore, so only an empty one is used. */
export async function emptyTable(ask: VnaQueries, ...settings: string[]): Promise<string[] | undefined> {
  if ((await ask.numberOr("SENS1:SEGM:COUN?", 1)) > 0) return undefined;
  return ["SENS1:SEGM:DEL:ALL", ...(await knownSettings(ask, settings))];
}

/** Builds a segment table command by command. `more` ends each segment's commands, and follows its header. */
export function segmentTable(segments: readonly Segment[], ...more: string[]): string[] {
  const rows = segments.flatMap(({ startHz, stopHz, points }, index) => {
    const commands = [":ADD", `:SWE:POIN ${points}`, `:FREQ:STAR ${startHz}`, `:FREQ:STOP ${stopHz}`, ...more];
    return commands.map((command) => `SENS1:SEGM${index + 1}${command}`);
  });
  return [...rows, "SENS1:SWE:TYPE SEGM"];
}

/** Adds traces of our own beside the user's, and takes them away again. `catalogue` lists name,parameter pairs. */
export function namedTraces(catalogue: string, define: string): NamedTraces {
  const ours = async (ask: VnaQueries): Promise<{ name: string; parameter: string }[]> => {
    const fields = (await ask.text(catalogue)).replace(/["']/g, "").split(",");
    return fields.flatMap((name, at) =>
      at % 2 === 0 && name.startsWith(PREFIX) ? [{ name, parameter: fields[at + 1] }] : [],
    );
  };
  const traces = async (parameters: readonly string[], ask: VnaQueries): Promise<string[]> => {
    const present = await ours(ask);
    const good = present.filter(
      ({ name, parameter }) => name === traceName(parameter) && parameters.includes(parameter),
    );
    const missing = parameters.filter((wanted) => !good.some(({ parameter }) => parameter === wanted));
    return [
      ...present.filter((trace) => !good.includes(trace)).map(({ name }) => `CALC1:PAR:DEL '${name}'`),
      ...missing.map((parameter) => `${define} '${traceName(parameter)}','${parameter}'`),
    ];
  };
  return { traces, tidy: (ask) => traces([], ask), leftOver: async (ask) => (await ours(ask)).length > 0 };
}
