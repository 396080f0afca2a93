import { groupBy } from "../../base/group-by.js";
import { suggest } from "../../base/suggest.js";
import { InputError } from "../../findings/errors.js";
import { about, distinct, type Finding, finding, isA, isOfTraces, objects } from "../../findings/finding.js";
import { type PartSpread, partSpreads } from "../../model/circuit/part-spreads.js";
import { OUTLIER_DEVIATIONS, outlierLimit } from "../../numerics/outliers.js";
import type { RunSummary } from "../../records/records.js";
import type { Store } from "../../records/store.js";
import type { LotOutcome, TableLimits } from "../../records/table.js";
import { requiredOf } from "../../tuning/table.js";
import { lotTable } from "../lot-table.js";
import { type Outcome, outcomeOf } from "../views/outcome.js";
import { FIGURES, type Figure, figuresOfSweep, figuresOfTable, type PerBand } from "./figures.js";
import { LOT_PROCEDURE, secondsOf } from "./lot.js";
import { type Verdict, verdictOn } from "./verdict.js";
import { type Yield, yieldOf } from "./yield.js";

/** One built board of a batch. */
export interface BoardResult extends Pick<Verdict, "verdict"> {
  readonly board: string | null;
  readonly serial: string | null;
  readonly passed: boolean;
  /** The newest run that the verdict rests on, and when it was measured, if that is known. */
  readonly run: number;
  readonly measuredAt: string | null;
  /** The time that this run took, if it is a recalibration that has ended. */
  readonly seconds: number | null;
  readonly table: number | null;
  /** Its figure in each band, in dB; the `Spread` of its board type says which figure that is. */
  readonly bands: PerBand;
  /** The bands in which it stands apart from the rest of the batch. */
  readonly outliers: readonly string[];
  /** Why it did not pass, and reasons to doubt its figures. */
  readonly findings: readonly Finding[];
}

export interface BandSpread {
  readonly band: string;
  readonly boards: number;
  readonly medianDb: number;
  readonly minDb: number;
  readonly maxDb: number;
  /** The sample's standard deviation; null for a single board. */
  readonly deviationDb: number | null;
  /** A board further than this from the median is an outlier. Null where there are too few boards to say. */
  readonly outlierBeyondDb: number | null;
  /** The limits that the boards' tables were held against in this band: one set, unless they were changed. */
  readonly limits: readonly Partial<TableLimits>[];
}

/** How the boards of one type differ. */
export interface Spread {
  readonly board: string | null;
  readonly figure: Figure;
  readonly bands: readonly BandSpread[];
  /** The values that the boards' fitted netlists give their parts. */
  readonly parts: readonly PartSpread[];
  /** How the boards would do with one table for all. Only for the batch of a tag in which boards have tables. */
  readonly oneTable?: Outcome<LotOutcome>;
}

export interface Batch extends Yield {
  readonly boards: readonly BoardResult[];
  readonly spreads: readonly Spread[];
  readonly findings: readonly Finding[];
}

/** A gain within 0.2 dB of the median, or a reflection within 2 dB, is never worth a second look. */
export const LEAST_OUTLIER_DB = { gain: 0.2, efficiency: 0.2, reflection: 2 } as const;

const LEAST_BOARDS = 3;

const naturally = new Intl.Collator("en", { numeric: true }).compare;

/** The runs of a board type or a tag that are not archived. Throws `InputError` if there are none. */
export function runsOfBatch(store: Store, { board, tag }: { board?: string; tag?: string }): RunSummary[] {
  const runs = store.runs({ board, tag }).filter(({ run }) => store.provenance(run).subject !== "bench");
  // A run with neither a board nor a serial, such as an imported antenna, is not of any built board.
  const ofBoards = runs.filter((run) => run.board !== null || run.serial !== null);
  if (ofBoards.length > 0) return ofBoards;
  const { boards, tags } = store.facets();
  if (board !== undefined && !boards.includes(board)) {
    throw new InputError(`No run is of board "${board}". ${suggest(board, boards)}`);
  }
  if (tag !== undefined && !tags.includes(tag))
    throw new InputError(`No run has the tag "${tag}". ${suggest(tag, tags)}`);
  throw new InputError("No run of a built board matches. Archived runs and calibrations of the bench do not count.");
}

/** Judges every serial among `runs`, which come newest first, and compares the boards of each type band by band. */
export function batchOf(store: Store, runs: readonly RunSummary[], tag?: string): Batch {
  const types = [...groupBy(runs, ({ board }) => board).values()].map((ofType) => compareBoards(store, ofType, tag));
  const boards = types.flatMap((type) => type.boards);
  return {
    boards,
    ...yieldOf(boards),
    spreads: types.map(({ spread }) => spread),
    findings: types.flatMap(({ findings }) => findings),
  };
}

function compareBoards(
  store: Store,
  all: readonly RunSummary[],
  tag: string | undefined,
): Pick<Batch, "boards" | "findings"> & { spread: Spread } {
  const units = [...groupBy(all, ({ serial }) => serial).values()]
    .sort(([a], [b]) => naturally(a.serial ?? "", b.serial ?? ""))
    .map((runs) => ({ runs, ...verdictOn(store, runs) }));
  const { figure, values } = figuresOf(store, units);
  const bands = [...groupBy(values.flatMap(Object.entries<number>), ([band]) => band)].map(([band, pairs]) => {
    const dbs = pairs.map(([, db]) => db);
    return { ...spreadOf(band, dbs, LEAST_OUTLIER_DB[FIGURES[figure].name]), limits: limitsIn(band, units) };
  });
  const boards = units.map(({ runs, tests, table, verdict, findings }, at): BoardResult => {
    const decisive = tests[0] ?? ((!table && sweepAmong(runs)) || runs[0]);
    const { run, board, serial, startedAt } = decisive;
    const seconds = tests.length > 0 && decisive.procedure === LOT_PROCEDURE ? secondsOf(decisive) : null;
    const measuredAt = store.provenance(run).undated ? null : startedAt;
    const apart = bands.filter(({ band, medianDb, outlierBeyondDb }) => {
      return outlierBeyondDb !== null && Math.abs(values[at][band] - medianDb) > outlierBeyondDb;
    });
    return {
      ...{ board, serial, passed: verdict === "passed", verdict, run, measuredAt, seconds },
      ...{ table: table?.id ?? null, bands: values[at], outliers: apart.map(({ band }) => band) },
      findings: distinct([...findings, ...doubtsOn(store, table?.run ?? run, table)]),
    };
  });
  const unnamed = all.filter(({ serial }) => serial === null).length;
  const scenarios = new Set(units.flatMap(({ table }) => (table ? scenariosOf(table) : [])));
  const { board } = all[0];
  const findings = [
    unnamed > 1 && finding("no-serial", { runs: unnamed, board }),
    scenarios.size > 1 && finding("mixed-scenarios", { board, scenarios: [...scenarios] }),
  ].filter((found) => found !== false);
  const isLot = tag !== undefined && units.some(({ table }) => table);
  const oneTable = isLot
    ? outcomeOf(() => lotTable(store, tag, { runs: all, acrossScenarios: false }).table.lot)
    : undefined;
  return { boards, findings, spread: { board, figure, bands, parts: partsOf(store, units), oneTable } };
}

function limitsIn(band: string, units: readonly Verdict[]): Partial<TableLimits>[] {
  const tables = units.flatMap(({ table }) =>
    table?.table.bands.some(({ name }) => name === band) ? table.table : [],
  );
  const sets = tables.map((table) => requiredOf(table, band));
  return [...groupBy(sets, (limits) => JSON.stringify(limits)).values()].map(([limits]) => limits);
}

/** A board with a wrong part, or one that was measured on a poor bench, says nothing of the parts' tolerances. */
function partsOf(store: Store, units: readonly Verdict[]): PartSpread[] {
  const isOfParts = (found: Finding): boolean => found.code === "misses-limits" || !objects(found);
  const sound = units.flatMap(({ table }) => (table?.table.findings.every(isOfParts) ? table : []));
  // The coefficients are most of a model, and a thousand of them would fill the memory.
  return partSpreads(sound.map(({ model }) => ({ ...store.model(model).model, coefficients: new Float64Array() })));
}

/** The most telling figure that any of the boards has, and each board's values of it. */
function figuresOf(
  store: Store,
  units: readonly (Verdict & { runs: readonly RunSummary[] })[],
): { figure: Figure; values: PerBand[] } {
  for (const figure of Object.keys(FIGURES) as Figure[]) {
    const values = units.map(({ runs, table }) => {
      if (figure !== "s21Db" && figure !== "s11Db") return table ? figuresOfTable(table.table, figure) : {};
      const swept = sweepAmong(runs);
      return swept ? figuresOfSweep(store, swept.run, figure) : {};
    });
    if (values.some((bands) => Object.keys(bands).length > 0)) return { figure, values };
  }
  return { figure: "gainDb", values: units.map(() => ({})) };
}

/** A board's newest whole sweep. A run with at most half the states of its largest is a spot check, and not one. */
function sweepAmong(runs: readonly RunSummary[]): RunSummary | undefined {
  const ended = runs.filter(({ states, status }) => states > 0 && (status === "done" || status === "missed"));
  const most = ended.reduce((largest, { states }) => Math.max(largest, states), 0);
  return ended.find(({ states }) => 2 * states > most);
}

function scenariosOf({ table }: NonNullable<Verdict["table"]>): string {
  return [...new Set(table.entries.map(({ scenario }) => scenario))].sort().join(", ");
}

function doubtsOn(store: Store, run: number, stored: Verdict["table"]): Finding[] {
  const { entries = [], findings = [] } = stored?.table ?? {};
  const kept = entries.filter(({ keptFrom }) => keptFrom !== undefined).length;
  return [
    ...store
      .provenance(run)
      .findings.filter((found) => isOfTraces(found) || found.code === "unlike-lot")
      .map((found) => about(`Run ${run}`, found)),
    ...(stored?.verification === null ? [finding("unverified", { table: stored.id })] : []),
    ...findings.filter(isA("gains-estimated")),
    ...(kept > 0 ? [finding("entries-kept", { kept, entries: entries.length })] : []),
  ];
}

function spreadOf(band: string, values: readonly number[], leastOutlierDb: number): Omit<BandSpread, "limits"> {
  const count = values.length;
  const mean = values.reduce((sum, db) => sum + db, 0) / count;
  const squares = values.reduce((sum, db) => sum + (db - mean) ** 2, 0);
  const { median: medianDb, limit } = outlierLimit(values, leastOutlierDb / OUTLIER_DEVIATIONS);
  return {
    ...{ band, boards: count, medianDb, minDb: Math.min(...values), maxDb: Math.max(...values) },
    deviationDb: count > 1 ? Math.sqrt(squares / (count - 1)) : null,
    outlierBeyondDb: count < LEAST_BOARDS ? null : limit,
  };
}
