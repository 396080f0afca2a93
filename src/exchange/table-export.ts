import { tableDocument } from "../analysis/stored-table.js";
import { InputError } from "../findings/errors.js";
import { distinct, isOfTraces } from "../findings/finding.js";
import { type Cell, controlTitle, csvRow } from "../formats/csv/rows.js";
import type { Run, StoredTable } from "../records/records.js";
import { allEntries, type Performance, type TableEntry } from "../tuning/table.js";
import { cHeader } from "./c-header.js";
import { carriedBy, correctionInWords } from "./carried.js";

export const TABLE_FORMATS = ["csv", "json", "c"] as const;
export type TableFormat = (typeof TABLE_FORMATS)[number];

/**
 * The text of a table's file. `prefix` starts every name in a C header. The `run` that the table's model was fitted to
 * tells codes from volts, how the traces were corrected, and what was found about them.
 */
export function exportTable(given: StoredTable, format: TableFormat, prefix = "tuner", run?: Run): string {
  const { findings } = given.table;
  const ofRun = (run ? carriedBy(run) : []).filter(({ code }) => !findings.some((found) => found.code === code));
  const stored = { ...given, table: { ...given.table, findings: distinct([...ofRun, ...findings]) } };
  const correction = run && correctionInWords(run);
  if (format === "json") return `${JSON.stringify({ ...tableDocument(stored), correction }, null, 2)}\n`;
  if (format === "csv") return tableCsv(stored, correction);
  if (!/^[a-z][a-z0-9_]*$/i.test(prefix)) {
    throw new InputError(`The prefix "${prefix}" is no C name: start with a letter, and use letters, digits and _.`);
  }
  return cHeader(stored, prefix, run?.board);
}

/** One row per entry. Each names the table's origin, so that it survives sorting and merging in a spreadsheet. */
function tableCsv(stored: StoredTable, correction?: string): string {
  const entries = allEntries(stored.table);
  const doubts = stored.table.findings.filter((found) => found.effect === "stops" || isOfTraces(found));
  const findings = [...new Set(doubts.map(({ code }) => code))].join(" ");
  const stamp: NamedCell[] = Object.entries({ findings, correction }).filter(([, text]) => text);
  const fixed = entries.flatMap((entry) => [...entryCells(entry, () => ""), ...originCells(stored, entry)]);
  const taken = new Set([...fixed.map(([name]) => name.toLowerCase()), "findings", "correction"]);
  const cellsOf = (entry: TableEntry): NamedCell[] =>
    entryCells(entry, (control) => controlTitle(control, (title) => taken.has(title.toLowerCase())));
  const rows = entries.map((entry) => [...cellsOf(entry), ...originCells(stored, entry), ...stamp]);
  // An uplink's entry lacks the downlink's columns, so the first row alone does not give their order.
  const names = [...new Set([...entries.flatMap(cellsOf), ...rows[0]].map(([name]) => name))];
  const inOrder = (row: NamedCell[]): Cell[] => names.map((name) => row.find(([title]) => title === name)?.[1]);
  return [names, ...rows.map(inOrder)].map(csvRow).join("");
}

type NamedCell = [name: string, value: Cell];

function entryCells(entry: TableEntry, titleOf: (control: string) => string): NamedCell[] {
  const links = (entry.links ?? []).flatMap(({ direction, startHz, stopHz, ...figures }) =>
    // A time-duplex band uses its one range in both directions.
    (direction ? [direction] : ["UL", "DL"]).flatMap((link) => figureCells(link.toLowerCase(), figures)),
  );
  const { band, scenario, bias, codes, untuned, verified, links: _, keptFrom, ...figures } = entry;
  return [
    ["band", band],
    ["scenario", scenario],
    ...Object.entries(bias).map(([control, value]): NamedCell => [titleOf(control), value]),
    ...Object.entries(codes ?? {}).map(([control, code]): NamedCell => [`${control}_code`, code]),
    ...figureCells("", figures),
    ...figureCells("untuned", untuned),
    ...figureCells("verified", verified),
    ...links,
    ...(keptFrom ? [["keptFrom", keptFrom] as NamedCell] : []),
  ];
}

/** ("untuned", { gainDb }) gives the cell untunedGainDb. */
function figureCells(prefix: string, figures: Partial<Performance> | null): NamedCell[] {
  return Object.entries(figures ?? {}).map(([key, value]) => [
    prefix === "" ? key : prefix + key[0].toUpperCase() + key.slice(1),
    typeof value === "number" ? Number(value.toFixed(3)) : value,
  ]);
}

function originCells(stored: StoredTable, entry: TableEntry): NamedCell[] {
  const { id, version, board, serial, model, run, verification, table } = stored;
  const scenario = table.scenarios.find(({ name }) => name === entry.scenario);
  return [
    ["antennaFile", scenario?.file ?? table.scenarios.map(({ file }) => file).join(" | ")],
    ...Object.entries({ board, serial, table: id, version, model, run }),
    ["verificationRun", verification?.run],
    ["verificationPassed", verification?.passed],
  ];
}
