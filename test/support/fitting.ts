import { expect } from "vitest";
import { fitEachCondition } from "../../src/analysis/fit-run.js";
import { firstStates, laterStates } from "../../src/tuning/learn.js";

/** Fits a run that has one set of conditions, and gives the model's id. */
export function fitRun(store, run, options = {}) {
  const models = fitEachCondition(store, run, options);
  expect(models).toHaveLength(1);
  return models[0];
}

/** The two groups of states that a recalibration plans. */
export function plannedGroups(board, count) {
  const first = firstStates(board, count);
  return [first, laterStates(board, count, first)];
}
