import type { FittedModel } from "../model/fitted.js";
import { whyUncovered } from "./band-grid.js";
import { targetFrequencies, targetOf } from "./entry.js";
import { networkAt } from "./network-at.js";
import { performanceTrace, untunedTrace, worstOf } from "./performance.js";
import type { LookupTable, Performance, TableEntry } from "./table.js";

/** An entry's figures at each frequency, in and around its band; across scenarios, the worst of them. */
export interface EntryCurves {
  readonly frequencies: readonly number[];
  readonly tuned: readonly Performance[];
  /** The antenna with no tuner, where the entry has that figure. */
  readonly untuned: readonly Performance[] | null;
}

const MOST_POINTS_IN_BAND = 201;

/** Over all of the model's frequencies that the antennas cover. An entry kept from an earlier model has none. */
export function entryCurves(model: FittedModel, table: LookupTable, entry: TableEntry): EntryCurves {
  if (entry.keptFrom) return { frequencies: [], tuned: [], untuned: null };
  const target = targetOf(table, entry);
  const { antennas } = target;
  const covered = model.frequencies.filter((hz) => {
    const point = { name: "", ranges: [{ startHz: hz, stopHz: hz }] };
    return antennas.every((antenna) => !whyUncovered(antenna.frequencies, point));
  });
  const frequencies = Float64Array.from(
    new Set([...covered, ...targetFrequencies(model, target, MOST_POINTS_IN_BAND)]),
  ).sort();
  const network = networkAt(model, frequencies, entry.bias);
  const worst = (traces: Performance[][]): Performance[] =>
    traces[0].map((_, point) => worstOf(traces.map((trace) => trace[point])));
  const radio = model.z0.slice(0, model.board.radioPorts);
  return {
    frequencies: [...frequencies],
    tuned:
      antennas.length > 0
        ? worst(antennas.map((antenna) => performanceTrace(network, antenna)))
        : performanceTrace(network),
    untuned: entry.untuned && worst(antennas.map((antenna) => untunedTrace(antenna, frequencies, radio))),
  };
}
