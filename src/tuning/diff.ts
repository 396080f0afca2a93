import { InputError } from "../errors.js";
import type { Bias } from "../model/board.js";
import type { FittedModel } from "../model/fitted.js";
import type { Store } from "../run/store.js";
import { predictedPerformance, targetOf } from "./entry.js";
import { shareDb } from "./performance.js";
import { biasSpace } from "./space.js";
import { allEntries, type LookupTable, type Performance, type TableEntry } from "./table.js";

type EntryKey = Pick<TableEntry, "band" | "scenario">;

export interface EntryDiff extends EntryKey {
  readonly oldBias: Bias;
  readonly newBias: Bias;
  /** New minus old. */
  readonly movedVolts: Bias;
  /** The old voltages on today's board; null where today's model does not know them. */
  readonly oldToday: Performance | null;
  /** What keeping the old voltages would cost. With the antenna on, the added mismatch and coupling loss. */
  readonly lostDb: number | null;
}

/** Today's board is the new table's model with the new table's antennas. */
export interface TableDiff {
  readonly old: number;
  readonly new: number;
  readonly entries: readonly EntryDiff[];
  readonly worstLostDb: number | null;
  readonly onlyInOld: readonly EntryKey[];
  readonly onlyInNew: readonly EntryKey[];
}

/** Two benches round the same limit to different steps; so slight an overshoot is no extrapolation to speak of. */
const SLACK_VOLTS = 0.05;

/** With no `newId`, compares with the newest table of the same board and serial. */
export function diffTables(store: Store, oldId: number, newId?: number): TableDiff {
  const older = store.table(oldId);
  const newer = store.table(newId ?? store.tables({ board: older.board, serial: older.serial })[0].id);
  if (newId === undefined && newer.id === oldId) {
    throw new InputError(`Table ${oldId} is the newest of its board. Name an older one, or two tables.`);
  }
  const { model } = store.model(newer.model);
  const controls = Object.keys(older.table.entries[0].bias);
  if (older.board !== newer.board || controls.join() !== model.board.controls.join()) {
    throw new InputError(
      `Table ${older.id} is for board ${older.board} (${controls.join(", ")}) and table ${newer.id} for ` +
        `${newer.board} (${model.board.controls.join(", ")}). Compare tables of one kind of board.`,
    );
  }
  const [before, after] = [allEntries(older.table), allEntries(newer.table)];
  const entries = after.flatMap((entry) => {
    const old = counterpart(before, entry);
    return old ? [diffEntry(model, newer.table, old.bias, entry)] : [];
  });
  const losses = entries.flatMap(({ lostDb }) => lostDb ?? []);
  const onlyIn = (own: TableEntry[], other: TableEntry[]): EntryKey[] =>
    own.filter((entry) => !counterpart(other, entry)).map(({ band, scenario }) => ({ band, scenario }));
  return {
    old: older.id,
    new: newer.id,
    entries,
    worstLostDb: losses.length > 0 ? Math.max(...losses) : null,
    onlyInOld: onlyIn(before, after),
    onlyInNew: onlyIn(after, before),
  };
}

function counterpart(entries: readonly TableEntry[], { band, scenario }: EntryKey): TableEntry | undefined {
  return entries.find((entry) => entry.band === band && entry.scenario === scenario);
}

function diffEntry(model: FittedModel, table: LookupTable, oldBias: Bias, entry: TableEntry): EntryDiff {
  const { controls } = model.board;
  const { ranges, across } = biasSpace(model);
  const known = across(controls.map((control) => oldBias[control])).every(
    (volts, v) => volts >= ranges[v].minVolts - SLACK_VOLTS && volts <= ranges[v].maxVolts + SLACK_VOLTS,
  );
  const oldToday = known ? predictedPerformance(model, targetOf(table, entry), oldBias) : null;
  const moved = controls.map((control) => [control, Number((entry.bias[control] - oldBias[control]).toFixed(9))]);
  return {
    band: entry.band,
    scenario: entry.scenario,
    oldBias,
    newBias: entry.bias,
    movedVolts: Object.fromEntries(moved),
    oldToday,
    lostDb: oldToday && deliveredDb(entry) - deliveredDb(oldToday),
  };
}

function deliveredDb({ gainDb, efficiencyDb, reflectionDb }: Performance): number {
  return efficiencyDb ?? gainDb ?? shareDb(1 - 10 ** (reflectionDb / 10));
}
