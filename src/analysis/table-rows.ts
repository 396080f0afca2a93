import { counted } from "../base/counted.js";
import type { Board } from "../board/board.js";
import { isCode } from "../board/controls.js";
import type { StoredTable } from "../records/records.js";
import { allEntries, type LinkReport, type TableEntry } from "../tuning/table.js";

type Column = [heading: string, cell: (entry: TableEntry) => string | undefined];

const DAY_MS = 86_400_000;

/** A table's entries as text, with the headings first. Columns that no entry fills are left out. `board` tells codes from volts. */
export function tableRows({ table, createdAt }: StoredTable, board?: Board): string[][] {
  const entries = allEntries(table);
  const { objective } = table;
  const figure = `${objective}Db` as const;
  const figureColumn = (heading: string, figure: typeof objective, digits: number): Column => [
    heading,
    (entry) => {
      const value = entry[`${figure}Db`]?.toFixed(digits);
      const bar = figure === objective && entry.errorDb !== undefined ? ` ±${entry.errorDb.toFixed(2)}` : "";
      return value && `${value}${bar}${figure === "gain" && entry.gainEstimated ? " (estimate)" : ""}`;
    },
  ];
  const all: Column[] = [
    ["Band", ({ band }) => band],
    ["Scenario", ({ scenario }) => scenario],
    ...Object.keys(table.conditions?.[0] ?? {}).map(
      (name): Column => [
        `${name} ${table.units?.[name] ?? ""}`.trim(),
        (entry) => String(entry.conditions?.[name] ?? "all"),
      ],
    ),
    ...Object.keys(entries[0].bias).map((control): Column => {
      if (board && isCode(board, control)) return [control, ({ bias }) => String(bias[control])];
      return [`${control} V`, ({ bias }) => bias[control].toFixed(3)];
    }),
    figureColumn("Gain dB", "gain", 2),
    figureColumn("Efficiency dB", "efficiency", 2),
    figureColumn("Reflection dB", "reflection", 1),
    ["Coupling dB", ({ couplingDb }) => couplingDb?.toFixed(1)],
    [`Untuned ${objective} dB`, ({ untuned }) => untuned?.[figure]?.toFixed(2)],
    ["Total efficiency dB", ({ totalEfficiencyDb }) => totalEfficiencyDb?.toFixed(2)],
    ["Untuned total dB", ({ untuned }) => untuned?.totalEfficiencyDb?.toFixed(2)],
    [`Measured ${objective} dB`, ({ verified }) => verified?.[figure]?.toFixed(2)],
    ["Costs dB", ({ costDb }) => costDb?.toFixed(2)],
    ["Jumps from", ({ jumpsFrom }) => jumpsFrom?.map((set) => Object.values(set).join(", ")).join("; ")],
    ["May lose dB", ({ atStakeDb }) => atStakeDb?.toFixed(2)],
    ["Kept from", ({ keptFrom }) => keptFrom && ageOf(keptFrom, createdAt)],
    ["Misses", misses],
  ];
  const shown = all.filter(([, cell]) => entries.some((entry) => cell(entry) !== undefined));
  return [shown.map(([heading]) => heading), ...entries.map((entry) => shown.map(([, cell]) => cell(entry) ?? ""))];
}

/** "2026-03-01 (12 days older)" */
function ageOf(keptFrom: string, createdAt: string): string {
  const days = Math.floor((Date.parse(createdAt) - Date.parse(keptFrom)) / DAY_MS);
  return `${keptFrom.slice(0, 10)} (${days < 1 ? "same day" : `${counted(days, "day")} older`})`;
}

function misses(entry: TableEntry): string {
  const ofLink = ({ direction, meetsMatch, meetsCoupling }: Partial<LinkReport>): string[] =>
    [meetsMatch === false && "match", meetsCoupling === false && "coupling"].flatMap((limit) =>
      limit ? `${direction ?? ""} ${limit}`.trim() : [],
    );
  return [...(entry.links ?? [entry]).flatMap(ofLink), ...(entry.meetsGain === false ? ["gain"] : [])].join(", ");
}
