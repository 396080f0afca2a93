import { fractionOf, type Span, voltsAt } from "../board/tunables.js";
import { dot } from "../numerics/dot.js";
import { medianOf } from "../numerics/outliers.js";
import type { States } from "./interpolant/smoother.js";

// A model errs where its traces move fast: near 0 V on a diode, or through a resonance. So a distance along a control is
// measured partly by how far the traces move over it.

/** The share of a distance that is measured by the traces. The rest keeps a gap wide where a model is wrongly flat. */
const BY_TRACES = 0.5;
const STEPS = 32;
/** Each step is taken beside this many states, the nearest to it, since a model may be wild elsewhere. */
const BESIDE = 6;

/** A model's parameters at some values of the tunables. */
export type Values = (across: readonly number[]) => Float64Array;

/** Where a tunable's value lies in its range, from 0 to 1. */
export type Ruler = (value: number) => number;

/** One for each of the `spans`. A bank's codes stay evenly spaced. */
export function rulersOf(spans: readonly Span[], states: States, valuesAt: Values): Ruler[] {
  return spans.map((span, v) => {
    const plain: Ruler = (value) => fractionOf(span, value);
    if (span.bits !== undefined || states.every((across) => across[v] === states[0][v])) return plain;
    const travelled = [0];
    for (let step = 0; step < STEPS; step++) {
      const distance = (across: readonly number[]): number => Math.abs(STEPS * plain(across[v]) - step - 0.5);
      const beside = states.toSorted((a, b) => distance(a) - distance(b)).slice(0, BESIDE);
      const moves = beside.map((across) => {
        const [from, to] = [step, step + 1].map((end) => valuesAt(across.with(v, voltsAt(span, end / STEPS))));
        const move = to.map((value, at) => value - from[at]);
        return Math.sqrt(dot(move, move));
      });
      travelled.push(travelled[step] + medianOf(moves));
    }
    if (!(travelled[STEPS] > 0)) return plain;
    return (value) => {
      const place = STEPS * plain(value);
      const step = Math.min(STEPS - 1, Math.max(0, Math.floor(place)));
      const along = travelled[step] + (place - step) * (travelled[step + 1] - travelled[step]);
      return (BY_TRACES * along) / travelled[STEPS] + ((1 - BY_TRACES) * place) / STEPS;
    };
  });
}
