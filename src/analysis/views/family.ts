import type { Bias } from "../../base/bias.js";
import { InputError } from "../../findings/errors.js";
import type { Store } from "../../records/store.js";
import { terminate } from "../../rf/cascade.js";
import { type Network, pointsWithin, selectPoints, traceOf } from "../../rf/network.js";
import { type ComplexTrace, referenceOf } from "../../rf/trace-formats.js";
import { evenSample } from "./axes.js";
import { expectationOf, type ModelChoice } from "./expectation.js";
import { outcomeOf } from "./outcome.js";
import { gapsOf, layoutOf, sliceOfRun } from "./run-index.js";
import { loadOf, onAxis } from "./trace.js";

export interface Member {
  readonly state: number;
  /** The control's value in that state. */
  readonly value: number;
  readonly trace: ComplexTrace;
  /** What the model expects. Null where none was asked for, or it does not cover the state. */
  readonly expected: ComplexTrace | null;
}

/** One parameter of a run's states along one control. */
export interface Family {
  readonly control: { readonly name: string; readonly unit: string };
  /** The other controls. Null where the run is no grid, so that they differ from member to member. */
  readonly held: Bias | null;
  /** The parameter's name, or "Γin" with an antenna on the board. */
  readonly label: string;
  /** The reference impedance, if the parameter is a reflection. */
  readonly z0?: number;
  readonly frequencies: readonly number[];
  readonly gaps: readonly number[];
  /** How many points the run has in the range. If `frequencies` has fewer, a narrower range shows more detail. */
  readonly measuredPoints: number;
  /** How many states lie along the control, of which `members` may be a sample. */
  readonly measuredStates: number;
  /** By rising value of the control. */
  readonly members: readonly Member[];
}

export interface FamilyQuery extends Partial<ModelChoice> {
  readonly run: number;
  /** The other controls are held at this state's values. */
  readonly state: number;
  /** A control or a varactor. By default the first that varies. */
  readonly control?: string;
  readonly parameter: string;
  /** The range of frequencies, in Hz. */
  readonly from?: number;
  readonly to?: number;
  /** For a plot: states and frequencies are thinned evenly until all members together have this many points. */
  readonly mostPoints?: number;
}

const MOST_MEMBERS = 256;

/**
 * Reads a family of curves from a run. With an antenna, S11 of a board that was measured without one becomes the input
 * reflection with that antenna on. Throws `InputError` if no control varies, or the run lacks the parameter or range.
 */
export function familyOf(store: Store, query: FamilyQuery): Family {
  const { run, parameter, model, antenna, mostPoints = Number.POSITIVE_INFINITY } = query;
  const record = store.run(run);
  const layout = layoutOf(store, run);
  if (!layout.parameters.includes(parameter)) {
    throw new InputError(`Run ${run} has no ${parameter}. It holds ${layout.parameters.slice(0, 16).join(", ")}.`);
  }
  const { axes, states: along, held } = sliceOfRun(store, run, query.state, [query.control]);
  const [{ name, unit, volts }] = axes;
  const rising = along.filter((state) => Number.isFinite(volts[state])).sort((a, b) => volts[a] - volts[b] || a - b);
  const sample = new Set(query.mostPoints ? evenSample(rising, MOST_MEMBERS) : rising).add(query.state);
  const states = rising.filter((state) => sample.has(state));
  if (states.length === 0) throw new InputError(`State ${query.state} of run ${run} does not record ${name}.`);
  const loaded = antenna !== undefined && parameter === "S11" && layout.z0.length > (record.board?.radioPorts ?? 1);
  const load = loaded ? loadOf(store, store.state(run, query.state).network, antenna) : undefined;
  const from = Math.max(query.from ?? 0, load?.frequencies[0] ?? 0);
  const to = Math.min(query.to ?? Number.POSITIVE_INFINITY, load?.frequencies.at(-1) ?? Number.POSITIVE_INFINITY);
  const inRange = pointsWithin(layout.frequencies, from, to);
  if (inRange.length === 0) throw new InputError(`Run ${run} has no frequency in this range.`);
  const points = evenSample(inRange, Math.max(2, Math.floor(mostPoints / states.length)));
  const traceAt = (network: Network, rows: readonly number[]): Float64Array => {
    const chosen = selectPoints(network, rows);
    return traceOf(load ? terminate(chosen, load) : chosen, parameter);
  };
  const expectedAt = (choice: ModelChoice["model"], set: Bias): { trace: ComplexTrace } => {
    const expectation = expectationOf(store, run, { model: choice, antenna });
    const rows = new Map(expectation.points.map((point, row) => [point, row]));
    const covered = [...points.keys()].filter((at) => rows.has(points[at]));
    const modelRows = covered.map((at) => rows.get(points[at]) ?? 0);
    return { trace: onAxis(traceAt(expectation.at(set), modelRows), covered, points.length) };
  };
  const members = states.map((state): Member => {
    const { network, set } = store.state(run, state);
    const expected = model === undefined ? undefined : outcomeOf(() => expectedAt(model, set));
    const trace = [...traceAt(network, points)];
    return { state, value: volts[state], trace, expected: expected?.problem === null ? expected.trace : null };
  });
  const gaps = gapsOf(record, layout.frequencies);
  return {
    control: { name, unit },
    held,
    label: loaded ? "Γin" : parameter,
    z0: referenceOf(parameter, layout.z0),
    frequencies: points.map((point) => layout.frequencies[point]),
    gaps: [...points.keys()].filter((at) => gaps.some((gap) => gap >= points[at] && gap < points[at + 1])),
    measuredPoints: inRange.length,
    measuredStates: rising.length,
    members,
  };
}
