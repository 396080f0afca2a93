import type { StoredTable, TableSummary } from "../src/run/records.js";
import type { TableDiff } from "../src/tuning/diff.js";
import { tableOrigins, tableTitle } from "../src/tuning/stored-table.js";
import { allEntries, type LinkReport, type TableEntry } from "../src/tuning/table.js";
import { columns, localTime } from "./output.js";

type Column = [heading: string, cell: (entry: TableEntry) => string | undefined];

export function tableText(stored: StoredTable): string {
  const entries = allEntries(stored.table);
  const figure = `${stored.table.objective}Db` as const;
  const all: Column[] = [
    ["Band", ({ band }) => band],
    ["Scenario", ({ scenario }) => scenario],
    ...Object.keys(entries[0].bias).map((control): Column => [`${control} V`, ({ bias }) => bias[control].toFixed(3)]),
    ["Gain dB", ({ gainDb }) => gainDb?.toFixed(2)],
    ["Efficiency dB", ({ efficiencyDb }) => efficiencyDb?.toFixed(2)],
    ["Reflection dB", ({ reflectionDb }) => reflectionDb.toFixed(1)],
    ["Coupling dB", ({ couplingDb }) => couplingDb?.toFixed(1)],
    [`Untuned ${stored.table.objective} dB`, ({ untuned }) => untuned?.[figure]?.toFixed(2)],
    [`Measured ${stored.table.objective} dB`, ({ verified }) => verified?.[figure]?.toFixed(2)],
    ["Misses", misses],
  ];
  const shown = all.filter(([, cell]) => entries.some((entry) => cell(entry) !== undefined));
  return [
    `Lookup ${tableTitle(stored)}${stored.active ? " (active)" : ""}`,
    ...tableOrigins(stored),
    "",
    columns([shown.map(([heading]) => heading), ...entries.map((entry) => shown.map(([, cell]) => cell(entry) ?? ""))]),
  ].join("\n");
}

function misses(entry: TableEntry): string {
  const ofLink = ({ direction, meetsMatch, meetsCoupling }: Partial<LinkReport>): string[] =>
    [meetsMatch === false && "match", meetsCoupling === false && "coupling"].flatMap((limit) =>
      limit ? `${direction ?? ""} ${limit}`.trim() : [],
    );
  return [...(entry.links ?? [entry]).flatMap(ofLink), ...(entry.meetsGain === false ? ["gain"] : [])].join(", ");
}

export function listText(tables: readonly TableSummary[]): string {
  return columns([
    ["Table", "Board", "Serial", "Version", "Built", "Model", "Run", "Verified", "Active"],
    ...tables.map(({ id, board, serial, version, createdAt, model, run, verification, active }) => [
      id,
      board,
      serial ?? "",
      version,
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
    lostDb === null ? "outside the model" : (Math.round(lostDb * 100) / 100 + 0).toFixed(2),
  ]);
  const only = (id: number, keys: TableDiff["onlyInOld"]): string[] =>
    keys.length > 0
      ? [`Only in table ${id}: ${keys.map(({ band, scenario }) => `${band} ${scenario}`).join(", ")}.`]
      : [];
  return [
    rows.length > 0
      ? columns([["Band", "Scenario", ...controls.map((control) => `${control} moved V`), "Lost dB"], ...rows])
      : "The tables have no band and scenario in common.",
    ...only(diff.old, diff.onlyInOld),
    ...only(diff.new, diff.onlyInNew),
    ...(diff.worstLostDb === null
      ? []
      : [
          `On the board of table ${diff.new}, table ${diff.old} would lose up to ${Math.max(0, diff.worstLostDb).toFixed(2)} dB.`,
        ]),
  ].join("\n");
}
