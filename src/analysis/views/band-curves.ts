import { NotFoundError } from "../../findings/errors.js";
import type { Store } from "../../records/store.js";
import { type EntryCurves, entryCurves } from "../../tuning/curves.js";
import { fixedEntries } from "../../tuning/table.js";
import { modelsOf } from "../table-models.js";
import { gapsOf } from "./run-index.js";

export type BandCurves = readonly (EntryCurves & { readonly scenario: string; readonly gaps: readonly number[] })[];

/** The response around one band of a table, with and without the tuner, per scenario and at the worst of its conditions. */
export function bandCurves(store: Store, { id, band }: { id: number; band: string }): BandCurves {
  const stored = store.table(id);
  const entries = fixedEntries(stored.table).filter((entry) => entry.band === band);
  if (entries.length === 0) throw new NotFoundError(`Table ${id} has no band ${band}.`);
  const models = modelsOf(store, stored).map(({ model }) => model);
  const swept = models[0].frequencies;
  const lastBeforeGaps = gapsOf(store.run(stored.run), swept).map((point) => swept[point]);
  return entries.map((entry) => {
    const curve = entryCurves(models, stored.table, entry);
    const gaps = lastBeforeGaps.map((hz) => curve.frequencies.findLastIndex((each) => each <= hz * (1 + 1e-9)));
    return { ...curve, scenario: entry.scenario, gaps };
  });
}
