import { recent } from "../../base/recent.js";
import { InputError } from "../../findings/errors.js";
import type { StateInfo } from "../../records/records.js";
import type { Store } from "../../records/store.js";
import { type ComplexTrace, referenceOf } from "../../rf/trace-formats.js";
import { evenSample } from "./axes.js";
import { expectationOf, type ModelChoice } from "./expectation.js";
import { outcomeOf } from "./outcome.js";
import { cacheKey, gapsOf, layoutOf, sliceOfRun } from "./run-index.js";
import type { Slice } from "./slice.js";
import { loadOf, onAxis } from "./trace.js";

export interface Member extends Pick<StateInfo, "readings"> {
  readonly state: number;
  /** The control's value in that state. */
  readonly value: number;
  readonly trace: ComplexTrace;
  /** What the model expects. Null where none was asked for, or it does not cover the state. */
  readonly expected: ComplexTrace | null;
}

/** One parameter of a run's states along one control, condition or reading. */
export interface Family extends Pick<Slice, "held" | "conditions" | "sweptBy"> {
  readonly control: { readonly name: string; readonly unit: string };
  /** The parameter's name, or "Γin" with an antenna on the board. */
  readonly label: string;
  /** The reference impedance, if the parameter is a reflection. */
  readonly z0?: number;
  readonly frequencies: readonly number[];
  readonly gaps: readonly number[];
  /** How many states lie along the control, of which `members` may be a sample. */
  readonly measuredStates: number;
  /** By rising value of the control. */
  readonly members: readonly Member[];
  /** The place of the member by which all have been divided, if they have. */
  readonly reference?: number;
}

export interface FamilyQuery extends Partial<ModelChoice> {
  readonly run: number;
  /** The other controls and conditions are held at this state's values. */
  readonly state: number;
  /** A control, varactor, condition or reading. By default the first that varies. */
  readonly control?: string;
  readonly parameter: string;
}

/** A page asks for the same traces again with every move of a marker. */
const lastRead = recent<Member[]>(1);

/**
 * Reads a family of whole traces from a run, or an even sample of `most` of them. With an antenna, S11 of a board that
 * was measured without one becomes the input reflection with that antenna on. Throws `InputError` if no control varies,
 * or the run lacks the parameter.
 */
export function familyOf(store: Store, query: FamilyQuery, most = Number.POSITIVE_INFINITY): Family {
  const { run, parameter, model, antenna } = query;
  const record = store.run(run);
  const { frequencies, parameters, z0 } = layoutOf(store, run);
  if (!parameters.includes(parameter)) {
    throw new InputError(`Run ${run} has no ${parameter}. It holds ${parameters.slice(0, 16).join(", ")}.`);
  }
  const { axes, states: along, ...shared } = sliceOfRun(store, run, query.state, [query.control]);
  const [{ name, unit, volts }] = axes;
  const rising = along.filter((state) => Number.isFinite(volts[state])).sort((a, b) => volts[a] - volts[b] || a - b);
  if (!rising.includes(query.state))
    throw new InputError(`State ${query.state} of run ${run} does not record ${name}.`);
  const sample = new Set(evenSample(rising, most)).add(query.state);
  const states = rising.filter((state) => sample.has(state));
  const loaded = antenna !== undefined && parameter === "S11" && z0.length > (record.board?.radioPorts ?? 1);
  const load = loaded ? loadOf(store, run, store.state(run, query.state).network, antenna) : undefined;
  const all = [...frequencies.keys()];
  const expectedAt = (choice: ModelChoice["model"], state: StateInfo): { trace: ComplexTrace } => {
    const { at, points } = expectationOf(store, run, { model: choice, antenna });
    return { trace: onAxis(at(state), parameter, points, all.length, load) };
  };
  const memberOf = (state: number): Member => {
    const stored = store.state(run, state);
    const { network, readings } = stored;
    const expected = model === undefined ? undefined : outcomeOf(() => expectedAt(model, stored));
    const trace = onAxis(network, parameter, all, all.length, load);
    return {
      state,
      value: volts[state],
      ...(readings && { readings }),
      trace,
      expected: expected?.problem === null ? expected.trace : null,
    };
  };
  return {
    control: { name, unit },
    ...shared,
    label: loaded ? "Γin" : parameter,
    z0: referenceOf(parameter, z0),
    frequencies: [...frequencies],
    gaps: gapsOf(record, frequencies),
    measuredStates: rising.length,
    members: lastRead(cacheKey(record, name, states, parameter, model, antenna), () => states.map(memberOf)),
  };
}
