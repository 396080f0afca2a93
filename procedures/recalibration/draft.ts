import { conditionsKey } from "../../src/base/conditions.js";
import { groupBy } from "../../src/base/group-by.js";
import {
  type Bias,
  buildTable,
  type FittedModel,
  type LookupTable,
  type Network,
  type TableEntry,
  verifyEntry,
} from "../../src/index.js";
import { describeEntry, type Target, targetOf } from "../../src/tuning/entry.js";
import { type Budget, budgetOf, type Errors } from "../../src/tuning/error-budget.js";
import { estimateGain, type GainEstimate } from "../../src/tuning/gain-estimate.js";
import type { Learned } from "../../src/tuning/learn.js";
import { NEIGHBOUR_TIE_DB } from "../../src/tuning/neighbours.js";
import { deliveredDb, figureDb } from "../../src/tuning/performance.js";
import { TIE_DB } from "../../src/tuning/steps.js";
import { withTracks } from "../../src/tuning/tracks.js";
import { deviationDb, USUAL_TOLERANCE_DB } from "../../src/tuning/verify.js";
import { type Context, type Task, USUAL_MAX_LOSS_DB } from "./settings.js";

/** Below this gain so little power arrives that any error is many decibels, and the usual limit widens as 1 / |S21|. */
const WEAK_DB = -3;

/** A model, and the best table that it gives. */
export interface Draft {
  readonly model: FittedModel;
  readonly estimate?: GainEstimate;
  readonly table: LookupTable;
  /** The table's entries followed by those across scenarios, and what each is for. */
  readonly entries: readonly TableEntry[];
  readonly targets: readonly Target[];
}

/** An entry as the latest model sees it, with its measurement. */
export interface Judged extends Budget {
  readonly entry: TableEntry;
  /** What the latest model's best state would gain over it. */
  readonly regretDb: number;
  /** What it would have at stake in that best state, if the model had this error. */
  leastAtStakeDb(modelError: number): number;
  /** The most that it may have at stake. */
  readonly maxLossDb: number;
  /** How far the measurement lies from the entry's figure, and how far it may. */
  readonly deviationDb: number;
  readonly toleranceDb: number;
}

export function draftFrom({ bench, units }: Context, task: Task, { netlist, values, ...learned }: Learned): Draft {
  const { request, conditions, near } = task;
  const planes = withTracks(task.planes, netlist);
  const model = { ...learned.model, planes, ...(conditionsKey(conditions) && { conditions, units }) };
  const estimate = task.estimates
    ? estimateGain(model, request.bands, { earlier: task.twoPort, netlist: values })
    : undefined;
  // Adaptive entries take long to find, so they are left to the last model.
  const options = { ...request, adaptive: false, around: undefined, scales: bench.scales, waits: bench.waits };
  const table = buildTable(model, { ...options, estimate, near });
  const entries = [...table.entries, ...table.acrossScenarios];
  return { model, estimate, table, entries, targets: entries.map((entry) => targetOf(table, entry, estimate)) };
}

/**
 * The states at which to measure the `due` entries. Neighbouring channels share one where it does as well for each, by
 * all of `drafts`, as the search demands of any state that stays near its neighbour.
 */
export function statesToVerify(drafts: readonly Draft[], due: readonly number[]): Bias[] {
  const [{ entries, targets }] = drafts;
  const serves = (bias: Bias, at: number): boolean =>
    drafts.every((draft) => {
      const [best, { objective }] = [draft.entries[at], draft.table];
      const there = describeEntry(draft.model, draft.targets[at], bias);
      const lostDb = deliveredDb(best, objective) - deliveredDb(there, objective) + (best.tieDb ?? TIE_DB);
      return (
        lostDb <= NEIGHBOUR_TIE_DB &&
        there.meetsMatch >= best.meetsMatch &&
        Number(there.meetsGain) >= Number(best.meetsGain)
      );
    });
  const states = new Map<number, Bias>();
  for (const channels of groupBy(due, (at) =>
    JSON.stringify([targets[at].band.channelOf ?? at, targets[at].scenario]),
  ).values()) {
    let shared: Bias | undefined;
    for (const [index, at] of channels.entries()) {
      if (!shared || !serves(shared, at)) {
        // The farthest channel's state that serves this one will also serve as many beyond itself.
        let last = index;
        while (last + 1 < channels.length && serves(entries[channels[last + 1]].bias, at)) last++;
        shared = entries[channels[last]].bias;
      }
      states.set(at, shared);
    }
  }
  return due.map((at) => states.get(at) as Bias);
}

/**
 * Judges each entry for any errors: at the state of its sweep, which may come from an earlier draft, or else at its best
 * state.
 */
export function judge(
  { parameters, bench }: Context,
  { model, table, entries, targets }: Draft,
  sweeps: readonly ({ readonly bias: Bias; readonly network?: Network } | undefined)[],
): (errors: Errors) => Judged[] {
  const { objective } = table;
  const judges = entries.map((best, at) => {
    const sweep = sweeps[at];
    const described = sweep ? { ...best, ...describeEntry(model, targets[at], sweep.bias, bench.scales) } : best;
    const regretDb = Math.max(0, deliveredDb(best, objective) - deliveredDb(described, objective));
    const budgetFor = budgetOf(model, objective, targets[at], described);
    const measured = sweep?.network && verifyEntry(table, described, sweep.network);
    const figure = figureDb(described, objective);
    const weakness = Math.max(1, 10 ** ((WEAK_DB - deliveredDb(described, objective)) / 20));
    return (errors: Errors): Judged => {
      const budget = budgetFor(errors, regretDb);
      const { errorDb, atStakeDb, scatterDb } = budget;
      return {
        ...budget,
        entry: { ...described, verified: measured?.verified ?? null, errorDb, atStakeDb },
        regretDb,
        leastAtStakeDb: (modelError) => budgetFor({ ...errors, model: modelError }, 0).atStakeDb,
        maxLossDb: parameters.maxLoss ?? Number((USUAL_MAX_LOSS_DB * weakness).toFixed(2)),
        deviationDb: measured?.deviationDb ?? 0,
        toleranceDb:
          parameters.tolerance ??
          USUAL_TOLERANCE_DB + deviationDb(figure, figure + 20 * Math.log10(1 + scatterDb / 8.686)),
      };
    };
  });
  return (errors) => judges.map((each) => each(errors));
}

/** The draft's table with the judged entries in the place of its own. */
export function tableOf({ table }: Draft, judged: readonly Judged[]): LookupTable {
  const entries = judged.map(({ entry }) => entry);
  return {
    ...table,
    entries: entries.slice(0, table.entries.length),
    acrossScenarios: entries.slice(table.entries.length),
  };
}

export function isUnsure({ atStakeDb, maxLossDb }: Judged): boolean {
  return !(atStakeDb <= maxLossDb);
}

export function isOff({ deviationDb, toleranceDb }: Judged): boolean {
  return !(deviationDb <= toleranceDb);
}

/** The entry with the most at stake, among those beyond their limit if there are any. */
export function leastSure(judged: readonly Judged[]): Judged {
  const among = judged.some(isUnsure) ? judged.filter(isUnsure) : judged;
  return among.reduce((a, b) => (b.atStakeDb > a.atStakeDb ? b : a));
}
