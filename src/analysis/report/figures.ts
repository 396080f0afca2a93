import { conditionsKey } from "../../base/conditions.js";
import { groupBy } from "../../base/group-by.js";
import type { Store } from "../../records/store.js";
import { pointsInBand, STANDARD_BANDS } from "../../rf/bands.js";
import { powerDb } from "../../rf/complex.js";
import { traceOf } from "../../rf/network.js";
import { isForAllConditions, type LookupTable } from "../../tuning/table.js";

/** What boards can be compared by, most telling first. Only a lower reflection is better; the others rise. */
export const FIGURES = {
  gainDb: { name: "gain", meaning: "the transducer gain of the table's entry, in its worst scenario" },
  efficiencyDb: { name: "efficiency", meaning: "the efficiency of the table's entry, in its worst scenario" },
  reflectionDb: { name: "reflection", meaning: "the reflection of the table's entry, in its worst scenario" },
  s21Db: { name: "gain", meaning: "|S21| of the best state that was swept, with no antenna" },
  s11Db: { name: "reflection", meaning: "|S11| of the best state that was swept" },
} as const;

export type Figure = keyof typeof FIGURES;

/** A figure in dB per band's name. */
export type PerBand = Readonly<Record<string, number>>;

/** A table's figure in each band: as measured where the entry was verified, and the worst over its scenarios and conditions. */
export function figuresOfTable(table: LookupTable, figure: "gainDb" | "efficiencyDb" | "reflectionDb"): PerBand {
  const worst = figure === "reflectionDb" ? Math.max : Math.min;
  const judged = table.entries.filter((entry) => !isForAllConditions(table, entry));
  return Object.fromEntries(
    [...groupBy(judged, ({ band }) => band)].flatMap(([band, entries]) => {
      const values = entries.flatMap((entry) => entry.verified?.[figure] ?? entry[figure] ?? []);
      return values.length > 0 ? [[band, worst(...values)]] : [];
    }),
  );
}

/** For a board without a table: in each band, the worst point of the state that does best there, under the worst conditions. */
export function figuresOfSweep(store: Store, run: number, figure: "s21Db" | "s11Db"): PerBand {
  const layout = store.layout(run);
  const [parameter, sign] = figure === "s21Db" ? ["S21", 1] : ["S11", -1];
  if (!layout?.parameters.includes(parameter)) return {};
  const { frequencies } = layout;
  const all = { name: "whole sweep", points: [...frequencies.keys()] };
  const swept = (store.run(run).board?.bands ?? STANDARD_BANDS)
    .map((band) => ({ name: band.name, points: pointsInBand(frequencies, band) }))
    .filter(({ points }) => points.length > 0);
  const bands = swept.length > 0 ? swept : [all];
  const byConditions = new Map<string, number[]>();
  for (const { network, conditions } of store.states(run)) {
    const key = conditionsKey(conditions);
    const best = byConditions.get(key) ?? bands.map(() => Number.NEGATIVE_INFINITY);
    byConditions.set(key, best);
    const trace = traceOf(network, parameter);
    for (const [at, { points }] of bands.entries()) {
      let worst = Number.POSITIVE_INFINITY;
      for (const point of points) worst = Math.min(worst, sign * (trace[2 * point] ** 2 + trace[2 * point + 1] ** 2));
      best[at] = Math.max(best[at], worst);
    }
  }
  const worstOf = (at: number): number => Math.min(...[...byConditions.values()].map((best) => best[at]));
  return Object.fromEntries(bands.map(({ name }, at) => [name, powerDb(sign * worstOf(at))]));
}
