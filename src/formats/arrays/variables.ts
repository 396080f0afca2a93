import type { Network } from "../../rf/network.js";

/** A sweep as named arrays, for MATLAB and NumPy. */
export interface Arrays {
  /** Vectors of numbers or of texts, and single texts. */
  readonly vectors: Readonly<Record<string, readonly number[] | Float64Array | readonly string[] | string>>;
  /** A row for each state and a column for each control. */
  readonly bias: readonly (readonly number[])[];
  readonly points: number;
  readonly ports: number;
  /** One for each state. It may be called more than once. */
  networks(): Iterable<Network>;
}

export function isTexts(vector: Arrays["vectors"][string]): vector is readonly string[] {
  return Array.isArray(vector) && vector.some((each) => typeof each === "string");
}
