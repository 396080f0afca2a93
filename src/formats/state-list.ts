import type { Bias } from "../model/board.js";
import { refuse } from "./source.js";
import { type Heading, readTypedTable, sameName, voltsIn } from "./voltage-table.js";

/** Reads a CSV with a column per control voltage and a row per state. Other columns are left alone. */
export function parseStateList(bytes: Uint8Array, file: string, controls: readonly string[]): Bias[] {
  const columnsOf = (headings: readonly Heading[], control: string): number[] =>
    headings.flatMap(({ name }, column) => (sameName(name, control) ? column : []));
  const named = (headings: readonly Heading[]): string[] =>
    controls.filter((control) => columnsOf(headings, control).length > 0);
  const table =
    readTypedTable(bytes, file, (headings) => named(headings).length === controls.length) ??
    readTypedTable(bytes, file, (headings) => named(headings).length > 0) ??
    refuse({ file }, null, `no row names the control voltages. Start it with the line ${controls.join(",")}.`);
  const columns = controls.map((control) => {
    const found = columnsOf(table.headings, control);
    if (found.length === 1) return found[0];
    const problem = found.length === 0 ? "no column is" : "several columns are";
    return refuse({ file }, table.line, `${problem} named ${control}. It needs one each for ${controls.join(", ")}.`);
  });
  const states = Array.from(table.rows, (row) =>
    Object.fromEntries(columns.map((column, at) => [controls[at], voltsIn(file, row, column, table.headings[column])])),
  );
  if (states.length === 0) refuse({ file }, table.line, "no state follows the header.");
  return states;
}
