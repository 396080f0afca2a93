import { type Conditions, sameConditions } from "../base/conditions.js";
import { InputError } from "../findings/errors.js";
import { distinct, isA, isOfTraces } from "../findings/finding.js";
import type { RunSummary, StoredTable } from "../records/records.js";
import type { Store } from "../records/store.js";
import type { LotOutcome } from "../records/table.js";
import { adaptiveSets } from "../tuning/adaptive.js";
import { jumpFindings, type TableOptions } from "../tuning/build-table.js";
import { predictedPerformance, targetOf } from "../tuning/entry.js";
import { estimateGain } from "../tuning/gain-estimate.js";
import { type LimitCheck, limitChecks, withBandLimits } from "../tuning/limits.js";
import { deliveredDb } from "../tuning/performance.js";
import { entryName, isForAllConditions, type LookupTable, meetsRequired, sameEntry } from "../tuning/table.js";
import { type Subject, tableEntries } from "../tuning/table-entries.js";
import { chooseLimits, planTable } from "../tuning/table-plan.js";
import { candidateOf } from "./activate-table.js";
import { type LeftOut, type LotMember, membersOf, runsOfLot } from "./lot-members.js";
import { earlierTwoPort } from "./two-port-model.js";

/** Limits that are given here take the place of those that each board was tested against. */
export interface LotTableOptions
  extends Pick<TableOptions, "acrossScenarios" | "scales" | "waits" | "limits" | "bandLimits" | "adaptive" | "around"> {
  /** Where the tag is on several kinds of board. */
  readonly board?: string;
  /** The lot's runs, if the caller has chosen them. */
  readonly runs?: readonly RunSummary[];
}

interface Judged extends LotMember {
  /** Its own table, with the limits that count here. */
  readonly demands: LookupTable;
  readonly subjects: readonly Subject[];
  readonly passesOwn: boolean;
}

/**
 * The one table that is best for the worst board with a tag, for the bands and scenarios of their own tables, each board
 * with its own antennas. Its `lot` tells what every board would lose by it. `model` is the one to store it with. Throws
 * `InputError` unless two boards or more have a table to trust and reach their limits.
 */
export function lotTable(
  store: Store,
  tag: string,
  options: LotTableOptions = {},
): { table: LookupTable & { readonly lot: LotOutcome }; model: number } {
  const { members, leftOut } = membersOf(store, options.runs ?? runsOfLot(store, tag, options.board));
  const boards = members.map((member) => judged(store, member, members[0], options));
  // A board that fails by itself is not shipped, so the others give up nothing for it.
  const shaping = boards.filter(({ passesOwn }) => passesOwn);
  if (shaping.length < 2) throw tooFew(tag, boards, leftOut);

  const [{ own, models, bands, names, demands }] = boards;
  const { model } = models[0];
  const { objective, conditions, units, planes } = own.table;
  const isAntennaOn = model.z0.length === model.board.radioPorts;
  const { names: _, ...plan } = planTable(
    { ...model, ports: model.z0.length },
    {
      ...options,
      ...{ bands, objective, limits: demands.required ?? demands.limits },
      scenarios: isAntennaOn ? [] : own.table.scenarios.filter(({ name }) => names.includes(name)),
      bandLimits: Object.fromEntries(demands.bands.flatMap(({ name, limits }) => (limits ? [[name, limits]] : []))),
    },
    isAntennaOn ? earlierTwoPort(store, own, model.conditions) : undefined,
  );
  const scales = options.scales ?? own.table.scales ?? store.provenance(own.run).scales;
  const waits = options.waits ?? own.table.waits;
  const sets = models.map((set) => shaping.map(({ subjects }) => under(subjects, set.model.conditions)));
  const all = sets.flat().map((subject) => subject.model);
  const table: LookupTable = {
    ...{ ...plan, conditions, units, planes, scales, waits },
    models: shaping.flatMap((board) => board.models.map(({ uuid }) => uuid)),
    ...tableEntries(plan, names, sets, { scales, acrossScenarios: options.acrossScenarios }),
    ...(options.adaptive && { adaptive: adaptiveSets(all, { ...plan, planes }, { ...options, scales }) }),
  };
  const doubts = shaping.flatMap((board) => candidateOf(store, board.own).findings.filter(isOfTraces));
  const findings = distinct([...doubts, ...plan.findings, ...jumpFindings(table, model.board)]);
  return {
    table: { ...table, findings, lot: outcomeOf(tag, table, boards, leftOut) },
    model: shaping[0].models[0].id,
  };
}

/** Stores a lot's table. It belongs to no serial, and so displaces no board's own. */
export function buildLotTable(store: Store, tag: string, options: LotTableOptions): StoredTable {
  const { table, model } = lotTable(store, tag, options);
  return store.table(store.addTable(model, table, null));
}

function judged(store: Store, member: LotMember, { bands, names }: LotMember, options: LotTableOptions): Judged {
  const { table } = member.own;
  const { bandLimits } = options;
  const demands: LookupTable = {
    ...table,
    ...chooseLimits(options.limits),
    ...(bandLimits && { bands: table.bands.map((band) => withBandLimits(band, bandLimits)) }),
  };
  const isAntennaOn = member.models.every(({ model }) => model.z0.length === model.board.radioPorts);
  const scenarios = isAntennaOn ? [] : table.scenarios.filter(({ name }) => names.includes(name));
  const subjects = member.models.map(({ model }): Subject => {
    const earlier = isAntennaOn ? earlierTwoPort(store, member.own, model.conditions) : undefined;
    const estimate = isAntennaOn && table.objective === "gain" ? estimateGain(model, bands, { earlier }) : undefined;
    return { model, targetFor: (entry) => targetOf({ ...demands, scenarios }, entry, estimate) };
  });
  const passesOwn = limitChecks(demands).every((check) => !check.missed || isAccepted(table, check));
  return { ...member, demands, subjects, passesOwn };
}

/** The user's word holds for the limit that the board was tested against, and for no other. */
function isAccepted({ findings }: LookupTable, { figure, limitDb }: LimitCheck): boolean {
  return findings
    .filter(isA("misses-limits"))
    .some(({ accepted, values }) => accepted && values.figure === figure && values.limitDb === limitDb);
}

function under(subjects: readonly Subject[], conditions: Conditions | undefined): Subject {
  return subjects.find(({ model }) => sameConditions(model.conditions, conditions)) as Subject;
}

function outcomeOf(tag: string, table: LookupTable, all: readonly Judged[], leftOut: readonly LeftOut[]): LotOutcome {
  const entries = table.entries.filter((entry) => !isForAllConditions(table, entry));
  const boards = all.map(({ serial, own, demands, subjects, passesOwn }) => {
    const outcomes = entries.map((entry) => {
      const { model, targetFor } = under(subjects, entry.conditions);
      const ownEntry = own.table.entries.find((other) => sameEntry(other, entry)) ?? entry;
      const target = targetFor({ band: entry.band, scenario: entry.scenario });
      const shared = predictedPerformance(model, target, entry.bias);
      // A kept entry's figures are those of an earlier model.
      const best = ownEntry.keptFrom ? predictedPerformance(model, target, ownEntry.bias) : ownEntry;
      const lossDb = Math.max(0, deliveredDb(best, table.objective) - deliveredDb(shared, table.objective));
      // A board that passes with an entry that misses has had that miss accepted.
      const passes = !meetsRequired(demands, ownEntry) || meetsRequired(demands, { ...entry, ...shared });
      return { lossDb, entry: entryName(entry, table.units), passes };
    });
    const { lossDb, entry } = outcomes.reduce((a, b) => (b.lossDb > a.lossDb ? b : a));
    const passes = passesOwn && outcomes.every((outcome) => outcome.passes);
    return { serial, table: own.uuid, lossDb, entry, passesOwn, passes };
  });
  return {
    tag,
    boards: boards.sort((a, b) => a.serial.localeCompare(b.serial, "en", { numeric: true })),
    leftOut: leftOut.map(({ serial, reason }) => ({ serial, reason })),
    worstLossDb: Math.max(...boards.flatMap(({ lossDb, passesOwn }) => (passesOwn ? lossDb : []))),
    yield: {
      own: boards.filter(({ passesOwn }) => passesOwn).length,
      shared: boards.filter(({ passes }) => passes).length,
      of: boards.length + leftOut.filter(({ isFaulty }) => isFaulty).length,
    },
    hasLimits: all.some(({ demands }) => limitChecks(demands).length > 0),
  };
}

function tooFew(tag: string, boards: readonly Judged[], leftOut: readonly LeftOut[]): InputError {
  const failed = boards.filter(({ passesOwn }) => !passesOwn).map(({ serial }) => `${serial}: It misses its limits.`);
  const reasons = [...failed, ...leftOut.map(({ serial, reason }) => `${serial ?? "No serial"}: ${reason}`)];
  const count = boards.length - failed.length;
  const first = `One table for the lot ${tag} takes two sound boards or more, each with a table of its own, and it has ${count}.`;
  return new InputError([first, ...reasons.slice(0, 5)].join("\n"));
}
