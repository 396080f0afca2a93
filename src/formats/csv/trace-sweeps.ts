import { groupBy } from "../../base/group-by.js";
import { parseQuantity } from "../../base/units.js";
import { isPlainCodeName, isVoltageName } from "../../base/voltage-name.js";
import { frequencyUnit, parseHeading } from "../columns/headings.js";
import { statesValue } from "../text/blocks.js";
import { prefixedCode, refuseBareHex } from "../text/codes.js";
import { measureOf } from "../text/measures.js";
import { refuse, type Source } from "../text/source.js";
import { quoted } from "../text/text.js";
import { splitCells } from "./rows.js";
import type { CsvHeader } from "./trace-header.js";

export interface CsvTable {
  readonly header: CsvHeader;
  readonly values: Float64Array;
  readonly lines: readonly number[];
}

type Variable = readonly [name: string, value: number | string];

/** The cells that are no numbers, by their place in a table's values. */
type Words = ReadonlyMap<number, string>;

/** One state of a table that holds several, with the columns' values or the text that sets it apart. */
type Sweep = CsvTable & { readonly stated?: readonly Variable[]; readonly caption?: string };

/** A table for each state, where the states stand side by side or below each other. Else none. */
export function sweepsIn(source: Source, table: CsvTable, words: Words): Sweep[] {
  const beside = sideBySide(table);
  return beside.length > 1 ? beside : belowEachOther(source, table, words);
}

/** The same parameters again and again, with the state in each title, as in `re(S(1,1)) - Vb='2V'`, or above them. */
function sideBySide({ header, values, lines }: CsvTable): Sweep[] {
  const { titles, above = "", separator } = header;
  const captions = splitCells(above, separator);
  const captionOf = (at: number): string => {
    const inTitle = /(?<=[\s_,@([])(?:[a-z]\w* ?=.*|[+-]?[\d.]+ ?m?V\b)/i.exec(titles[at])?.[0];
    // A merged cell leaves its text only in its first column.
    return inTitle ?? captions.slice(0, at + 1).findLast(Boolean) ?? "";
  };
  const states = groupBy(
    [...titles.keys()].filter((at) => parseHeading(titles[at])),
    captionOf,
  );
  if (![...states.keys()].every(statesValue)) return [];
  return Array.from(states, ([caption, places]) => {
    const kept = titles.map((title, at) => (places.includes(at) || !parseHeading(title) ? title : ""));
    return { header: { ...header, titles: kept }, values, lines, caption };
  });
}

/** Simulators and scripts give swept variables columns of their own, as in `Vb [V], Freq [GHz], …`. */
function belowEachOther(source: Source, { header, values, lines }: CsvTable, words: Words): Sweep[] {
  const { titles } = header;
  const width = titles.length;
  const frequencyAt = titles.findIndex((title) => frequencyUnit(title) !== undefined);
  const rows = Array.from({ length: values.length / width }, (_, row) => row);
  const cell = (row: number, at: number): number | string => words.get(row * width + at) ?? values[row * width + at];
  const isControl = (at: number): boolean =>
    /^N\d$|[[(]m?V[\])]$/.test(titles[at]) || (isVoltageName(titles[at]) && !/swr/i.test(titles[at]));
  const isMeasure = (at: number): boolean => measureOf(titles[at], cell(0, at)) !== undefined;
  const isStart = (row: number): boolean => cell(row, frequencyAt) === cell(0, frequencyAt);
  // With one frequency, a state that is measured twice cannot be told from a row that is written twice.
  const restarts = rows.filter((row) => isStart(row) && !isStart(row - 1));
  const others = [...titles.keys()].filter(
    (at) => frequencyUnit(titles[at]) === undefined && !parseHeading(titles[at]),
  );
  // Without its column, the states that a control tells apart would pass for repeats.
  for (const at of restarts.length > 1 ? others.filter(isControl) : []) {
    const isNumber = (row: number): boolean => Number.isFinite(variableOf(titles[at], cell(row, at))[1]);
    const bad = rows.find((row) => !isNumber(row));
    if (bad === undefined || !rows.some(isNumber)) continue;
    const text = words.get(bad * width + at) ?? "";
    if (isPlainCodeName(titles[at])) refuseBareHex(source, lines[bad], titles[at], text);
    refuse(source, lines[bad], `${quoted(text)} under ${quoted(titles[at])} is not a number.`);
  }
  const isWords = (at: number): boolean => !isControl(at) && rows.every((row) => words.has(row * width + at));
  // A row's number or time changes from row to row; a swept variable changes only where the frequencies start again.
  const isSwept = (at: number): boolean => {
    const holds = cell(0, at) === cell(1, at);
    if (isControl(at)) return holds || isStart(1);
    const changes = rows.filter((row) => row > 0 && cell(row, at) !== cell(row - 1, at));
    // A word may be mistyped here and there.
    const strays = changes.filter((row) => !isStart(row)).length;
    const isSteady = isWords(at) ? strays < restarts.length : holds && strays === 0;
    return isSteady && (at < frequencyAt || changes.length > 0 || isMeasure(at));
  };
  const swept = others.filter(
    (at) => isSwept(at) && rows.every((row) => words.has(row * width + at) || Number.isFinite(cell(row, at))),
  );
  const inWords = swept.filter(isWords);
  const changes = rows.filter(
    (row) =>
      row === 0 || swept.some((at) => cell(row, at) !== cell(row - 1, at) && (isStart(row) || !inWords.includes(at))),
  );
  if (changes.length < 2 && !swept.some((at) => isControl(at) || isMeasure(at))) return [];
  if (!changes.every(isStart)) return [];
  const starts = [...new Set([...changes, ...restarts])].sort((a, b) => a - b);
  return starts.map((start, index) => {
    const end = starts[index + 1] ?? rows.length;
    const stated = swept.map((at) => variableOf(titles[at], cell(start, at)));
    return { header, values: values.subarray(start * width, end * width), lines: lines.slice(start, end), stated };
  });
}

/** Voltages lose their unit and are in volts; any other title stays as it is. */
function variableOf(title: string, value: number | string): Variable {
  const [, name = title, unit] = /^(.{1,80}?)\s?[[(](m?V|)[\])]$/.exec(title) ?? [];
  if (typeof value === "string")
    return [name, prefixedCode(value) ?? (/V$/.test(value) ? parseQuantity(value, "V") : undefined) ?? value];
  return [name, unit === "mV" ? value / 1000 : value];
}
