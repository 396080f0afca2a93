import { blankNetwork } from "../../rf/network.js";
import { parseElement } from "../columns/elements.js";
import { parseDecimal } from "../text/decimal.js";
import { type Records, recordComments, unitsIn } from "../text/records.js";
import { checkLimit, checkStateCount, type Reading, refuse, type Source } from "../text/source.js";
import { isRemark, plainCharacters, quoted } from "../text/text.js";
import { CONTROL_PREFIX, keyOf, separatorOf, splitCells, type TextRow, textRows, unguarded } from "./rows.js";
import { isFixedTitle } from "./tidy-write.js";

export function isTidyHeader(text: string): boolean {
  if (!/frequency[_ ]hz/i.test(text)) return false;
  const titles = splitCells(text, separatorOf(text)).map(keyOf);
  return ["state", "frequency_hz", "parameter", "re", "im"].every((title) => titles.includes(title));
}

interface Header {
  readonly text: string;
  readonly separator: string;
  readonly titles: readonly string[];
  readonly places: ReadonlyMap<string, number>;
}

/** One row's cells, by their title's key or their place. */
interface Cells {
  readonly line: number;
  text(column: string | number): string;
  number(column: string | number): number;
}

interface Gathered extends Pick<Reading, "label"> {
  /** Its first row. */
  readonly cells: Cells;
  /** The cells under "findings" and "record". */
  readonly codes: string;
  record: string;
  readonly state: string;
  readonly line: number;
  readonly z0: readonly number[];
  /** By frequency: one point's matrix. */
  readonly points: Map<number, Float64Array>;
}

/** The last two list the names of such columns. */
type CsvRecords = Records & { readonly conditions?: unknown; readonly readings?: unknown };

export function* readTidyCsv(source: Source): Generator<Reading> {
  let header: Header | undefined;
  let current: Gathered | undefined;
  const seen = new Set<string>();
  // A state ends where the next row starts with another number.
  checkStateCount(source, /^(\d{1,9})\b.*\r?\n(?!\1\b)/gm);
  for (const row of textRows(source)) {
    if (!header && isTidyHeader(row.text)) {
      const separator = separatorOf(row.text);
      const titles = splitCells(row.text, separator).map(unguarded);
      // Release 0.2 wrote a control's name as it was, between the first column and the other fixed ones.
      const places = new Map(titles.map((title, at) => [keyOf(title), at])).set(
        "state",
        titles.map(keyOf).indexOf("state"),
      );
      header = { separator, titles, places, text: row.text };
    }
    if (!header || row.text === header.text || isRemark(row.text)) continue;
    const cells = cellsOf(source, row, header);
    const state = cells.text("state");
    if (current?.state !== state) {
      if (current) yield finished(source, current, header);
      current = startState(source, cells, header);
      if (seen.has(state)) refuse(source, row.line, `the rows of state ${state} are not together. Sort it by state.`);
      checkLimit(source, row.line, "states", seen.add(state).size);
    }
    current.record ||= cells.text("record");
    addValue(source, current, cells);
  }
  if (!current || !header) refuse(source, null, "it holds no rows of data.");
  yield finished(source, current, header);
}

function cellsOf(source: Source, { line, text: row }: TextRow, { titles, separator, places }: Header): Cells {
  const cells = splitCells(row, separator);
  if (cells.length > titles.length || row.split(separator).length < titles.length) {
    const cause = cells.length < titles.length ? "it is cut short" : "it has surplus columns";
    refuse(source, line, `the row has ${cells.length} cells under ${titles.length} titles: ${cause}.`);
  }
  const text: Cells["text"] = (column) => cells[typeof column === "number" ? column : (places.get(column) ?? -1)] ?? "";
  const number: Cells["number"] = (column) => {
    const value = parseDecimal(text(column)) ?? parseDecimal(plainCharacters(text(column)).trim());
    if (value !== undefined && Number.isFinite(value)) return value;
    const title = typeof column === "number" ? titles[column] : column;
    return refuse(source, line, `${quoted(text(column))} under ${quoted(title)} is not a number.`);
  };
  return { line, text, number };
}

function startState(source: Source, cells: Cells, { places }: Header): Gathered {
  const { line, text, number } = cells;
  const z0: number[] = [];
  while (places.has(`z0_${z0.length + 1}`)) checkLimit(source, line, "ports", z0.push(number(`z0_${z0.length + 1}`)));
  if (z0.length === 0 || z0.some((ohms) => ohms <= 0))
    refuse(source, line, "it needs z0_1, z0_2, … above 0 Ω, one for each port.");
  const label = unguarded(text("label"));
  return { state: text("state"), line, z0, points: new Map(), codes: text("findings"), record: "", cells, label };
}

/** A state's values in the columns that are none of the fixed ones. The record says which are no controls. */
function valuesIn(
  { text, number }: Cells,
  { titles, places }: Header,
  records: CsvRecords,
): Pick<Reading, "variables" | "conditions" | "readings" | "units"> {
  const values = {
    variables: new Map<string, number>(),
    conditions: new Map<string, number>(),
    readings: new Map<string, number>(),
  };
  for (const [at, title] of titles.entries()) {
    if (title === "" || (isFixedTitle(title) && places.get(keyOf(title)) === at)) continue;
    const isPrefixed = title.startsWith(CONTROL_PREFIX);
    const name = isPrefixed ? title.slice(CONTROL_PREFIX.length) : title;
    const kind = (["conditions", "readings"] as const).find((each) => [records[each]].flat().includes(name));
    // A state may lack a reading, and a column of remarks may have been added in a spreadsheet.
    const isNumber = kind
      ? text(at) !== ""
      : /^[uv]/i.test(title) || isPrefixed || parseDecimal(text(at)) !== undefined;
    if (isNumber) values[kind ?? "variables"].set(name, number(at));
  }
  const [variables, conditions, readings] = Object.values(values).map((each) => Object.fromEntries(each));
  return { variables, conditions, readings, units: unitsIn(records.units) };
}

function addValue(source: Source, { z0, points }: Gathered, { line, text, number }: Cells): void {
  const hz = number("frequency_hz");
  const name = text("parameter");
  const element = /^S/i.test(name) ? parseElement(name.slice(1)) : undefined;
  if (!element || Math.max(element.row, element.column) >= z0.length)
    refuse(source, line, `${quoted(name)} is not an S-parameter of ${z0.length} ports.`);
  if (hz < 0) refuse(source, line, `${hz} Hz is not a frequency.`);
  const matrix = points.get(hz) ?? new Float64Array(2 * z0.length ** 2).fill(Number.NaN);
  const at = 2 * (element.row * z0.length + element.column);
  if (!Number.isNaN(matrix[at])) refuse(source, line, `${name} at ${hz} Hz comes twice in one state.`);
  matrix.set([number("re"), number("im")], at);
  checkLimit(source, line, "frequencies", points.set(hz, matrix).size);
  // Each row may open a whole matrix, so a small file could otherwise claim gigabytes.
  if (points.size * matrix.byteLength > 2 ** 27)
    refuse(source, line, "the state is larger than the limit of 128 MB.", "too-large");
}

function finished(
  source: Source,
  { z0, points, line, state, codes, record, cells, label }: Gathered,
  header: Header,
): Reading {
  const network = blankNetwork(Float64Array.from(points.keys()).sort(), z0);
  const size = 2 * z0.length ** 2;
  for (const [point, hz] of network.frequencies.entries()) network.s.set(points.get(hz) ?? [], point * size);
  const gap = network.s.findIndex((value, at) => Number.isNaN(value) !== Number.isNaN(network.s[at % size]));
  const records = recordsIn(record, codes);
  if (gap < 0)
    return { ...valuesIn(cells, header, records), label, network, isExported: true, comments: recordComments(records) };
  const problem = `state ${state} has other parameters at ${network.frequencies[Math.floor(gap / size)]} Hz`;
  return refuse(source, line, `${problem} than at its first frequency: it is cut short.`);
}

/** Where the record was damaged, or deleted with its row, the codes that every row has stand in for it. */
function recordsIn(record: string, codes: string): CsvRecords {
  try {
    return Object(JSON.parse(unguarded(record)));
  } catch {
    return { findings: Array.from(codes.matchAll(/\S+/g), ([code]) => ({ code })) };
  }
}
