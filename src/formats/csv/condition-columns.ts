import { conditionValue, howToDeclare, sameUnit } from "../../base/condition-values.js";
import { type Measure, measureOf } from "../text/measures.js";
import { refuse, type TextFile } from "../text/source.js";
import { plainCharacters, quoted } from "../text/text.js";
import { type Heading, sameName } from "./voltage-table.js";

/** What a bench can set, and the names of what it only reads. */
export interface Settable {
  readonly conditions: readonly { readonly name: string; readonly unit: string }[];
  readonly readings: readonly string[];
}

interface ConditionColumn {
  readonly column: number;
  readonly name: string;
  valueIn(row: Row): number;
}

interface Row {
  readonly line: number;
  readonly cells: readonly string[];
}

const WITH_UNIT = /^(.+?)\s*(?:[([]\s*(.+?)\s*[\])]|(?:[/_ ]|\bin )\s*([^\s/_]+))$/;

/**
 * Finds the columns of a state list that are conditions: by their name on the bench, or by a usual name of a
 * temperature or a power. Refuses one that the bench cannot set, since it would pass for a label.
 */
export function conditionColumns(
  source: TextFile,
  { line, headings }: { line: number; headings: readonly Heading[] },
  rows: readonly Row[],
  used: readonly number[],
  { conditions, readings }: Settable,
): ConditionColumn[] {
  const columns = headings.flatMap((heading, column): ConditionColumn[] => {
    const title = heading.unit ? `${heading.name} (${heading.unit})` : heading.name;
    const [, stem = title, bracketed, suffix = bracketed] = WITH_UNIT.exec(title) ?? [];
    const isTitled = (name: string): boolean => sameName(name, title) || sameName(name, stem);
    const exact = conditions.find(({ name }) => sameName(name, title));
    if (used.includes(column) || (!exact && readings.some(isTitled))) return [];
    // In "temperature_note", the end is no unit.
    const named =
      exact ?? conditions.find(({ name, unit }) => isTitled(name) && (bracketed || sameUnit(suffix ?? "", unit)));
    const measured = named ? undefined : firstMeasure(title, rows, column);
    if (!named && !measured) return [];
    const { name, unit } =
      named ??
      conditions.find(({ name }) => measured?.name === measureOf(name, 0)?.name) ??
      refuse(
        source,
        line,
        `this bench cannot set the column ${quoted(title)}. ${howToDeclare("temperature")} To keep it as a label, call it "label".`,
      );
    const isInUnit = named !== undefined && (exact !== undefined || sameUnit(suffix ?? "", unit));
    const valueIn = (row: Row): number => {
      const cell = plainCharacters(row.cells[column] ?? "")
        .trim()
        .replace(/^'/, "");
      const plain = isInUnit ? conditionValue(cell, unit) : undefined;
      const converted = plain === undefined ? measureOf(title, cell) : undefined;
      if (converted && (sameUnit(converted.unit, unit) || (!converted.unit && !named))) return converted.value;
      const wrong = cell === "" ? "empty" : `${quoted(cell)}, which is not a number${unit && ` in ${unit}`}`;
      return plain ?? refuse(source, row.line, `${title} is ${wrong}.`);
    };
    return [{ column, name, valueIn }];
  });
  const twice = columns.find(({ name }, at) => columns.findIndex((other) => other.name === name) !== at);
  return twice ? refuse(source, line, `several columns give the ${twice.name}. Keep one.`) : columns;
}

function firstMeasure(title: string, rows: readonly Row[], column: number): Measure | undefined {
  return measureOf(title, rows.find(({ cells }) => /\d/.test(cells[column] ?? ""))?.cells[column] ?? "");
}
