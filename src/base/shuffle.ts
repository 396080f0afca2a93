import type { Random } from "./random.js";

/** Shuffles `values` in place (Fisher–Yates), and returns them. */
export function shuffled<T>(values: T[], random: Random): T[] {
  for (let at = values.length - 1; at > 0; at--) {
    const other = Math.floor(random() * (at + 1));
    [values[at], values[other]] = [values[other], values[at]];
  }
  return values;
}
