import { isOfTraces } from "../findings/finding.js";
import { type Cell, controlTitle, csvRow } from "../formats/csv/rows.js";
import type { StoredTable } from "../records/records.js";
import { parameterName } from "../rf/network.js";
import type { AdaptiveSet } from "../tuning/adaptive-pick.js";
import { allEntries, type Performance, type TableEntry } from "../tuning/table.js";

type NamedCell = [name: string, value: Cell];

/** A row's cells whose titles the user chose, and the others. */
interface Row extends Pick<TableEntry, "band" | "scenario" | "conditions" | "bias" | "codes"> {
  readonly figures: readonly NamedCell[];
  readonly origin: readonly NamedCell[];
}

/**
 * One row per entry, and then per adaptive entry. Each names the table's origin, so that it survives sorting and merging
 * in a spreadsheet.
 */
export function tableCsv(stored: StoredTable, correction?: string): string {
  const { table } = stored;
  const doubts = table.findings.filter((found) => found.effect === "stops" || isOfTraces(found));
  const findings = [...new Set(doubts.map(({ code }) => code))].join(" ");
  const stamp: NamedCell[] = Object.entries({ findings, correction }).filter(([, text]) => text);
  const all = [
    ...allEntries(table).map((entry) => entryRow(stored, entry)),
    ...(table.adaptive ?? []).flatMap((set) => adaptiveRows(stored, set)),
  ];
  const fixed = all.flatMap((row) => [...codeCells(row), ...row.figures, ...row.origin].map(([name]) => name));
  const taken = new Set([...fixed, "band", "scenario", "findings", "correction"].map((name) => name.toLowerCase()));
  const isTaken = (title: string): boolean => taken.has(title.toLowerCase());
  const conditions = [...new Set(all.flatMap((row) => Object.keys(row.conditions ?? {})))];
  const cellsOf = (row: Row): NamedCell[] => [
    ["band", row.band],
    ["scenario", row.scenario],
    ...conditions.map((name): NamedCell => [isTaken(name) ? `condition:${name}` : name, row.conditions?.[name]]),
    ...Object.entries(row.bias).map(([control, value]): NamedCell => [controlTitle(control, isTaken), value]),
    ...codeCells(row),
    ...row.figures,
  ];
  const rows = all.map((row) => new Map([...cellsOf(row), ...row.origin, ...stamp]));
  // An uplink's entry lacks the downlink's columns, so the first row alone does not give their order.
  const names = [...new Set([...all.flatMap(cellsOf), ...rows[0]].map(([name]) => name))];
  return [names, ...rows.map((row) => names.map((name) => row.get(name)))].map(csvRow).join("");
}

function codeCells({ codes }: Row): NamedCell[] {
  return Object.entries(codes ?? {}).map(([control, code]) => [`${control}_code`, code]);
}

function entryRow(stored: StoredTable, entry: TableEntry): Row {
  const { band, scenario, conditions, bias, codes, untuned, verified, links = [], keptFrom, jumpsFrom, ...own } = entry;
  const figures: NamedCell[] = [
    ...figureCells("", own),
    ...figureCells("untuned", untuned),
    ...figureCells("verified", verified),
    ...links.flatMap(({ direction, startHz, stopHz, ...ofLink }) =>
      // A time-duplex band uses its one range in both directions.
      (direction ? [direction] : ["UL", "DL"]).flatMap((link) => figureCells(link.toLowerCase(), ofLink)),
    ),
    ...Object.entries({ keptFrom, jumps: jumpsFrom && true }).filter(([, value]) => value),
  ];
  return { band, scenario, conditions, bias, codes, figures, origin: originCells(stored, scenario) };
}

/** They have their S-parameters at the detector's frequency. */
function adaptiveRows(stored: StoredTable, set: AdaptiveSet): Row[] {
  const { band, conditions, detectorHz, frequencies, keptFrom } = set;
  const first = 8 * frequencies.indexOf(detectorHz);
  return set.entries.map(({ bias, codes, s }, at) => {
    const parts = s
      .slice(first, first + 8)
      .map(
        (value, part): NamedCell => [`${parameterName(part >> 2, (part >> 1) % 2)}_${part % 2 ? "im" : "re"}`, value],
      );
    const named = Object.entries({ adaptiveEntry: at + 1, detectorHz, ...(keptFrom && { keptFrom }) });
    return { band, scenario: "", conditions, bias, codes, figures: [...named, ...parts], origin: originCells(stored) };
  });
}

/** ("untuned", { gainDb }) gives the cell untunedGainDb. */
function figureCells(prefix: string, figures: Partial<Performance> | null): NamedCell[] {
  return Object.entries(figures ?? {}).map(([key, value]) => [
    prefix === "" ? key : prefix + key[0].toUpperCase() + key.slice(1),
    typeof value === "number" ? Number(value.toFixed(3)) : value,
  ]);
}

function originCells(stored: StoredTable, forScenario?: string): NamedCell[] {
  const { id, version, board, serial, model, run, verification, table } = stored;
  const scenario = table.scenarios.find(({ name }) => name === forScenario);
  return [
    ["antennaFile", scenario?.file ?? table.scenarios.map(({ file }) => file).join(" | ")],
    ...Object.entries({ board, serial, table: id, version, model, run }),
    ["verificationRun", verification?.run],
    ["verificationPassed", verification?.passed],
  ];
}
