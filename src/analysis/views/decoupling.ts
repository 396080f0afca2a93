import { type Decoupling, designDecoupling } from "../../design/decouple.js";
import { InputError } from "../../findings/errors.js";
import type { Store } from "../../records/store.js";
import { pointsWithin, selectPoints } from "../../rf/network.js";
import { gapsOf } from "./run-index.js";

export interface DecouplingView extends Decoupling {
  readonly gaps: readonly number[];
  /** How many points the run has in the range; a long sweep is thinned. */
  readonly measuredPoints: number;
}

const MOST_POINTS = 401;
/** The search grows steeply with the number of elements, and would hold a worker for many minutes. */
const MOST_ELEMENTS = 8;

interface DecouplingQuery {
  readonly run: number;
  readonly state: number;
  /** The range of frequencies, in Hz. */
  readonly from?: number;
  readonly to?: number;
  readonly realistic: boolean;
}

/** Designs the decoupling network for the antenna array that one state of a run measured. */
export function decouplingView(store: Store, { run, state, from, to, realistic }: DecouplingQuery): DecouplingView {
  const { network } = store.state(run, state);
  const ports = network.z0.length;
  if (ports < 2) throw new InputError("Decoupling takes an antenna of two or more elements.");
  if (ports > MOST_ELEMENTS) {
    throw new InputError(`For more than ${MOST_ELEMENTS} elements, use the command: tunebench design decouple`);
  }
  const inRange = pointsWithin(network.frequencies, from, to);
  if (inRange.length === 0) throw new InputError(`Run ${run} has no frequency in this range.`);
  const stride = Math.ceil(inRange.length / (ports > 4 ? MOST_POINTS / 8 : MOST_POINTS));
  const points = inRange.filter((_, at) => at % stride === 0);
  const antenna = selectPoints(network, points);
  return {
    ...designDecoupling(antenna, { realistic }),
    gaps: gapsOf(store.run(run), antenna.frequencies),
    measuredPoints: inRange.length,
  };
}
