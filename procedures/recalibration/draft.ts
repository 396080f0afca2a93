import {
  buildTable,
  type FittedModel,
  type LookupTable,
  type Sample,
  type TableEntry,
  verifyEntry,
} from "../../src/index.js";
import { describeEntry, type Target, targetOf } from "../../src/tuning/entry.js";
import { type Budget, budgetOf, type Errors } from "../../src/tuning/error-budget.js";
import { estimateGain } from "../../src/tuning/gain-estimate.js";
import type { Learned } from "../../src/tuning/learn.js";
import { deliveredDb, figureDb } from "../../src/tuning/performance.js";
import { deviationDb, USUAL_TOLERANCE_DB } from "../../src/tuning/verify.js";
import { type Context, type Settings, USUAL_MAX_LOSS_DB } from "./settings.js";

/** Below this gain so little power arrives that any error is many decibels, and the usual limit widens as 1 / |S21|. */
const WEAK_DB = -3;

/** A model, and the best table that it gives. */
export interface Draft {
  readonly model: FittedModel;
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

export function draftFrom({ bench }: Context, settings: Settings, { model, values }: Learned): Draft {
  const { request } = settings;
  const estimate = settings.estimate && estimateGain(model, request.bands, { ...settings.estimate, netlist: values });
  const table = buildTable(model, { ...request, estimate, scales: bench.scales });
  const entries = [...table.entries, ...table.acrossScenarios];
  return { model, table, entries, targets: entries.map((entry) => targetOf(table, entry, estimate)) };
}

/** Judges each entry at the state of its sweep, which may come from an earlier draft, or else at its best state. */
export function judge(
  { parameters, bench }: Context,
  { model, table, entries, targets }: Draft,
  errors: Errors,
  sweeps: readonly (Sample | undefined)[] = [],
): Judged[] {
  const { objective } = table;
  return entries.map((best, at) => {
    const sweep = sweeps[at];
    const described = sweep ? describeEntry(model, targets[at], sweep.bias, bench.scales) : best;
    const regretDb = Math.max(0, deliveredDb(best, objective) - deliveredDb(described, objective));
    const budgetFor = budgetOf(model, objective, targets[at], described);
    const budget = budgetFor(errors, regretDb);
    const { errorDb, atStakeDb, scatterDb } = budget;
    const measured = sweep && verifyEntry(table, described, sweep.network);
    const figure = figureDb(described, objective);
    const weakness = Math.max(1, 10 ** ((WEAK_DB - deliveredDb(described, objective)) / 20));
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
  });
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
