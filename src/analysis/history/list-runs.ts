import type { Bias } from "../../base/bias.js";
import { suggest } from "../../base/suggest.js";
import { InputError } from "../../findings/errors.js";
import { type Finding, isOfTraces } from "../../findings/finding.js";
import { worstCorrection } from "../../records/correction.js";
import type { Dated } from "../../records/dates.js";
import type { ModelSummary, Provenance, RunSummary } from "../../records/records.js";
import type { CorrectionState } from "../../records/setup.js";
import type { RunQuery, Store } from "../../records/store.js";
import { tablesByModel } from "../table-models.js";
import { matcherOf, namesOf } from "../where.js";

export interface RunSearch extends RunQuery {
  /** Only runs that hold a state with these values of controls, varactors, conditions or readings. */
  readonly where?: Bias;
}

/** How far a run's traces can be trusted. */
export interface Quality {
  /** The error correction of its worst parameter. Null where the run does not say, as for imported files. */
  readonly correction: CorrectionState | null;
  /** The reasons to doubt its traces. */
  readonly findings: readonly Finding[];
}

export interface ListedRun extends RunSummary, Quality, Pick<Dated, "undated"> {}

export interface ListedModel extends Omit<ModelSummary, "id">, Quality, Pick<RunSummary, "board" | "serial"> {
  readonly model: number;
  readonly units?: Provenance["units"];
  /** The tables that were built from it. */
  readonly tables: readonly number[];
}

/** The runs that match a search, newest first. Throws `InputError` if `where` has a name that none of them knows. */
export function listRuns(store: Store, { where, ...query }: RunSearch = {}): ListedRun[] {
  const runs = where ? runsHolding(store, query, where) : store.runs(query);
  return runs.map((run) => {
    const provenance = store.provenance(run.run);
    return { ...run, undated: provenance.undated, ...qualityOf(provenance) };
  });
}

/** The models of the runs that match, archived or not, newest first. */
export function listModels(store: Store, query: Pick<RunQuery, "board" | "serial"> & { run?: number }): ListedModel[] {
  if (query.run !== undefined) store.run(query.run);
  const runs = new Map(store.runs({ ...query, archived: "any" }).map((run) => [run.run, run]));
  const tables = tablesByModel(store);
  return store.models(query.run).flatMap(({ id: model, ...summary }) => {
    const run = runs.get(summary.run);
    if (!run) return [];
    const provenance = store.provenance(run.run);
    const measured = { board: run.board, serial: run.serial, units: summary.conditions && provenance.units };
    return { model, ...summary, ...measured, ...qualityOf(provenance), tables: tables.get(model) ?? [] };
  });
}

export function qualityOf({ setup, findings }: Provenance): Quality {
  return { correction: setup ? worstCorrection(setup.corrections) : null, findings: findings.filter(isOfTraces) };
}

function runsHolding(store: Store, { limit, ...query }: RunQuery, where: Bias): RunSummary[] {
  const found: RunSummary[] = [];
  const known = new Set<string>();
  for (const summary of store.runs(query)) {
    if (found.length === limit) return found;
    const states = store.stateInfos(summary.run);
    if (states.length === 0) continue;
    const { board } = store.run(summary.run);
    for (const name of namesOf(board, states)) known.add(name);
    if (states.some(matcherOf(board, where))) found.push(summary);
  }
  const unknown = Object.keys(where).find((name) => !known.has(name));
  // A later page may hold only runs of other boards, so a mistyped name is looked for on the first page only.
  if (unknown !== undefined && known.size > 0 && found.length === 0 && query.before === undefined) {
    throw new InputError(
      `None of these runs has a control, varactor, condition or reading "${unknown}". ${suggest(unknown, [...known])}`,
    );
  }
  return found;
}
