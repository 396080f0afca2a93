import type { Basis } from "./basis.js";

/** [state][tunable] */
export type States = readonly (readonly number[])[];

/** A list of numbers for each state, all of one length. */
export type Rows = readonly Float64Array[];

/** A way to lay a smooth function through, or near, values given at some states. */
export interface Smoother {
  readonly name: string;
  /** `solve` gives the weights of an `Interpolant` for values at these states. */
  prepare(states: States): { readonly basis: Basis; solve(rows: Rows): Float64Array };
}

/** target += factor · source */
export function addRow(target: Float64Array, source: Float64Array, factor: number): void {
  for (let at = 0; at < target.length; at++) target[at] += factor * source[at];
}

/** Zeroed rows that are views of one list. */
export function blankRows(count: number, length: number): { all: Float64Array; rows: Float64Array[] } {
  const all = new Float64Array(count * length);
  return { all, rows: Array.from({ length: count }, (_, row) => all.subarray(row * length, (row + 1) * length)) };
}
