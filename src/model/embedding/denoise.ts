import { factorise, solveFactorised } from "../../numerics/cholesky.js";
import type { FitData } from "../fit-data.js";

// Noise differs from one frequency to the next and a board's response hardly does, so each trace can be replaced by a
// local polynomial through its neighbours (Savitzky and Golay, 1964). Each frequency gets the window of least estimated
// error (Mallows's Cp), judged on all traces together; near a sharp resonance, or on a coarse axis, that is no window.

const DEGREE = 4;
const WINDOWS = [7, 11, 17, 27, 43];
/** Complex values that each choice rests on. */
const EVIDENCE = 256;

interface Filter {
  readonly first: number;
  readonly taps: readonly number[];
}

/** `mostVariance` caps what is taken for noise, as a trace that is sampled too coarsely looks like noise as well. */
export function denoise<Data extends FitData>(data: Data, weights: Float64Array, mostVariance: number): Data {
  const { frequencies, values } = data;
  const windows = WINDOWS.filter((size) => size <= frequencies.length);
  if (windows.length === 0) return data;
  const traces = [...Array(values[0].length / 2).keys()].filter((trace) => weights[trace % weights.length] === 1);
  const trials = values.map((_, point) =>
    windows.map((size) => {
      const filter = filterAt(frequencies, point, size);
      return { filter, leverage: filter.taps[point - filter.first], change: meanChange(values, point, filter, traces) };
    }),
  );
  const reach = Math.ceil(EVIDENCE / traces.length / 2);
  return {
    ...data,
    values: values.map((raw, point) => {
      const near = trials.slice(Math.max(0, point - reach), point + reach + 1);
      const mean = (window: number, key: "leverage" | "change"): number =>
        near.reduce((sum, trial) => sum + trial[window][key], 0) / near.length;
      const variance = Math.min(mostVariance, mean(0, "change") / (1 - mean(0, "leverage")));
      // How much a window would add to the error of the raw values.
      const risks = windows.map((_, window) => mean(window, "change") - 2 * variance * (1 - mean(window, "leverage")));
      const least = Math.min(...risks);
      return least < 0 ? filtered(values, point, trials[point][risks.indexOf(least)].filter, variance) : raw;
    }),
  };
}

/** The weights that give a window's least-squares polynomial at one of its points. */
function filterAt(frequencies: Float64Array, point: number, size: number): Filter {
  const first = Math.max(0, Math.min(frequencies.length - size, point - (size >> 1)));
  const span = frequencies[first + size - 1] - frequencies[first];
  const [offsets, moments]: number[][] = [[], Array(2 * DEGREE + 1).fill(0)];
  for (let at = first; at < first + size; at++) offsets.push((frequencies[at] - frequencies[point]) / span);
  for (const offset of offsets) {
    for (let power = 0, term = 1; power < moments.length; power++, term *= offset) moments[power] += term;
  }
  const factor = factorise(DEGREE + 1, (row, column) => moments[row + column]);
  const weights = solveFactorised(factor, [1, ...Array(DEGREE).fill(0)]);
  return { first, taps: offsets.map((offset) => weights.reduceRight((sum, weight) => sum * offset + weight)) };
}

/** The mean square by which a filter moves some traces. */
function meanChange(
  values: FitData["values"],
  point: number,
  { first, taps }: Filter,
  traces: readonly number[],
): number {
  let squares = 0;
  for (const trace of traces) {
    let re = -values[point][2 * trace];
    let im = -values[point][2 * trace + 1];
    for (let tap = 0; tap < taps.length; tap++) {
      re += taps[tap] * values[first + tap][2 * trace];
      im += taps[tap] * values[first + tap][2 * trace + 1];
    }
    squares += re * re + im * im;
  }
  return squares / traces.length;
}

/** A value that would move further than noise can explain stays: its own trace has a resonance here. */
function filtered(values: FitData["values"], point: number, { first, taps }: Filter, variance: number): Float64Array {
  const result = new Float64Array(values[0].length);
  for (const [tap, weight] of taps.entries()) {
    const source = values[first + tap];
    for (let at = 0; at < result.length; at++) result[at] += weight * source[at];
  }
  const raw = values[point];
  for (let at = 0; at < result.length; at += 2) {
    const square = (result[at] - raw[at]) ** 2 + (result[at + 1] - raw[at + 1]) ** 2;
    if (square > 9 * variance) result.set(raw.subarray(at, at + 2), at);
  }
  return result;
}
