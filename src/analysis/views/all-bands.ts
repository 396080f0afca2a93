import { groupBy } from "../../base/group-by.js";
import type { FittedModel } from "../../model/fitted.js";
import type { Store } from "../../records/store.js";
import type { Band } from "../../rf/bands.js";
import { spans } from "../../rf/network.js";
import { entryCurves } from "../../tuning/curves.js";
import { targetOf } from "../../tuning/entry.js";
import { figuresOf } from "../../tuning/figure-names.js";
import {
  ALL_SCENARIOS,
  fixedEntries,
  type LookupTable,
  type Performance,
  type TableEntry,
} from "../../tuning/table.js";
import type { Line, LinePlotSpec } from "../plot/lines.js";
import { modelsOf } from "../table-models.js";
import { gapsOf } from "./run-index.js";

export interface BandsPlot extends LinePlotSpec {
  readonly key: keyof Performance;
  readonly title: string;
}

/** A stretch of the frequency axis with its figures. */
type Stretch = readonly (readonly [hz: number, figures: Performance])[];

/** How far beyond the outermost bands the untuned antenna is drawn, as a share of the frequency. */
const SURROUNDINGS = 0.05;

/**
 * For each figure of a table, all of its bands on one frequency axis: each band at its own entry, beside the antenna
 * with no tuner. With several conditions, it shows the worst that the entries for all of them do.
 */
export function allBandsPlots(store: Store, { id }: { id: number }): BandsPlot[] {
  const stored = store.table(id);
  const { table } = stored;
  const models = modelsOf(store, stored).map(({ model }) => model);
  const edges = table.bands.flatMap(({ ranges }) => ranges.flatMap(({ startHz, stopHz }) => [startHz, stopHz]));
  const [from, to] = [Math.min(...edges) * (1 - SURROUNDINGS), Math.max(...edges) * (1 + SURROUNDINGS)];
  const swept = models[0].frequencies;
  const gaps = gapsOf(store.run(stored.run), swept).map((point) => (swept[point] + swept[point + 1]) / 2);
  const entries = fixedEntries(table).filter(
    (entry) => table.acrossScenarios.length === 0 || entry.scenario !== ALL_SCENARIOS,
  );
  const strokes = [...groupBy(entries, ({ scenario }) => scenario)].flatMap(([label, own], colour) => {
    const { frequencies, untuned } = entryCurves(models, table, own.find(({ keptFrom }) => !keptFrom) ?? own[0]);
    const around = (untuned ?? [])
      .map((figures, at) => [frequencies[at], figures] as const)
      .filter(([hz]) => hz >= from && hz <= to);
    const pieces = [...groupBy(around, ([hz]) => gaps.filter((gap) => gap < hz).length).values()];
    return [
      { label, colour, stretches: own.flatMap((entry) => stretchesOf(models, table, entry)) },
      { label: `${label}, no tuner`, colour, dashed: true, stretches: pieces },
    ];
  });
  return figuresOf(entries).flatMap(([key, name]) => {
    const lines = strokes.flatMap(({ stretches, ...stroke }) =>
      linesOf(stretches, key).map((line, at): Line => ({ ...stroke, ...line, label: at === 0 ? stroke.label : "" })),
    );
    const plot = { key, title: `${name} in all bands`, x: "frequency", y: `${name} (dB)`, bounds: [-60, 60] } as const;
    return lines.length > 0 ? { ...plot, lines, bands: wholeBands(table.bands) } : [];
  });
}

/** An entry over each range of its band. One that was kept from an earlier table is drawn flat, at its worst figures. */
function stretchesOf(models: readonly FittedModel[], table: LookupTable, entry: TableEntry): Stretch[] {
  const { frequencies, tuned } = entryCurves(models, table, entry, { inBand: true });
  // With the antenna on, the gain is an estimate that only the entry holds.
  const estimate = entry.gainEstimated && { gainDb: entry.gainDb };
  const points: Stretch = tuned.map((figures, at) => [frequencies[at], { ...figures, ...estimate }]);
  return targetOf(table, entry).band.ranges.map(({ startHz, stopHz }) =>
    points.length > 0
      ? points.filter(([hz]) => spans([startHz, stopHz], hz))
      : [startHz, stopHz].map((hz) => [hz, entry] as const),
  );
}

/** A line's frequencies must rise, so stretches that overlap go into further lines. */
function linesOf(stretches: readonly Stretch[], key: keyof Performance): Pick<Line, "x" | "y" | "gaps">[] {
  const lines: { x: number[]; y: (number | null)[]; gaps: number[] }[] = [];
  const drawn = stretches.filter((stretch) => stretch.some(([, figures]) => typeof figures[key] === "number"));
  for (const stretch of drawn.sort((a, b) => a[0][0] - b[0][0])) {
    const free = lines.find(({ x }) => x[x.length - 1] <= stretch[0][0]);
    const line = free ?? { x: [], y: [], gaps: [] };
    if (free) line.gaps.push(line.x.length - 1);
    else lines.push(line);
    for (const [hz, figures] of stretch) {
      line.x.push(hz);
      line.y.push(figures[key] ?? null);
    }
  }
  return lines;
}

/** A band's channels are shaded and named as one. */
function wholeBands(bands: readonly Band[]): Band[] {
  return [...groupBy(bands, ({ name, channelOf }) => channelOf ?? name)].map(([name, parts]) => {
    const ranges = parts.flatMap((part) => part.ranges);
    return { name, ranges: parts.length > 1 ? [{ ...ranges[0], stopHz: ranges[ranges.length - 1].stopHz }] : ranges };
  });
}
