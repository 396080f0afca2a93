import { remembering } from "../../base/remember.js";
import { parseQuantity } from "../../base/units.js";
import { checkStateCount, refuse, type Source } from "../text/source.js";
import { isRemark, oneLine, plainCharacters, quoted } from "../text/text.js";
import { separatorOf, splitCells, splitHeader, textRows } from "./rows.js";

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

/** Finds the header below any title rows, or gives undefined. Blank rows and `#` remarks are skipped. */
export function readTypedTable(
  source: Pick<Source, "file" | "text">,
  isHeader: (headings: readonly Heading[]) => boolean,
): TypedTable | undefined {
  const all = textRows(source);
  for (let tried = 0, row = all.next(); !row.done && tried < MAX_TITLE_ROWS; tried++, row = all.next()) {
    const text = row.value.text.replace(/^\s*#\s*/, "");
    // In a table of one column nothing separates cells, and a comma is a decimal mark.
    for (const separator of separatorOf(text) === " " ? [";", " "] : [separatorOf(text)]) {
      const headings = splitHeader(text, separator).map(headingOf);
      if (!isHeader(headings)) continue;
      checkStateCount(source, /\d.*/g, tried + 1);
      function* rows(): Generator<TypedRow> {
        for (const { line, text: typed } of all) {
          if (isRemark(typed) || typed === text) continue;
          const cells = splitCells(headings.length === 1 ? typed.replace(/[,\s]{1,200}$/, "") : typed, separator);

          if (cells.length > headings.length) {
            const hint = separator === "," ? " With decimal commas, separate the cells by semicolons." : "";
            refuse(source, line, `the row has ${cells.length} cells under ${headings.length} headings.${hint}`);
          }
          if (/^(?:total|sum|average|mean):?$/i.test(cells.find(Boolean) ?? "")) {
            refuse(
              source,
              line,
              "this looks like a spreadsheet's row of totals, which is no state. Remove or rename it.",
            );
          }
          yield { line, cells };
        }
      }
      return { line: row.value.line, headings, rows: rows() };
    }
  }
  return undefined;
}

export function voltsIn(
  source: Pick<Source, "file" | "text">,
  { line, cells }: TypedRow,
  column: number,
  { name, unit }: Heading,
): number {
  const cell = plainCharacters(cells[column] ?? "")
    .trim()
    .replace(/^'/, "");
  const volts = parseQuantity(/\d$/.test(cell) && unit ? `${cell} ${unit}` : cell, "V");
  if (volts !== undefined) return volts;
  if (cell === "") refuse(source, line, `${name} is empty.`);
  const hint = /^[+-]?\d+,\d{3}$/.test(cell) ? " Its comma could mark decimals or thousands: write a point." : "";
  return refuse(source, line, `${name} is ${quoted(cell)}, which is not a voltage.${hint}`);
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
  const match = /^(.{1,80}?)\s*(?:[([]\s*(m?V|volts?)\s*[\])]|(?:[/_ ]|\bin )\s*(m?V|volts))$/i.exec(
    cell.slice(0, 200),
  );
  const unit = match?.[2] ?? match?.[3];
  return { name: match?.[1] ?? cell, unit: unit && (/^m/i.test(unit) ? "mV" : "V") };
}
