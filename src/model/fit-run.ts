import type { Store } from "../run/store.js";
import { circuitOf } from "./circuit/fit.js";
import { embeddingOf } from "./embedding/fit.js";
import { type FitRange, fitData } from "./fit-data.js";
import type { FittedModel, Sample } from "./fitted.js";
import { measuredRun } from "./measured-run.js";

export interface FitRunOptions extends FitRange {
  readonly kind: FittedModel["kind"];
}

/** Fits a model to every state of a run, at the voltages that were really set, and gives the stored model's id. */
export function fitRun(store: Store, run: number, options: FitRunOptions): number {
  const { board } = measuredRun(store, run);
  const samples = {
    *[Symbol.iterator](): Generator<Sample> {
      for (const { set, network } of store.states(run)) yield { bias: set, network };
    },
  };
  const data = fitData(board, samples, store.run(run).states, options);
  return store.addModel(run, options.kind === "circuit" ? circuitOf(data) : embeddingOf(data));
}
