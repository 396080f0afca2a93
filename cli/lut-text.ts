import { lotLines, lotRows } from "../src/analysis/lot-text.js";
import { tableOrigins, tableTitle } from "../src/analysis/stored-table.js";
import type { TableDiff } from "../src/analysis/table-diff.js";
import type { ListedTable } from "../src/analysis/table-list.js";
import { tableRows } from "../src/analysis/table-rows.js";
import { describeConditions } from "../src/base/conditions.js";
import { firstFew } from "../src/base/counted.js";
import type { Board } from "../src/board/board.js";
import type { AdaptiveSet } from "../src/records/adaptive.js";
import type { StoredTable } from "../src/records/records.js";
import { describeSets } from "../src/tuning/condition-sets.js";
import { oneTableOf } from "../src/tuning/one-table.js";
import { entryName } from "../src/tuning/table.js";
import { withoutEmpty } from "./optional-columns.js";
import { columns, localTime } from "./output.js";

export function tableText(stored: StoredTable, board: Board): string {
  const { table } = stored;
  const title = `Lookup ${tableTitle(stored)}${stored.active ? " (active)" : ""}`;
  return [
    [title, ...tableOrigins(stored)].join("\n"),
    columns(tableRows(stored, board)),
    oneTableOf(table)?.sentence,
    table.adaptive && columns(adaptiveRows(table.adaptive)),
    table.lot && columns(lotRows(table.lot)),
    table.lot && lotLines(table.lot).join("\n"),
  ]
    .filter(Boolean)
    .join("\n\n");
}

function adaptiveRows(sets: readonly AdaptiveSet[]): (string | number)[][] {
  return [
    ["Adaptive in", "States", "For loads within", "Mean gain dB", "With one state dB"],
    ...sets
      .filter(({ conditions }) => !conditions)
      .map(({ band, entries, around, meanGainDb, fixedGainDb }) => [
        band,
        entries.length,
        around === undefined ? "|Γ| = 0.8" : `${around} of the antennas`,
        meanGainDb.toFixed(2),
        fixedGainDb.toFixed(2),
      ]),
  ];
}

const LIMITS_IN_WORDS = { met: "met", missed: "MISSED", accepted: "missed, accepted" };

export function listText(tables: readonly ListedTable[]): string {
  const rows = tables.map(({ verification, limits, lot, ...listed }) => [
    listed.table,
    listed.board,
    lot === undefined ? (listed.serial ?? "") : `(lot ${lot})`,
    localTime(listed.createdAt),
    listed.model,
    listed.run,
    listed.conditions ? describeSets(listed) : "",
    verification
      ? `${verification.passed ? "passed" : "FAILED"} in run ${verification.run}${listed.afterFailed ? ", but --after FAILED" : ""}`
      : "no",
    limits ? LIMITS_IN_WORDS[limits] : "",
    listed.active ? "yes" : "",
  ]);
  const headings = ["Table", "Board", "Serial", "Built", "Model", "Run", "Conditions", "Verified", "Limits", "Active"];
  return columns(withoutEmpty([headings, ...rows], ["Conditions", "Limits"]));
}

const MOST_NAMED = 12;

export function diffText(diff: TableDiff): string {
  const controls = Object.keys(diff.entries[0]?.movedVolts ?? {});
  const hasConditions = diff.entries.some(({ conditions }) => conditions);
  const rows = diff.entries.map(({ band, scenario, conditions, movedVolts, lostDb }) => [
    band,
    scenario,
    describeConditions(conditions, diff.units) || (hasConditions ? "all" : ""),
    ...controls.map((control) => `${movedVolts[control] > 0 ? "+" : ""}${movedVolts[control].toFixed(3)}`),
    lostDb === null ? "unknown" : (Math.round(lostDb * 100) / 100 + 0).toFixed(2),
  ]);
  const headings = ["Band", "Scenario", "Conditions", ...controls.map((control) => `${control} moved`), "Lost dB"];
  const namesOf = (keys: TableDiff["onlyInOld"]): string[] => keys.map((key) => entryName(key, diff.units));
  const only = (id: number, keys: TableDiff["onlyInOld"]): string[] =>
    keys.length > 0 ? [`Only in table ${id}: ${firstFew(namesOf(keys), MOST_NAMED)}.`] : [];
  return [
    rows.length > 0
      ? columns(withoutEmpty([headings, ...rows], ["Conditions"]))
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
