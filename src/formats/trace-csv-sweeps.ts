import { frequencyUnit, parseHeading } from "./headings.js";
import type { CsvHeader } from "./trace-csv-header.js";

export interface CsvTable {
  readonly header: CsvHeader;
  readonly values: Float64Array;
  readonly lines: readonly number[];
}

/**
 * Simulators and scripts put swept variables in columns before the frequency, as in `Vb [V], Freq [GHz], …`.
 * Gives a table for each combination of their values, or none where the file is a single sweep.
 */
export function sweepsIn({ header, values, lines }: CsvTable): (CsvTable & { variables: Record<string, number> })[] {
  const { titles } = header;
  const width = titles.length;
  const frequencyAt = titles.findIndex((title) => frequencyUnit(title) !== undefined);
  const rows = Array.from({ length: values.length / width }, (_, row) => row);
  const cell = (row: number, at: number): number => values[row * width + at];
  // A row's number or time differs from the first row to the second; a swept variable does not.
  const swept = [...titles.keys()].filter(
    (at) =>
      at < frequencyAt &&
      !parseHeading(titles[at]) &&
      cell(0, at) === cell(1, at) &&
      rows.every((row) => Number.isFinite(cell(row, at))),
  );
  const starts = rows.filter((row) => row === 0 || swept.some((at) => cell(row, at) !== cell(row - 1, at)));
  if (starts.length < 2 || starts.some((row) => cell(row, frequencyAt) !== cell(0, frequencyAt))) return [];
  return starts.map((start, index) => {
    const end = starts[index + 1] ?? rows.length;
    const variables = Object.fromEntries(swept.map((at) => variableOf(titles[at], cell(start, at))));
    return { header, values: values.subarray(start * width, end * width), lines: lines.slice(start, end), variables };
  });
}

/** Voltages lose their unit and are in volts; any other title stays as it is. */
function variableOf(title: string, value: number): [string, number] {
  const [, name = title, unit] = /^(.{1,80}?)\s?[[(](m?V|)[\])]$/.exec(title) ?? [];
  return [name, unit === "mV" ? value / 1000 : value];
}
