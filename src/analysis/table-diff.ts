import type { Units } from "../base/conditions.js";
import { InputError } from "../findings/errors.js";
import type { Store } from "../records/store.js";
import { modelsFor, targetOf } from "../tuning/entry.js";
import { diffEntry, type EntryDiff, worstDiff } from "../tuning/entry-diff.js";
import { estimateGain } from "../tuning/gain-estimate.js";
import { allEntries, type EntryKey, fixedEntries, sameEntry, type TableEntry } from "../tuning/table.js";
import { modelsOf } from "./table-models.js";
import { earlierTwoPort } from "./two-port-model.js";

export type { EntryDiff };

/** Two tables compared on "today's board", which is the new table's models with its antennas. */
export interface TableDiff {
  readonly old: number;
  readonly new: number;
  readonly units?: Units;
  readonly entries: readonly EntryDiff[];
  readonly worstLostDb: number | null;
  readonly onlyInOld: readonly EntryKey[];
  readonly onlyInNew: readonly EntryKey[];
}

/**
 * With no `newId`, compares with the newest table of the same board and serial. Where the old table has no entry for a
 * new one's conditions, the one that it has for any conditions stands in.
 */
export function diffTables(store: Store, oldId: number, newId?: number): TableDiff {
  const older = store.table(oldId);
  const isAlike = ({ id }: { id: number }): boolean => store.table(id).table.lot?.tag === older.table.lot?.tag;
  const newer = store.table(
    newId ?? store.tables({ board: older.board, serial: older.serial }).find(isAlike)?.id ?? oldId,
  );
  if (newId === undefined && newer.id === oldId) {
    throw new InputError(`Table ${oldId} is the newest of its board. Name an older one, or two tables.`);
  }
  const models = modelsOf(store, newer).map((stored) => stored.model);
  const [model] = models;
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
  const estimates = models.map((each) =>
    estimated.length > 0
      ? estimateGain(each, estimated, { earlier: earlierTwoPort(store, newer, each.conditions) })
      : undefined,
  );
  const fixed = fixedEntries(older.table);
  const counterpart = (entry: TableEntry): TableEntry | undefined =>
    before.find((old) => sameEntry(old, entry)) ??
    fixed.find((old) => sameEntry(old, { ...entry, conditions: old.conditions }));
  const entries = after.flatMap((entry) => {
    const old = counterpart(entry);
    if (!old) return [];
    const onEach = modelsFor(entry, models).map((each) =>
      diffEntry(each, targetOf(newer.table, entry, estimates[models.indexOf(each)]), old.bias, entry),
    );
    return onEach.length > 0 ? worstDiff(onEach) : [];
  });
  const losses = entries.flatMap(({ lostDb }) => lostDb ?? []);
  const keyOf = ({ band, scenario, conditions }: TableEntry): EntryKey => ({ band, scenario, conditions });
  const compared = new Set(after.map(counterpart));
  return {
    old: older.id,
    new: newer.id,
    ...((older.table.units ?? newer.table.units) && { units: { ...older.table.units, ...newer.table.units } }),
    entries,
    worstLostDb: losses.length > 0 ? Math.max(...losses) : null,
    onlyInOld: before.filter((old) => !compared.has(old)).map(keyOf),
    onlyInNew: after.filter((entry) => !counterpart(entry)).map(keyOf),
  };
}
