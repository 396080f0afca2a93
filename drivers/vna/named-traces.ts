import type { ScpiVnaDescription, VnaQueries } from "./scpi/description.js";

const PREFIX = "TB_";

/** In capitals, since some analysers give names back that way. */
export function traceName(parameter: string): string {
  return PREFIX + parameter;
}

interface NamedTraces extends Required<Pick<ScpiVnaDescription, "traces" | "tidy">> {
  /** True if our traces are there already: a run was killed, and the trigger state is that run's, not the user's. */
  leftOver(ask: VnaQueries): Promise<boolean>;
}

/** Adds traces of our own beside the user's, and takes them away again. `catalogue` lists name,parameter pairs. */
export function namedTraces(catalogue: string, define: string): NamedTraces {
  const ours = async (ask: VnaQueries): Promise<{ name: string; parameter: string }[]> => {
    // An analyser that is in another mode has no catalogue.
    const fields = ((await ask.optional(catalogue)) ?? "").replace(/["']/g, "").split(",");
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
