import { nearestIndex } from "../../base/nearest.js";
import { recent } from "../../base/recent.js";
import { InputError } from "../../findings/errors.js";
import type { Store } from "../../records/store.js";
import { parseBand, pointsInBand } from "../../rf/bands.js";
import { evenSample } from "./axes.js";
import { type MetricChoice, metricOf } from "./metrics.js";
import { cacheKey, layoutOf, sliceOfRun } from "./run-index.js";
import type { Slice } from "./slice.js";

export interface HeatCell {
  readonly state: number;
  readonly x: number;
  readonly y: number;
  readonly db: number | null;
}

export interface HeatMap extends Pick<Slice, "conditions"> {
  readonly x: string;
  /** Null where only one voltage varies. */
  readonly y: string | null;
  /** Of x and of y. */
  readonly units: readonly string[];
  /** Names the figure, such as "|S11|". */
  readonly label: string;
  /** Set where the figure is of all frequencies. */
  readonly ofWholeSweep?: true;
  /** The frequency that was used; null for a band. */
  readonly hz: number | null;
  /** The other voltages, which all cells share. Null where the states are scattered, so that all of them are shown. */
  readonly held: Readonly<Record<string, number>> | null;
  readonly cells: readonly HeatCell[];
  /** The cell of the lowest reflection or the highest gain. */
  readonly best: HeatCell | null;
  /** The range in dB for the colours. Only the worst gains can lie outside it. */
  readonly span: readonly [number, number];
}

/** A scattered run of more states shows an even sample of them. */
const MOST_SCATTERED = 2000;

/** Figures are cached per state, so moving a slider or following a live run reads only the states not yet seen. */
const figures = recent<Map<number, number | null>>(8);

export interface HeatMapQuery extends MetricChoice {
  readonly run: number;
  /** The voltages and conditions that are on neither axis are held at this state's. */
  readonly state: number;
  readonly x?: string;
  readonly y?: string;
  readonly hz?: number;
  /** A band's name, in place of `hz`. */
  readonly band?: string;
}

/** One figure per state of a run, over two of its voltages or conditions. */
export function heatMap(store: Store, { run, state, band, hz, ...asked }: HeatMapQuery): HeatMap {
  const { frequencies } = layoutOf(store, run);
  const { axes, states: all, held, conditions } = sliceOfRun(store, run, state, [asked.x, asked.y]);
  const states = held ? all : [...new Set([...evenSample(all, MOST_SCATTERED), state])];
  const [x, y] = [axes[0], axes.at(1)];
  const points =
    band === undefined
      ? [nearestIndex(frequencies, hz ?? frequencies[frequencies.length >> 1])]
      : pointsInBand(frequencies, parseBand(band, store.run(run).board?.bands));
  if (points.length === 0) throw new InputError(`Run ${run} has no frequency in band ${band}.`);
  const { label, ofWholeSweep, of } = metricOf(store, run, points, asked);
  const key = cacheKey(store.run(run), points, asked.metric, asked.model, asked.antenna);
  const known = figures(key, () => new Map());
  const figureOf = (each: number): number | null => {
    if (!known.has(each)) known.set(each, of(store.state(run, each)));
    return known.get(each) ?? null;
  };
  const cells = states
    .map((each) => ({ state: each, x: x.volts[each], y: y?.volts[each] ?? 0, db: figureOf(each) }))
    .filter((cell) => Number.isFinite(cell.x + cell.y));
  return {
    x: x.name,
    y: y?.name ?? null,
    units: [x.unit, y?.unit ?? ""],
    label,
    ofWholeSweep,
    hz: band === undefined ? frequencies[points[0]] : null,
    held,
    conditions,
    cells,
    ...rating(cells, asked.metric),
  };
}

/** The best cell, and a range of colours that always reaches it. */
function rating(cells: readonly HeatCell[], metric: MetricChoice["metric"]): Pick<HeatMap, "best" | "span"> {
  const rising = cells.filter(({ db }) => db !== null).sort((a, b) => Number(a.db) - Number(b.db));
  const [lowest, fifth, highest] = [0, Math.floor(rising.length / 5), -1].map((at) => rising.at(at)?.db ?? 0);
  if (metric !== "gain") return { best: (metric === "match" && rising[0]) || null, span: [lowest, highest] };
  // A few states of very low gain would leave all the useful ones one colour, so such a tail shares the darkest.
  const hasTail = highest > fifth && fifth - lowest > 2 * (highest - fifth);
  return { best: rising.at(-1) ?? null, span: [hasTail ? fifth : lowest, highest] };
}
