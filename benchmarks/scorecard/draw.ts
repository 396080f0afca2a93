import { generator } from "../independent/arithmetic.js";

/** The chance in one case. Everything about a case follows from its seed through this. */
export interface Draw {
  between(from: number, to: number): number;
  /** Uniform in the logarithm. */
  decades(from: number, to: number): number;
  oneOf<T>(list: readonly T[]): T;
  /** A whole number, both ends included. */
  whole(from: number, to: number): number;
  seed(): number;
}

export function drawFrom(seed: number): Draw {
  const random = generator(seed);
  const between = (from: number, to: number): number => from + (to - from) * random();
  const whole = (from: number, to: number): number => Math.floor(between(from, to + 1));
  return {
    between,
    whole,
    decades: (from, to) => from * (to / from) ** random(),
    oneOf: (list) => list[whole(0, list.length - 1)],
    seed: () => whole(0, 2 ** 31 - 1),
  };
}
