import { z } from "zod";
import type { Bias } from "../src/base/bias.js";
import { type Conditions, sameConditions } from "../src/base/conditions.js";
import { groupBy } from "../src/base/group-by.js";
import { LIMITS } from "../src/base/size-limits.js";
import { type Board, formatBias } from "../src/board/board.js";
import { isCode } from "../src/board/controls.js";
import { type Axes, grid } from "../src/board/grid.js";
import { formatValue, tunablesOf } from "../src/board/tunables.js";
import { InputError } from "../src/findings/errors.js";
import { finding } from "../src/findings/finding.js";
import { type ListedState, readStateList } from "../src/formats/csv/state-list.js";
import { planStates } from "../src/model/plan.js";
import { parseBands } from "../src/rf/bands.js";
import { defineProcedure, type ProcedureContext } from "../src/run/procedure.js";
import { nearestStates } from "../src/tuning/nearest-states.js";

const FORMS = "5, or 0,1.5,3, or from:to:count, or from..to/step";
const MOST_VALUES_LISTED = 5;

const choices = {
  states: z.string().optional().meta({
    file: true,
    description: "A CSV file with a column per control or condition; other columns become labels",
  }),
  plan: z.int().min(1).max(2000).optional().describe("In place of a grid: this many states, spread for a fit"),
  bands: z.string().optional().describe("Sweep only these bands, such as B8-DL,B40"),
  order: z
    .enum(["short", "given"])
    .default("short")
    .describe("Keep travel and relay switching low, or keep your order"),
};

export default defineProcedure({
  name: "sweep",
  description: "Measure every legal state of a grid of voltages, or of a list",
  mainThread: true,
  parameters: (board) =>
    z.object({
      ...Object.fromEntries(
        board.controls.map((name) => [
          name,
          isCode(board, name) ? axis("code", "5, or 0,4,8, or from..to") : axis("V", FORMS),
        ]),
      ),
      ...Object.fromEntries(
        tunablesOf(board)
          .filter(({ part, name }) => part && !board.controls.includes(name))
          .map(({ name, minVolts, maxVolts, bits }) => [
            name,
            bits
              ? axis("code", `Or by the bank's code, to ${maxVolts}`)
              : axis("V", `Or by the voltage across it, ${minVolts} to ${maxVolts} V`),
          ]),
      ),
      ...choices,
    }),
  async run(context) {
    const { parameters, board, bench } = context;
    const groups = underConditions(context, await chosenStates(context));
    const hasConditions = Object.keys(groups[0].conditions).length > 0;
    if (hasConditions) await bench.planConditions(groups.map(({ conditions }) => conditions));
    const lists = [...new Set(groups.map(({ states }) => states))];
    const ordered = new Map(lists.map((states) => [states, inOrder(context, states)]));
    if (groups.length > 1) bench.plan(groups.reduce((count, { states }) => count + states.length, 0));
    const bands = parameters.bands === undefined ? undefined : parseBands(parameters.bands, board.bands);
    if (bands || hasConditions) await bench.configure({ bands });
    for (const { conditions, states } of groups) {
      if (hasConditions) await bench.setConditions(conditions);
      // Asking one state ahead lets the bias move on while the last trace is committed.
      let last: Promise<unknown> | undefined;
      for (const { bias, label } of ordered.get(states) ?? []) {
        const next = bench.measure(bias, { label });
        await last;
        last = next;
      }
      await last;
    }
  },
});

type Context = ProcedureContext<z.output<z.ZodObject<typeof choices>>>;
type Chosen = Pick<ListedState, "bias"> & Partial<ListedState>;

/** The states under each set of conditions, from the user's sets and a list's own columns. */
function underConditions(
  { conditions: sets, bench, parameters }: Context,
  states: Chosen[],
): { conditions: Conditions; states: Chosen[] }[] {
  const listed = Object.keys(states[0].conditions ?? {});
  if (listed.length === 0) return sets.map((conditions) => ({ conditions, states }));
  const twice = listed.find((name) => Object.hasOwn(sets[0], name));
  if (twice) throw new InputError(`The list of states has a column for ${twice}, which is set as well. Leave one out.`);
  if (sets.length * states.length > LIMITS.states) throw new InputError("The limit for a run is 1,000,000 states.");
  let all = [sets.flatMap((set) => states.map((state) => ({ ...state, conditions: { ...set, ...state.conditions } })))];
  for (const { name } of parameters.order === "given" ? [] : bench.conditions) {
    all = all.flatMap((group) => [...groupBy(group, ({ conditions }) => conditions[name]).values()]);
  }
  const groups: ReturnType<typeof underConditions> = [];
  for (const state of all.flat()) {
    const last = groups.at(-1);
    if (last && sameConditions(last.conditions, state.conditions)) last.states.push(state);
    else groups.push({ conditions: state.conditions, states: [state] });
  }
  return groups;
}

/** Checks the states, and puts them in the order in which they are measured. */
function inOrder({ board, bench, parameters }: Context, states: readonly Chosen[]): readonly Chosen[] {
  const ordered = bench.plan(states.map(({ bias }) => bias));
  if (parameters.order === "given") return states;
  if (states[0].label === undefined) return ordered.map((bias) => ({ bias }));
  // A label is found by its bias. Rows with the same bias are taken in the file's order.
  const key = (bias: Bias): string => board.controls.map((control) => bias[control]).join();
  const waiting = groupBy(states.toReversed(), ({ bias }) => key(bias));
  return ordered.map((bias) => ({ bias, label: waiting.get(key(bias))?.pop()?.label }));
}

function axis(unit: string, description: string): z.ZodOptional<z.ZodString> {
  return z.string().optional().meta({ unit, description });
}

async function chosenStates(context: Context): Promise<Chosen[]> {
  const { board, bench, readFile, log, warn } = context;
  const { states: file, plan, bands: _bands, order: _order, ...rest } = context.parameters;
  const given: Axes = rest;
  if ([file, plan, Object.keys(given)[0]].filter((choice) => choice !== undefined).length > 1) {
    throw new InputError("Give only one of: voltages to sweep, a list of states, or a plan.");
  }
  if (file !== undefined) {
    const readings = Object.keys(context.units).filter((name) => !Object.hasOwn(context.conditions[0], name));
    return readStateList(await readFile(file), file, board.controls, warn, { conditions: bench.conditions, readings });
  }
  if (plan !== undefined)
    return nearestStates({ board }, bench.scales, planStates(board, plan)).map((bias) => ({ bias }));
  const { skipped, held, states, axes } = grid(board, given);
  for (const [name, values] of Object.entries(axes)) log(describeAxis(board, name, values));
  const resting = Object.fromEntries(held.map((control) => [control, states[0][control]]));
  if (held.length > 0) log(`Not given, so held at rest: ${formatBias(resting, board)}.`);
  if (skipped > 0) warn(finding("states-skipped", { skipped, states: skipped + states.length }));
  return states.map((bias) => ({ bias }));
}

/** Says what an axis was taken to mean, since 0:1:12 is 12 values up to 1 V here, and steps of 1 V in MATLAB. */
function describeAxis(board: Board, name: string, values: readonly number[]): string {
  const bits = isCode(board, name) ? 1 : tunablesOf(board).find((tunable) => tunable.name === name)?.bits;
  const show = (value: number): string => formatValue({ bits }, value);
  if (values.length === 1) return `${name} stays at ${show(values[0])}.`;
  const [first, last] = [values[0], values[values.length - 1]];
  const step = (last - first) / (values.length - 1);
  const even = values.length > 2 && values.every((value, at) => Math.abs(value - first - at * step) < 1e-9);
  const steps = even ? `, in steps of ${bits ? Math.abs(step) : show(Math.abs(step))}` : "";
  const listed = !even && values.length <= MOST_VALUES_LISTED;
  const which = listed ? `: ${values.map(show).join(", ")}` : ` from ${show(first)} to ${show(last)}${steps}`;
  return `${name} takes ${values.length} values${which}.`;
}
