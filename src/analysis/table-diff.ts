import { InputError } from "../findings/errors.js";
import type { Store } from "../records/store.js";
import { targetOf } from "../tuning/entry.js";
import { diffEntry, type EntryDiff } from "../tuning/entry-diff.js";
import { estimateGain } from "../tuning/gain-estimate.js";
import { allEntries, type TableEntry } from "../tuning/table.js";
import { earlierTwoPort } from "./two-port-model.js";

export type { EntryDiff };

type EntryKey = Pick<TableEntry, "band" | "scenario">;

/** Two tables compared on "today's board", which is the new table's model with the new table's antennas. */
export interface TableDiff {
  readonly old: number;
  readonly new: number;
  readonly entries: readonly EntryDiff[];
  readonly worstLostDb: number | null;
  readonly onlyInOld: readonly EntryKey[];
  readonly onlyInNew: readonly EntryKey[];
}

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
  const estimated = newer.table.bands.filter(({ name }) =>
    after.some(({ band, gainEstimated, keptFrom }) => band === name && gainEstimated && !keptFrom),
  );
  const estimate =
    estimated.length > 0 ? estimateGain(model, estimated, { earlier: earlierTwoPort(store, newer) }) : undefined;
  const entries = after.flatMap((entry) => {
    const old = counterpart(before, entry);
    return old ? [diffEntry(model, targetOf(newer.table, entry, estimate), old.bias, entry)] : [];
  });
  const losses = entries.flatMap(({ lostDb }) => lostDb ?? []);
  const onlyIn = (entries: TableEntry[], other: TableEntry[]): EntryKey[] =>
    entries.filter((entry) => !counterpart(other, entry)).map(({ band, scenario }) => ({ band, scenario }));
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
