import type { Bias } from "../base/bias.js";
import { acrossTunables } from "../board/tunables.js";
import { type Finding, finding } from "../findings/finding.js";
import { modelOf } from "../model/fitted.js";
import { evaluate } from "../model/multilinear.js";
import type { Run, StoredModel } from "../records/records.js";
import type { Store } from "../records/store.js";
import type { Selection } from "./select.js";

interface Predicting {
  /** The run that the model was fitted to. */
  readonly fitted: Run;
  readonly states: readonly { readonly bias: Bias; readonly label: string; readonly errorDb?: number }[];
  /** What is known against the model's traces, and against these states. */
  readonly findings: readonly Finding[];
}

/** A model's predictions as the states of a run, so that they are exported as measured ones are. */
export function predictions(
  { id, uuid, model }: StoredModel,
  { fitted, states, findings: known }: Predicting,
): Selection {
  const { board, conditions, units } = model;
  const findings = [finding("predicted", { model: id, board: board.name }), ...known];
  const at = new Date().toISOString();
  const run: Run = {
    ...{ run: 0, uuid, procedure: "predict", title: `predictions of model ${id}`, status: "done", board },
    ...{ states: states.length, planned: states.length, serial: fitted.serial, operator: null, tags: [], notes: "" },
    ...{ startedAt: at, endedAt: at, archived: false, error: null, result: null },
    provenance: { findings, undated: true, units },
  };
  const infos = states.map((state, index) => ({
    ...state,
    index,
    set: state.bias,
    measured: {},
    ...(conditions && { conditions }),
    at,
  }));
  function* predicted(): ReturnType<Selection["states"]> {
    const reduced = modelOf(model);
    for (const info of infos) yield { ...info, network: evaluate(reduced, acrossTunables(board, info.bias)) };
  }
  const [stem, ports] = [`model${id}`, model.z0.length];
  return {
    run,
    stem,
    findings,
    count: infos.length,
    controls: board.controls,
    ports,
    states: predicted,
    infos: () => infos,
  };
}

/** Stores predictions as a new run, from which an archive can be made. */
export function storePredictions(store: Store, { run, states }: Selection): number {
  return store.transaction(() => {
    const id = store.createRun({ ...run, uuid: undefined });
    for (const state of states()) store.addState(id, state);
    return id;
  });
}
