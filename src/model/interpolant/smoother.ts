import type { Basis } from "./basis.js";

/** [state][tunable] */
export type States = readonly (readonly number[])[];

/** A list of numbers for each state, all of one length. */
export type Rows = readonly Float64Array[];

/** A way to lay a smooth function through, or near, values given at some states. */
export interface Smoother {
  readonly name: string;
  /** Set if it is laid through magnitudes and phases. Gives those for the complex values at some states. */
  toPolar?(rows: Rows, states: States): Rows;
  /** `solve` gives the weights of an `Interpolant` for values at these states. */
  prepare(states: States): { readonly basis: Basis; solve(rows: Rows): Float64Array };
}
