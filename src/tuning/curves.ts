import type { FittedModel } from "../model/fitted.js";
import { tunedTraces, untunedTraces } from "./antenna-traces.js";
import { coveredPoints } from "./band-grid.js";
import { modelsFor, targetFrequencies, targetOf } from "./entry.js";
import { networkAt } from "./network-at.js";
import { worstOf } from "./performance.js";
import type { LookupTable, Performance, TableEntry } from "./table.js";

/** An entry's figures at each frequency; across scenarios or conditions, the worst of them. */
export interface EntryCurves {
  readonly frequencies: readonly number[];
  readonly tuned: readonly Performance[];
  /** The antenna with no tuner, where the entry has that figure. */
  readonly untuned: readonly Performance[] | null;
}

const MOST_POINTS_IN_BAND = 201;

/**
 * Over the entry's band, and unless `inBand` is set over all of the models' frequencies that the antennas cover. An
 * entry kept from an earlier table has none.
 */
export function entryCurves(
  models: readonly FittedModel[],
  table: LookupTable,
  entry: TableEntry,
  { inBand = false } = {},
): EntryCurves {
  const served = modelsFor(entry, models);
  if (entry.keptFrom || served.length === 0) return { frequencies: [], tuned: [], untuned: null };
  const [model] = served;
  const target = targetOf(table, entry);
  const covered = [...target.antennas, ...served].reduce(
    (kept, { frequencies }) => Float64Array.from(coveredPoints(kept, frequencies), (point) => kept[point]),
    inBand ? new Float64Array() : model.frequencies,
  );
  const frequencies = Float64Array.from(
    new Set([...covered, ...targetFrequencies(model, target, MOST_POINTS_IN_BAND)]),
  ).sort();
  const worst = (traces: Performance[][]): Performance[] =>
    traces[0].map((_, point) => worstOf(traces.map((trace) => trace[point])));
  return {
    frequencies: [...frequencies],
    tuned: worst(served.flatMap((each) => tunedTraces(networkAt(each, frequencies, entry.bias), target))),
    untuned: entry.untuned && worst(untunedTraces(frequencies, model.z0.slice(0, model.board.radioPorts), target)),
  };
}
