import { tableOrigins, tableTitle } from "../src/analysis/stored-table.js";
import type { TableDiff } from "../src/analysis/table-diff.js";
import { tableRows } from "../src/analysis/table-rows.js";
import type { Board } from "../src/board/board.js";
import type { StoredTable, TableSummary } from "../src/records/records.js";
import { columns, localTime } from "./output.js";

export function tableText(stored: StoredTable, board: Board): string {
  const title = `Lookup ${tableTitle(stored)}${stored.active ? " (active)" : ""}`;
  return [title, ...tableOrigins(stored), "", columns(tableRows(stored, board))].join("\n");
}

export function listText(tables: readonly TableSummary[]): string {
  return columns([
    ["Table", "Board", "Serial", "Built", "Model", "Run", "Verified", "Active"],
    ...tables.map(({ id, board, serial, createdAt, model, run, verification, active }) => [
      id,
      board,
      serial ?? "",
      localTime(createdAt),
      model,
      run,
      verification ? `${verification.passed ? "passed" : "FAILED"} in run ${verification.run}` : "no",
      active ? "yes" : "",
    ]),
  ]);
}

export function diffText(diff: TableDiff): string {
  const controls = Object.keys(diff.entries[0]?.movedVolts ?? {});
  const rows = diff.entries.map(({ band, scenario, movedVolts, lostDb }) => [
    band,
    scenario,
    ...controls.map((control) => `${movedVolts[control] > 0 ? "+" : ""}${movedVolts[control].toFixed(3)}`),
    lostDb === null ? "unknown" : (Math.round(lostDb * 100) / 100 + 0).toFixed(2),
  ]);
  const only = (id: number, keys: TableDiff["onlyInOld"]): string[] =>
    keys.length > 0
      ? [`Only in table ${id}: ${keys.map(({ band, scenario }) => `${band} ${scenario}`).join(", ")}.`]
      : [];
  return [
    rows.length > 0
      ? columns([["Band", "Scenario", ...controls.map((control) => `${control} moved`), "Lost dB"], ...rows])
      : "The tables have no band and scenario in common.",
    ...only(diff.old, diff.onlyInOld),
    ...only(diff.new, diff.onlyInNew),
    ...(diff.worstLostDb === null
      ? []
      : [
          `On the board of table ${diff.new}, table ${diff.old} would lose ${diff.worstLostDb < 0.005 ? "nothing" : `up to ${diff.worstLostDb.toFixed(2)} dB`}.`,
        ]),
  ].join("\n");
}
