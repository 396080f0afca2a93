import { fractionOf, type Span } from "../../board/tunables.js";
import { backward, factorise, forward, inverseOf } from "../../numerics/cholesky.js";
import { dot } from "../../numerics/dot.js";
import { addRow, blankRows } from "../../numerics/rows.js";
import { scattered } from "../state-space.js";
import { type KernelBasis, kernel } from "./basis.js";
import type { Rows, Smoother, States } from "./smoother.js";

// Gaussian-process regression (Rasmussen and Williams, 2006). It needs no lattice, and passes near the values rather than
// through them as far as they look like noise. Its widths and its noise are those that make the values most likely.

/** The work grows with the cube of these: the states that the smoother rests on, and those that it is tuned on. */
const MOST_CENTRES = 500;
const MOST_FOR_TUNING = 100;
/** The logarithms of the least and the most noise, as a share of the values' variance, and of the widths. */
const NOISE = { least: Math.log(1e-9), start: Math.log(1e-3), most: Math.log(100) };
const WIDTH = { least: Math.log(0.03), start: Math.log(0.3), most: Math.log(10) };
/** A width at which a tunable makes no difference. */
const IGNORED = 1e9;

interface Settings extends Pick<KernelBasis, "kind" | "widths"> {
  readonly noise: number;
}

interface KernelSmoother extends Smoother {
  /** For its own states: the mean squared error when each is left out, and that error over the one expected there. */
  leaveOneOut(): { state: number; error: number; surprise: number }[];
}

/** A smoother that suits `rows`, as a function of the `free` tunables. */
export function kernelSmoother(
  spans: readonly Span[],
  free: readonly number[],
  states: States,
  rows: Rows,
): KernelSmoother {
  const placeOf = (across: readonly number[]): number[] => spans.map((span, v) => fractionOf(span, across[v]));
  const sample = scattered(states, MOST_FOR_TUNING, spans);
  const settings = tune(
    free,
    sample.map((state) => placeOf(states[state])),
    sample.map((state) => rows[state]),
  );
  return {
    name: "a Gaussian-process smoother",
    leaveOneOut() {
      const kept = scattered(states, MOST_CENTRES, spans);
      const factor = cholesky(
        settings,
        kept.map((state) => placeOf(states[state])),
      );
      const weights = centred(kept.map((state) => rows[state])).rows;
      forward(factor, weights);
      backward(factor, weights);
      // The error is the state's weight over its diagonal entry of the inverse matrix.
      const inverse = inverseOf(factor);
      return kept.map((state, at) => {
        const diagonal = inverse[at][at];
        const surprise = (2 * dot(weights[at], weights[at])) / weights[at].length / diagonal;
        return { state, error: surprise / diagonal, surprise };
      });
    },
    prepare(given) {
      const kept = scattered(given, MOST_CENTRES, spans);
      const centres = kept.map((state) => placeOf(given[state]));
      const factor = cholesky(settings, centres);
      return {
        basis: { kind: settings.kind, widths: settings.widths, spans, centres },
        solve(values) {
          const weights = centred(kept.map((state) => values[state]));
          forward(factor, weights.rows);
          backward(factor, weights.rows);
          return weights.all;
        },
      };
    },
  };
}

/** A pattern search over the logarithms of the noise and the widths, for each kind of kernel. */
function tune(free: readonly number[], places: States, values: Rows): Settings {
  const data = compressed(centred(values).rows.slice(0, -1));
  const bounds = [NOISE, ...free.map(() => WIDTH)];
  const results = (["matern", "gaussian"] as const).map((kind) => {
    const rate = (logs: readonly number[]): { logs: readonly number[]; settings: Settings; cost: number } => {
      const widths = places[0].map((_, v) => (free.includes(v) ? Math.exp(logs[1 + free.indexOf(v)]) : IGNORED));
      const settings = { kind, widths, noise: Math.exp(logs[0]) };
      return { logs, settings, cost: unlikelihood(cholesky(settings, places), data) };
    };
    let best = rate(bounds.map(({ start }) => start));
    for (const step of [0.8, 0.8, 0.4, 0.2]) {
      for (const [at, { least, most }] of bounds.entries()) {
        for (const change of at === 0 ? [3 * step, -3 * step] : [step, -step]) {
          for (let gained = true; gained; ) {
            const trial = rate(best.logs.with(at, Math.min(most, Math.max(least, best.logs[at] + change))));
            gained = trial.cost < best.cost - 1e-3;
            if (gained) best = trial;
          }
        }
      }
    }
    return best;
  });
  return (results[1].cost < results[0].cost ? results[1] : results[0]).settings;
}

/** Minus twice the log-likelihood of one column, but for a constant, with the values' variance at its best. */
function unlikelihood(factor: readonly Float64Array[], data: Rows): number {
  const whitened = data.map((row) => row.slice());
  forward(factor, whitened);
  const squares = whitened.reduce((sum, row) => sum + dot(row, row), Number.MIN_VALUE);
  return factor.reduce((sum, row, at) => sum + 2 * Math.log(row[at]), (factor.length - 1) * Math.log(squares));
}

/** The rows less their mean, and then the mean. */
function centred(values: Rows): ReturnType<typeof blankRows> {
  const result = blankRows(values.length + 1, values[0].length);
  const mean = result.rows[values.length];
  for (const row of values) addRow(mean, row, 1 / values.length);
  for (const [state, row] of values.entries()) {
    result.rows[state].set(row);
    addRow(result.rows[state], mean, -1);
  }
  return result;
}

/** Rows with the same dot products, which are all that the likelihood depends on, and no longer than they are many. */
function compressed(rows: Rows): Rows {
  if (rows[0].length <= rows.length) return rows;
  const floor = 1e-13 * Math.max(...rows.map((row) => dot(row, row)), 1e-30);
  return factorise(rows.length, (i, j) => dot(rows[i], rows[j]) + (i === j ? floor : 0));
}

function cholesky(settings: Settings, places: States): Float64Array[] {
  return factorise(places.length, (i, j) => kernel(settings, places[i], places[j]) + (i === j ? settings.noise : 0));
}
