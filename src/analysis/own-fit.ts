import type { FitReport } from "../model/fitted.js";

// This file also runs in a browser.

/** A factor of two. */
const MOST_FLATTERY_DB = 6;

/**
 * True if a model follows the states that it was fitted to far more closely than it predicts others. Its distance from
 * those states then says nothing about its error: an interpolant passes through them all.
 */
export function flattersItself({ residualDb, crossValidatedDb }: FitReport): boolean {
  return residualDb < crossValidatedDb - MOST_FLATTERY_DB;
}

export function whyNoResidual(model: number | string | null, heldOutError: string): string {
  return (
    `Model ${model} was fitted to these states, and follows them far more closely than it predicts others. ` +
    `So only its error on states left out of the fit counts, which is ${heldOutError}.`
  );
}
