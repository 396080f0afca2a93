import { z } from "zod";
import { type Decoupling, designDecoupling } from "../../../src/design/decouple.js";
import { InputError } from "../../../src/errors.js";
import { quantity } from "../../../src/quantity.js";
import { pointsWithin, selectPoints } from "../../../src/rf/network.js";
import type { Store } from "../../../src/run/store.js";
import { flag, wholeNumber } from "../input.js";
import { defineRoute } from "../route.js";
import { outcomeOf } from "./outcome.js";
import { gapsOf } from "./run-index.js";

export interface DecouplingView extends Decoupling {
  readonly gaps: readonly number[];
  /** How many points the run has in the range; a long sweep is thinned. */
  readonly measuredPoints: number;
}

const MOST_POINTS = 401;
/** The search grows steeply with the number of elements, and would hold a worker for many minutes. */
const MOST_ELEMENTS = 8;

const query = z.strictObject({
  run: wholeNumber,
  state: wholeNumber.default(0),
  from: quantity("Hz").optional(),
  to: quantity("Hz").optional(),
  realistic: flag.default(false),
});

export const decouplingRoutes = [
  defineRoute({ method: "get", path: "/runs/:run/decoupling", lane: "job" }, query, (store, input) =>
    outcomeOf(() => decoupling(store, input)),
  ),
];

function decoupling(store: Store, { run, state, from, to, realistic }: z.output<typeof query>): DecouplingView {
  const { network } = store.state(run, state);
  const ports = network.z0.length;
  if (ports < 2) throw new InputError("Decoupling takes an antenna of two or more elements.");
  if (ports > MOST_ELEMENTS) {
    throw new InputError(`For more than ${MOST_ELEMENTS} elements, use the command: tunebench design decouple`);
  }
  const inRange = pointsWithin(network.frequencies, from, to);
  if (inRange.length === 0) throw new InputError(`Run ${run} has no frequency in this range.`);
  const stride = Math.ceil(inRange.length / (ports > 4 ? MOST_POINTS / 8 : MOST_POINTS));
  const antenna = selectPoints(
    network,
    inRange.filter((_, at) => at % stride === 0),
  );
  return {
    ...designDecoupling(antenna, { realistic }),
    gaps: gapsOf(store.run(run), antenna.frequencies),
    measuredPoints: inRange.length,
  };
}
