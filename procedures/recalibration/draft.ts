import {
  buildTable,
  type FittedModel,
  type LookupTable,
  type Sample,
  type TableEntry,
  verifyEntry,
} from "../../src/index.js";
import type { NetlistFit } from "../../src/model/circuit/netlist-fit.js";
import { type Certainty, certaintyOf, type Errors } from "../../src/tuning/certainty.js";
import { describeEntry, type Target, targetOf } from "../../src/tuning/entry.js";
import { estimateGain } from "../../src/tuning/gain-estimate.js";
import { learn } from "../../src/tuning/learn.js";
import { deliveredDb, figureDb } from "../../src/tuning/performance.js";
import { deviationDb } from "../../src/tuning/verify.js";
import type { Context, Settings } from "./settings.js";

const USUAL_TOLERANCE_DB = 0.2;

/** A model, and the best table that it gives. */
export interface Draft {
  readonly model: FittedModel;
  readonly netlist?: NetlistFit;
  readonly table: LookupTable;
  /** The table's entries followed by those across scenarios, and what each is for. */
  readonly entries: readonly TableEntry[];
  readonly targets: readonly Target[];
}

/** An entry as the latest model sees it, with its measurement. */
export interface Judged extends Certainty {
  readonly entry: TableEntry;
  /** What the latest model's best state would gain over it. */
  readonly regretDb: number;
  /** How far the measurement lies from the entry's figure, and how far it may. */
  readonly deviationDb: number;
  readonly toleranceDb: number;
}

export function draftFrom(
  { board, bench }: Context,
  settings: Settings,
  samples: readonly Sample[],
  noise: number,
  earlierFit: NetlistFit | undefined,
): Draft {
  const { model, netlist, values } = learn(board, samples, noise, earlierFit);
  const { request } = settings;
  const estimate = settings.estimate && estimateGain(model, request.bands, { ...settings.estimate, netlist: values });
  const table = buildTable(model, { ...request, estimate, scales: bench.scales });
  const entries = [...table.entries, ...table.acrossScenarios];
  return { model, netlist, table, entries, targets: entries.map((entry) => targetOf(table, entry, estimate)) };
}

/** Judges the `chosen` entries, which may come from an earlier draft, with their `sweeps` if they have been measured. */
export function judge(
  { parameters, bench }: Context,
  { model, table, entries, targets }: Draft,
  chosen: readonly TableEntry[],
  errors: Errors,
  sweeps?: readonly Sample[],
): Judged[] {
  const { objective } = table;
  return chosen.map(({ bias }, at) => {
    const described = describeEntry(model, targets[at], bias, bench.scales);
    const regret = Math.max(0, deliveredDb(entries[at], objective) - deliveredDb(described, objective));
    const certainty = certaintyOf(model, objective, targets[at], described, errors, regret);
    const { errorDb, atStakeDb, scatterDb } = certainty;
    const measured = sweeps && verifyEntry(table, described, sweeps[at].network);
    const figure = figureDb(described, objective);
    return {
      ...certainty,
      entry: { ...described, verified: measured?.verified ?? null, errorDb, atStakeDb },
      regretDb: regret,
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

export function mostAtStakeDb(judged: readonly Judged[]): number {
  return Math.max(...judged.map(({ countedDb }) => countedDb));
}

export function isOff({ deviationDb, toleranceDb }: Judged): boolean {
  return !(deviationDb <= toleranceDb);
}
