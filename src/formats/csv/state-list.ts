import type { Bias } from "../../base/bias.js";
import type { Conditions } from "../../base/conditions.js";
import { about, finding } from "../../findings/finding.js";
import { refuse, type Source } from "../text/source.js";
import { decodeText, LOST } from "../text/text.js";
import { conditionColumns, type Settable } from "./condition-columns.js";
import { type Heading, labelIn, readTypedTable, sameName, voltsIn } from "./voltage-table.js";

/**
 * Reads the `bytes` of a CSV with a column for each of `controls`, and returns one bias for each row. `file` is its
 * name, for messages. Throws `InputError`, with the line, if a column is missing or a cell is no number.
 */
export function parseStateList(bytes: Uint8Array, file: string, controls: readonly string[]): Bias[] {
  return readStateList(bytes, file, controls).map(({ bias }) => bias);
}

export interface ListedState {
  readonly bias: Bias;
  readonly label: string;
  readonly conditions?: Conditions;
}

/**
 * Reads a CSV with a column per control and a row per state. Given what is `settable`, it reads the columns of
 * conditions too. The other columns become the state's label.
 */
export function readStateList(
  bytes: Uint8Array,
  file: string,
  controls: readonly string[],
  warn?: Source["warn"],
  settable?: Settable,
): ListedState[] {
  const source = { file, text: decodeText(bytes) };
  const columnsOf = (headings: readonly Heading[], control: string): number[] =>
    headings.flatMap(({ name }, column) => (sameName(name, control) ? column : []));
  const hasColumn = (headings: readonly Heading[]) => (control: string) => columnsOf(headings, control).length > 0;
  const advice = `Start it with the line ${controls.join(",")}, and save it as UTF-8.`;
  const table =
    readTypedTable(source, (headings) => controls.every(hasColumn(headings))) ??
    readTypedTable(source, (headings) => controls.some(hasColumn(headings))) ??
    refuse(source, null, `no row names the control voltages. ${advice}`);
  const columns = controls.map((control) => {
    const found = columnsOf(table.headings, control);
    if (found.length === 1) return found[0];
    const problem = found.length === 0 ? "no column is" : "several columns are";
    return refuse(source, table.line, `${problem} named ${control}. It needs one each for ${controls.join(", ")}.`);
  });
  const rows = [...table.rows];
  const around = settable ? conditionColumns(source, table, rows, columns, settable) : [];
  const used = [...columns, ...around.map(({ column }) => column)];
  const states = rows.map((row): ListedState => {
    const volts = columns.map((column, at) => [controls[at], voltsIn(source, row, column, table.headings[column])]);
    const state = { bias: Object.fromEntries(volts), label: labelIn(row, table.headings, used) };
    if (around.length === 0) return state;
    return { ...state, conditions: Object.fromEntries(around.map(({ name, valueIn }) => [name, valueIn(row)])) };
  });
  if (states.length === 0) refuse(source, table.line, "no state follows the header.");
  if (states.some(({ label }) => label.includes(LOST))) warn?.(about(file, finding("lost-characters", {})));
  return states;
}
