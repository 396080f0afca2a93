import { refuse, type Source } from "../text/source.js";
import { quoted } from "../text/text.js";
import type { PairFormat } from "./option-line.js";

/** A place in a matrix; ports count from 0. */
export interface Element {
  readonly row: number;
  readonly column: number;
}

/** Where an element's two values stand in a table's rows. */
export interface Column extends Element {
  readonly format: PairFormat;
  readonly first: number;
  readonly second: number;
  /** Set for a phase that is not in degrees. */
  readonly inRadians?: boolean;
}

/** Reads the port numbers of a parameter's name: `21`, `[2,1]`, `(2,1)` or `10_2`. */
export function parseElement(indices: string): Element | undefined {
  const match = /^(\d)(\d)$/.exec(indices) ?? /^[[(]?\s*(\d{1,4})\s*[,_]\s*(\d{1,4})\s*[\])]?$/.exec(indices);
  const [row, column] = [Number(match?.[1]) - 1, Number(match?.[2]) - 1];
  return row >= 0 && column >= 0 ? { row, column } : undefined;
}

/** The order of a Touchstone 1 row: row by row, but for two ports 21 comes before 12. */
export function elementOrder(ports: number, byColumns = ports === 2): Element[] {
  return Array.from({ length: ports ** 2 }, (_, index) => {
    const [major, minor] = [Math.floor(index / ports), index % ports];
    return byColumns ? { row: minor, column: major } : { row: major, column: minor };
  });
}

/** For rows that hold the frequency and then a pair of values for each element. */
export function pairColumns(elements: readonly Element[], format: PairFormat): Column[] {
  return elements.map(({ row, column }, at) => ({ row, column, format, first: 1 + 2 * at, second: 2 + 2 * at }));
}

/** The elements that the user named with `--columns`. */
export function givenElements(source: Source): Element[] | undefined {
  return source.options.columns?.map((name, index, names) => {
    const element = /^[SYZHG]/i.test(name) ? parseElement(name.slice(1)) : undefined;
    if (!element)
      refuse(source, null, `--columns takes names such as S11,S21, and ${quoted(name)} is not one.`, "bad-input");
    if (names.indexOf(name) < index) refuse(source, null, `--columns names ${name} twice.`, "bad-input");
    return element;
  });
}
