import { isA, objects } from "../findings/finding.js";
import type { TableSummary } from "../records/records.js";
import type { Store, Unit } from "../records/store.js";
import { limitChecks, missedLimits } from "../tuning/limits.js";
import type { LookupTable } from "../tuning/table.js";

export interface ListedTable extends Omit<TableSummary, "id">, Pick<LookupTable, "conditions" | "units"> {
  readonly table: number;
  /** How its entries stand against the limits that were set; null if none was. "accepted" is a miss that the user accepted. */
  readonly limits: "met" | "missed" | "accepted" | null;
  /** Set where the table is good, but a lot's command failed for it, so that it may not be in the board. */
  readonly afterFailed?: true;
  /** The tag, for the table of a whole lot. */
  readonly lot?: string;
}

/** The tables of a board, or of all, newest first. */
export function listTables(store: Store, unit: Partial<Unit>): ListedTable[] {
  return store.tables(unit).map(({ id, ...summary }) => {
    const { table } = store.table(id);
    const missed = missedLimits(table);
    const met = limitChecks(table).length > 0 ? "met" : null;
    const limits = missed.length === 0 ? met : missed.some(objects) ? "missed" : "accepted";
    const { verification } = summary;
    const afterFailed = verification && store.provenance(verification.run).findings.some(isA("after-failed"));
    return {
      ...{ table: id, ...summary, conditions: table.conditions, units: table.units, limits, lot: table.lot?.tag },
      ...(afterFailed && { afterFailed }),
    };
  });
}
