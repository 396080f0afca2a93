import { exactText } from "../text/decimal.js";
import { refuse, type TextFile } from "../text/source.js";
import { plainCharacters } from "../text/text.js";

const FORMULA = /^'*(?:\s*[=+\-@＝＋－＠]|[\t\r\n])/;
const MAX_ROW_LENGTH = 2 ** 20;

export type Cell = string | number | boolean | null | undefined;

/** One cell. Text that a spreadsheet would run as a formula gets an apostrophe in front; numbers stay numbers. */
function csvCell(value: Cell): string {
  if (typeof value === "number") return Number.isFinite(value) ? exactText(value) : "";
  const text = String(value ?? "");
  // Where the list separator is a semicolon or a tab, a spreadsheet starts a new cell there, quoted or not.
  const safe = (FORMULA.test(text) ? `'${text}` : text).replace(/([;\t\r\n])(?='*[ "]*[=+\-@])/g, "$1'");
  return /[",;\t\r\n]|^\s|\s$/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** One row, with its line end. */
export function csvRow(cells: readonly Cell[]): string {
  return `${cells.map(csvCell).join(",")}\n`;
}

export const CONTROL_PREFIX = "control:";

/** A title in the form in which titles are compared. */
export function keyOf(title: string): string {
  return title.toLowerCase().replaceAll(" ", "_");
}

/** The title of a control's column: `control:state` for one that is named like a fixed column. */
export function controlTitle(control: string, isFixed: (title: string) => boolean): string {
  return isFixed(control) || control.startsWith(CONTROL_PREFIX) ? CONTROL_PREFIX + control : control;
}

/** The text that `csvCell` was given. */
export function unguarded(cell: string): string {
  const text = cell.replace(/([;\t\r\n])'(?='*[ "]*[=+\-@])/g, "$1");
  return text.startsWith("'") && FORMULA.test(text) ? text.slice(1) : text;
}

export interface TextRow {
  readonly line: number;
  readonly text: string;
}

/** The rows of a delimited file that hold anything, one at a time. A quoted cell may span lines. */
export function* textRows(source: TextFile): Generator<TextRow> {
  const all = source.text;
  for (let start = 0, line = 1; start < all.length; line++) {
    const first = line;
    let end = start;
    for (let inQuotes = false; end < all.length && (inQuotes || (all[end] !== "\n" && all[end] !== "\r")); end++) {
      if (end - start > MAX_ROW_LENGTH) refuse(source, first, "the row is longer than the limit of 1 MB.", "too-large");
      if (all[end] === '"') inQuotes = !inQuotes && (end === start || ',;\t"'.includes(all[end - 1]));
      else if (all[end] === "\n") line++;
    }
    const text = end > start ? all.slice(start, end).replace(/ {200,}/g, " ") : "";
    if (/[^\s,;"\p{Cc}]/u.test(text) && !text.startsWith("```")) yield { line: first, text };
    start = end + (all.startsWith("\r\n", end) ? 2 : 1);
  }
}

/** What separates the cells of a header row: a space only where nothing else does. */
export function separatorOf(header: string): string {
  const bare = header.trim().replace(/"[^"]*"|\([^()]*\)|\[[^[\]]*\]/g, "");
  return [";", "\t", ",", "|"].find((separator) => bare.includes(separator)) ?? " ";
}

/** A row's cells, trimmed and unquoted, without the empty ones at its end. */
export function splitCells(text: string, separator: string): string[] {
  const row = separator === " " ? text.trim().replace(/\s+/g, " ") : text;
  const cells = row.includes('"') ? splitQuoted(row, separator) : row.split(separator).map((cell) => cell.trim());
  while (cells.at(-1) === "") cells.pop();
  return cells;
}

/** A header's cells, where a separator inside brackets, as in S(2,1), is part of the name. */
export function splitHeader(text: string, separator: string): string[] {
  const guarded = plainCharacters(text).replace(/(?<=[[(]\s?\d{1,2}),(?=\s?\d{1,2}\s?[\])])/g, "\0");
  return splitCells(guarded, separator).map((cell) => cell.replaceAll("\0", ","));
}

function splitQuoted(row: string, separator: string): string[] {
  const cells: string[] = [];
  let [start, inQuotes] = [0, false];
  for (let at = 0; at <= row.length; at++) {
    if (row[at] === '"') inQuotes = !inQuotes;
    if (at < row.length && (inQuotes || row[at] !== separator)) continue;
    const cell = row.slice(start, at).trim();
    cells.push(cell.startsWith('"') && cell.endsWith('"') ? cell.slice(1, -1).replaceAll('""', '"') : cell);
    start = at + 1;
  }
  return cells;
}
