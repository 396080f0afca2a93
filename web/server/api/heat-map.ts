import { z } from "zod";
import { InputError, NotFoundError } from "../../../src/errors.js";
import { quantity } from "../../../src/quantity.js";
import type { Store } from "../../../src/run/store.js";
import { parseBand, pointsInBand } from "../../../src/tuning/bands.js";
import { type Axis, gridAxes, statesSharing } from "../../shared/axes.js";
import { nearestIndex } from "../../shared/nearest.js";
import { modelChoice, shortText, wholeNumber } from "../input.js";
import { defineRoute } from "../route.js";
import { antennaKey } from "./antennas.js";
import { METRICS, metricOf } from "./metrics.js";
import { outcomeOf } from "./outcome.js";
import { recent } from "./recent.js";
import { indexOfRun, layoutOf } from "./run-index.js";

export interface HeatCell {
  readonly state: number;
  readonly x: number;
  readonly y: number;
  readonly db: number | null;
}

export interface HeatMap {
  readonly x: string;
  /** Null where only one voltage varies. */
  readonly y: string | null;
  /** Of x and of y. */
  readonly units: readonly string[];
  /** What the figure is. */
  readonly label: string;
  /** The frequency that was used; null for a band. */
  readonly hz: number | null;
  /** The other voltages, which all cells share. Null where the states are scattered, so that all of them are shown. */
  readonly held: Readonly<Record<string, number>> | null;
  readonly cells: readonly HeatCell[];
}

/** A scattered run of more states shows an even sample of them. */
const MOST_SCATTERED = 2000;

/** Per state, so that a slider or a live run costs only the states that are new. */
const figures = recent<Map<number, number | null>>(8);

const query = z.strictObject({
  run: wholeNumber,
  state: wholeNumber.default(0),
  x: shortText.optional(),
  y: shortText.optional(),
  metric: z.enum(METRICS).default("match"),
  hz: quantity("Hz").optional(),
  band: shortText.optional(),
  model: modelChoice.default("nominal"),
  antenna: antennaKey.optional(),
});

export const heatMapRoutes = [
  defineRoute({ method: "get", path: "/runs/:run/heat-map", lane: "analysis" }, query, (store, input) =>
    outcomeOf(() => heatMap(store, input)),
  ),
];

function heatMap(store: Store, { run, state, band, hz, ...asked }: z.output<typeof query>): HeatMap {
  const { frequencies } = layoutOf(store, run);
  const { biases, coordinates } = indexOfRun(store, run);
  if (state >= biases.length) throw new NotFoundError(`Run ${run} has no state ${state}.`);
  const { controls, varactors } = coordinates();
  const holdsBoth = (set: readonly Axis[]): boolean =>
    [asked.x, asked.y].every((name) => !name || set.some((axis) => axis.name === name));
  const axes = [gridAxes(coordinates()), controls, varactors].find(holdsBoth) ?? controls;
  const [x, y] = chooseAxes(axes, [asked.x, asked.y]);
  const others = axes.filter((axis) => axis !== x && axis !== y);
  const slice = statesSharing(others, state, biases.length);
  const scattered = slice.length < 4 && slice.length < biases.length && others.some(({ stops }) => stops.length > 4);
  const stride = Math.ceil(biases.length / MOST_SCATTERED);
  const states = scattered ? [...biases.keys()].filter((each) => each % stride === 0 || each === state) : slice;

  const points =
    band === undefined
      ? [nearestIndex(frequencies, hz ?? frequencies[frequencies.length >> 1])]
      : pointsInBand(frequencies, parseBand(band, store.run(run).board?.bands));
  if (points.length === 0) throw new InputError(`Run ${run} has no frequency in band ${band}.`);
  const { label, of } = metricOf(store, run, points, asked);
  const key = JSON.stringify([store.run(run).uuid, points, asked.metric, asked.model, asked.antenna]);
  const known = figures(key, () => new Map());
  const figureOf = (each: number): number | null => {
    if (!known.has(each)) known.set(each, of(store.state(run, each)));
    return known.get(each) ?? null;
  };
  return {
    x: x.name,
    y: y?.name ?? null,
    units: [x.unit, y?.unit ?? ""],
    label,
    hz: band === undefined ? frequencies[points[0]] : null,
    held: scattered ? null : Object.fromEntries(others.map(({ name, volts }) => [name, volts[state]])),
    cells: states
      .map((each) => ({ state: each, x: x.volts[each], y: y?.volts[each] ?? 0, db: figureOf(each) }))
      .filter((cell) => Number.isFinite(cell.x + cell.y)),
  };
}

/** Those that were named, then the first that vary. */
function chooseAxes(axes: readonly Axis[], names: readonly (string | undefined)[]): [Axis, Axis | undefined] {
  const [x, y] = names.map((name) => {
    const axis = axes.find((each) => each.name === name);
    if (name === undefined || axis) return axis;
    throw new InputError(`This run's voltages are ${axes.map((each) => each.name).join(", ") || "none"}, not ${name}.`);
  });
  const spare = axes.filter((axis) => axis.stops.length > 1 && axis !== x && axis !== y);
  const first = x ?? spare.shift();
  if (!first) throw new InputError("A heat map takes a voltage that varies, and this run has none.");
  return [first, y === first ? spare.shift() : (y ?? spare.shift())];
}
