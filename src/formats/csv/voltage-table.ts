import { remembering } from "../../base/remember.js";
import { parseQuantity } from "../../base/units.js";
import { isPlainCodeName } from "../../base/voltage-name.js";
import { prefixedCode, refuseBareHex } from "../text/codes.js";
import { checkStateCount, refuse, type TextFile } from "../text/source.js";
import { isRemark, oneLine, plainCharacters, quoted } from "../text/text.js";
import { separatorOf, splitCells, splitHeader, type TextRow, textRows } from "./rows.js";

// Reads the hand-written tables that have a column per voltage: state lists and manifests.

export interface Heading {
  readonly name: string;
  /** From `U_DC1 (mV)`, `U_DC1 [V]`, `U_DC1 / V` or `U_DC1_V`. */
  readonly unit: string | undefined;
}

interface TypedRow {
  readonly line: number;
  readonly cells: readonly string[];
}

interface TypedTable {
  readonly line: number;
  readonly headings: readonly Heading[];
  readonly rows: Iterable<TypedRow>;
}

const MAX_TITLE_ROWS = 50;
const WITH_UNIT = /^(.{1,80}?)\s*(?:[([]\s*(m?V|volts?)\s*[\])]|(?:[/_ ]|\bin )\s*(m?V|volts))$/i;

/** Finds the header below any title rows, or gives undefined. Blank rows and `#` remarks are skipped. */
export function readTypedTable(source: TextFile, isHeader: (headings: Heading[]) => boolean): TypedTable | undefined {
  const all = textRows(source);
  for (let tried = 0, row = all.next(); !row.done && tried < MAX_TITLE_ROWS; tried++, row = all.next()) {
    const text = row.value.text.replace(/^\s*#\s*/, "");
    // In a table of one column nothing separates cells, and a comma is a decimal mark.
    for (const separator of separatorOf(text) === " " ? [";", " "] : [separatorOf(text)]) {
      const headings = splitHeader(text, separator).map(headingOf);
      if (!isHeader(headings)) continue;
      checkStateCount(source, /\d.*/g, tried + 1);
      function* rows(): Generator<TypedRow> {
        for (const each of all) {
          if (!isRemark(each.text) && each.text !== text) yield typedRow(source, each, separator, headings.length);
        }
      }
      return { line: row.value.line, headings, rows: rows() };
    }
  }
  return undefined;
}

function typedRow(source: TextFile, { line, text }: TextRow, separator: string, width: number): TypedRow {
  const cells = splitCells(width === 1 ? text.replace(/[,\s]{1,200}$/, "") : text, separator);
  const hint = separator === "," ? " With decimal commas, separate the cells by semicolons." : "";
  if (cells.length > width) refuse(source, line, `the row has ${cells.length} cells under ${width} headings.${hint}`);
  if (/^(?:total|sum|average|mean):?$/i.test(cells.find(Boolean) ?? ""))
    refuse(source, line, "this looks like a spreadsheet's row of totals, which is no state. Remove or rename it.");
  return { line, cells };
}

export function voltsIn(source: TextFile, { line, cells }: TypedRow, column: number, { name, unit }: Heading): number {
  const typed = plainCharacters(cells[column] ?? "").trim();
  const cell = typed.replace(/^'/, "");
  if (isPlainCodeName(name)) refuseBareHex(source, line, name, cell);
  const volts = prefixedCode(cell) ?? parseQuantity(/\d$/.test(cell) && unit ? `${cell} ${unit}` : cell, "V");
  if (volts !== undefined) return volts;
  if (cell === "") refuse(source, line, `${name} is empty.`);
  const hint = /^[+-]?\d+,\d{3}$/.test(cell) ? " Its comma could mark decimals or thousands: write a point." : "";
  return refuse(
    source,
    line,
    `${name} is ${quoted(cell)}, which is not a ${isPlainCodeName(name) ? "code" : "voltage"}.${hint}`,
  );
}

/** The cells outside the `used` columns, such as "left hand, band=B8". A column of names needs no heading. */
export function labelIn({ cells }: TypedRow, headings: readonly Heading[], used: readonly number[]): string {
  const parts = cells.flatMap((cell, column) => {
    if (cell === "" || used.includes(column)) return [];
    const { name, unit } = headings[column];
    return /^(?:labels?|name|state|notes?|comments?|)$/i.test(name) ? cell : `${name}=${cell}${unit ? ` ${unit}` : ""}`;
  });
  return oneLine(parts.join(", "));
}

const bare = remembering((name) => name.toLowerCase().replace(/[\s_.-]/g, ""));

/** Whether two spellings name one voltage: `U_DC1`, `Udc1` and `u dc 1` do. */
export function sameName(a: string, b: string): boolean {
  return a === b || bare(a) === bare(b);
}

function headingOf(cell: string): Heading {
  const [, name = cell, bracketed, unit = bracketed] = WITH_UNIT.exec(cell.slice(0, 200)) ?? [];
  return { name, unit: unit && (/^m/i.test(unit) ? "mV" : "V") };
}
