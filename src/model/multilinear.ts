import type { Network } from "../rf/network.js";
import { onCircles, toCircles } from "./circles.js";
import { addInterpolant, type Interpolant } from "./interpolant/basis.js";
import { type LoadCurve, loadReflections } from "./loads.js";
import { angularFrequency } from "./solver.js";

const REMEMBERED_VOLTAGES = 32;
const REMEMBERED_POINTS = 65_536;

/**
 * A board at fixed frequencies and any bias. With g_v the 50 Ω reflection of tunable load v,
 * S_ij = N_ij(g) / D(g), where N_ij and D are linear in each g_v. Netlists and fits both reduce to this form.
 */
export interface BoardModel {
  readonly frequencies: Float64Array;
  readonly z0: readonly number[];
  readonly curves: readonly LoadCurve[];
  /** For each curve, the index of the tunable that it follows. By default there is one curve per tunable, in order. */
  readonly follows?: readonly number[];
  /** Added to N/D. */
  readonly interpolants?: readonly Interpolant[];
  /**
   * [term][point][polynomial][re, im]. The polynomials are N_ij row by row (NaN where S_ij is unknown), then D.
   * Of the 2^k terms, term t multiplies the g_v for which `termHas(t, v, k)`.
   */
  readonly coefficients: Float64Array;
}

export function termHas(term: number, varactor: number, varactors: number): boolean {
  return ((term >> (varactors - 1 - varactor)) & 1) === 1;
}

/** Gives S, laid out as `Network.s`, for the value of each tunable. The next call overwrites the result. */
export type Evaluator = (across: readonly number[]) => Float64Array;

export function createEvaluator(model: BoardModel): Evaluator {
  const { follows, interpolants = [] } = model;
  const ratio = ratioEvaluator(model);
  if (!follows && interpolants.length === 0) return ratio;
  return (across) => {
    const s = ratio(follows?.map((tunable) => across[tunable]) ?? across);
    for (const interpolant of interpolants) addInterpolant(interpolant, across, s);
    return s;
  };
}

/**
 * Evaluates N/D. Substitutes one load at a time, halving the terms each time, and keeps the partial results: a state that
 * differs from the one before only in its last loads costs a fraction of a fresh one.
 */
function ratioEvaluator(model: BoardModel): Evaluator {
  const points = model.frequencies.length;
  const width = 2 * (model.z0.length ** 2 + 1);
  const s = new Float64Array(points * (width - 2));
  const circles = new Float64Array(2 * points * width);
  const last = model.curves.length - 1;
  if (last < 0) {
    // With no load, the terms in g are all zero.
    const terms = new Float64Array(2 * model.coefficients.length);
    terms.set(model.coefficients);
    toCircles(terms, width, circles);
    return () => onCircles(circles, new Float64Array(2 * points), s, width);
  }
  const omegas = model.frequencies.map(angularFrequency);
  const reflections = model.curves.map((curve) => rememberedReflections(curve, omegas));
  const levels = [model.coefficients];
  while (levels.length <= last) levels.push(new Float64Array(model.coefficients.length / 2 ** levels.length));
  const previous = new Float64Array(last).fill(Number.NaN);
  if (last === 0) toCircles(levels[0], width, circles);

  return (across) => {
    let stale = false;
    for (let v = 0; v < last; v++) {
      stale ||= across[v] !== previous[v];
      if (stale) substitute(levels[v], reflections[v](across[v]), width, levels[v + 1]);
      previous[v] = across[v];
    }
    if (stale) toCircles(levels[last], width, circles);
    return onCircles(circles, reflections[last](across[last]), s, width);
  };
}

/** The model's network at one state. For many states, reuse one `createEvaluator`. */
export function evaluate(model: BoardModel, across: readonly number[]): Network {
  return { frequencies: model.frequencies, z0: model.z0, s: createEvaluator(model)(across) };
}

/** The model at the given points only. */
export function modelAtPoints(model: BoardModel, points: readonly number[]): BoardModel {
  const size = 2 * model.z0.length ** 2;
  // Both lists are made of blocks that hold `width` numbers for each point.
  const select = (values: Float64Array, width: number): Float64Array => {
    const block = model.frequencies.length * width;
    const selected = new Float64Array((values.length / block) * points.length * width);
    for (let first = 0, to = 0; first < values.length; first += block) {
      for (const point of points) {
        selected.set(values.subarray(first + point * width, first + (point + 1) * width), to);
        to += width;
      }
    }
    return selected;
  };
  return {
    ...model,
    frequencies: Float64Array.from(points, (point) => model.frequencies[point]),
    coefficients: select(model.coefficients, size + 2),
    interpolants: model.interpolants?.map((each) => ({ ...each, weights: select(each.weights, size) })),
  };
}

/** into = (terms without g) + g · (terms with g) */
function substitute(terms: Float64Array, g: Float64Array, width: number, into: Float64Array): void {
  const half = into.length;
  for (let at = 0; at < half; ) {
    for (let point = 0; point < g.length; point += 2) {
      const re = g[point];
      const im = g[point + 1];
      for (const end = at + width; at < end; at += 2) {
        const a = terms[half + at];
        const b = terms[half + at + 1];
        into[at] = terms[at] + re * a - im * b;
        into[at + 1] = terms[at + 1] + re * b + im * a;
      }
    }
  }
}

/** A grid comes back to the same few voltages, so the reflections at the latest are kept. */
function rememberedReflections(curve: LoadCurve, omegas: Float64Array): (volts: number) => Float64Array {
  const slots = Math.max(1, Math.min(REMEMBERED_VOLTAGES, Math.floor(REMEMBERED_POINTS / omegas.length)));
  const voltages = new Float64Array(slots).fill(Number.NaN);
  const reflections: Float64Array[] = [];
  let next = 0;
  return (volts) => {
    for (let slot = 0; slot < reflections.length; slot++) if (voltages[slot] === volts) return reflections[slot];
    const slot = next;
    next = (next + 1) % slots;
    voltages[slot] = volts;
    reflections[slot] ??= new Float64Array(2 * omegas.length);
    loadReflections(omegas, curve(volts), reflections[slot]);
    return reflections[slot];
  };
}
