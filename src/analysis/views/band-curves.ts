import { NotFoundError } from "../../findings/errors.js";
import type { Store } from "../../records/store.js";
import { type EntryCurves, entryCurves } from "../../tuning/curves.js";
import { allEntries } from "../../tuning/table.js";
import { gapsOf } from "./run-index.js";

export type BandCurves = readonly (EntryCurves & { readonly scenario: string; readonly gaps: readonly number[] })[];

/** The response around one band of a table, with and without the tuner, per scenario. */
export function bandCurves(store: Store, { id, band }: { id: number; band: string }): BandCurves {
  const { table, model, run } = store.table(id);
  const entries = allEntries(table).filter((entry) => entry.band === band);
  if (entries.length === 0) throw new NotFoundError(`Table ${id} has no band ${band}.`);
  const fitted = store.model(model).model;
  const lastBeforeGaps = gapsOf(store.run(run), fitted.frequencies).map((point) => fitted.frequencies[point]);
  return entries.map((entry) => {
    const curve = entryCurves(fitted, table, entry);
    const gaps = lastBeforeGaps.map((hz) => curve.frequencies.findLastIndex((each) => each <= hz * (1 + 1e-9)));
    return { ...curve, scenario: entry.scenario, gaps };
  });
}
