import type { Board } from "../../board/board.js";
import { fitNetlist, netlistErrors } from "../../model/circuit/netlist-fit.js";
import { fitData, spread, subset } from "../../model/fit-data.js";
import { scattered } from "../../model/state-space.js";
import { medianOf } from "../../numerics/outliers.js";
import type { Store } from "../../records/store.js";
import { selectPoints, Z0 } from "../../rf/network.js";
import { canFitNetlist } from "../../tuning/connection/check.js";
import { TOLERANCE } from "./tolerance.js";

// A connector that is loose for a while spoils some states, and leaves the first one repeating. A rough fit of the
// netlist only points to the state that is worth repeating, so a netlist that disagrees costs one sweep and no more.

/** What keeps the search within a fraction of a second. Of a longer run, states at even intervals are looked at. */
const EFFORT = { states: 1000, fitted: 12, searchedPoints: 24, points: 6, steps: 6 };
/** A state is odd if the netlist misses it by this many times as much as it misses most, in power. */
const ODD = 4;

/** The index of the state that fits the netlist worst, among `count` from the index `from` on, if it stands out. */
export function oddState(board: Board, store: Store, run: number, from: number, count: number): number | undefined {
  const { z0, frequencies } = store.state(run, from).network;
  if (count < 3 || !canFitNetlist(board, z0.length) || z0.some((ohms) => ohms !== Z0)) return undefined;
  const points = spread(frequencies.length, EFFORT.searchedPoints);
  const indices = spread(count, EFFORT.states).map((at) => from + at);
  const samples = indices.map((index) => {
    const { set, network } = store.state(run, index);
    return { bias: set, network: selectPoints(network, points) };
  });
  const data = fitData(board, samples, samples.length, {});
  const fit = fitNetlist(subset(data, [...points.keys()], scattered(data.across, EFFORT.fitted)), EFFORT);
  const errors = netlistErrors(fit, data);
  const worst = Math.max(...errors);
  return worst > Math.max(TOLERANCE ** 2, ODD * medianOf(errors)) ? indices[errors.indexOf(worst)] : undefined;
}
