import { formatQuantity } from "../../base/units.js";
import { finding } from "../../findings/finding.js";
import { blankNetwork, type Network, parameterName } from "../../rf/network.js";
import { checkLimit, damaged, refuse, type Source } from "../text/source.js";
import { blankFiller } from "./filler.js";
import type { PairFormat, ParameterKind } from "./option-line.js";
import { type PortImpedances, toScattering } from "./to-scattering.js";

/** Where one matrix element stands in a table's rows. Ports count from 0. */
export interface Column {
  readonly row: number;
  readonly column: number;
  readonly format: PairFormat;
  /** The places of its two values in a row. */
  readonly first: number;
  readonly second: number;
}

/** What every text format comes down to: a row of numbers per frequency, and what they mean. */
export interface Table {
  readonly values: Float64Array;
  readonly width: number;
  readonly frequencyAt: number;
  readonly hzPerUnit: number;
  readonly columns: readonly Column[];
  /** The places of phases that are in radians, not degrees. */
  readonly radians?: readonly number[];
  readonly kind: ParameterKind;
  /** Whether Z, Y, H or G values are in units of the reference. */
  readonly normalised: boolean;
  readonly z0: readonly number[];
  /** Overrides `z0`, row by row. */
  readonly impedances?: PortImpedances;
  readonly comments: readonly string[];
  /** The line on which each row starts, in formats that have rows. */
  readonly lines: readonly number[];
}

export function networkFromTable(source: Source, table: Table): Network {
  const { values, width, z0 } = table;
  checkLimit(source, null, "ports", z0.length);
  const rows = risingRows(source, table);
  const frequencies = new Float64Array(rows.length);
  for (let point = 0; point < rows.length; point++) frequencies[point] = hertzOf(table, rows[point]);
  const network = blankNetwork(frequencies, z0);
  const { s } = network;
  const stride = 2 * z0.length ** 2;
  for (const { row, column, format, first, second } of table.columns) {
    const start = 2 * (row * z0.length + column);
    const scale = table.radians?.includes(second) ? 180 / Math.PI : 1;
    let blanks = 0;
    let bad = -1;
    for (let point = 0, to = start; point < rows.length; point++, to += stride) {
      const a = values[rows[point] * width + first];
      const b = values[rows[point] * width + second] * scale;
      putPair(s, to, format, a, b);
      if (Number.isNaN(a) && Number.isNaN(b)) blanks++;
      if (bad < 0 && !(Number.isFinite(s[to]) && Number.isFinite(s[to + 1]))) bad = point;
    }
    if (format === "MA" && rows.every((each) => values[each * width + first] < 0)) {
      source.warn(finding("negative-magnitude", {}));
    }
    if (bad >= 0 && blanks < rows.length) {
      const name = table.kind + parameterName(row, column).slice(1);
      refuse(source, table.lines[rows[bad]], `${name} is not a finite number.`);
    }
  }
  if (s.subarray(0, stride).every(Number.isNaN)) refuse(source, null, "none of its values is a number.");
  if (table.kind === "S") blankFiller(source, network, table);
  return toScattering(source, network, table, rows);
}

export function putPair(into: Float64Array, at: number, format: PairFormat, a: number, b: number): void {
  if (format === "RI") {
    into[at] = a;
    into[at + 1] = b;
    return;
  }
  const magnitude = format === "DB" ? Math.exp(a * (Math.LN10 / 20)) : a;
  into[at] = magnitude * Math.cos(b * (Math.PI / 180));
  into[at + 1] = magnitude * Math.sin(b * (Math.PI / 180));
}

function hertzOf({ values, width, frequencyAt, hzPerUnit }: Table, row: number): number {
  const hz = values[row * width + frequencyAt] * hzPerUnit;
  // 0.02998 GHz is a whole number of hertz, though the product of the two doubles is not.
  return hzPerUnit > 1 && Math.abs(hz - Math.round(hz)) < 4e-16 * hz ? Math.round(hz) : hz;
}

/** The rows to keep, by rising frequency. Segmented sweeps repeat their edges, and some tools write downwards. */
function risingRows(source: Source, table: Table): number[] {
  const { values, width, lines } = table;
  const count = Math.floor(values.length / width);
  if (count === 0) refuse(source, null, "it holds no whole row of data.");
  checkLimit(source, null, "frequencies", count);
  const rows: number[] = [];
  let [previous, rising] = [-1, true];
  for (let row = 0; row < count; row++) {
    const hz = hertzOf(table, row);
    if (!(hz >= 0 && Number.isFinite(hz))) refuse(source, lines[row], `${hz} Hz is not a frequency.`);
    rising &&= hz > previous;
    previous = hz;
    rows.push(row);
  }
  if (rising) return rows;
  const falls = rows.filter((row) => row > 0 && hertzOf(table, row) < hertzOf(table, row - 1));
  if (falls.length > 0 && falls.length < count - 1) {
    const hz = formatQuantity(hertzOf(table, falls[0]), "Hz", 12);
    // Sorting stacked sweeps would keep one of them and drop the rest.
    const stacked = hertzOf(table, falls[0]) === hertzOf(table, 0) && falls[0] > 1;
    const hint = stacked ? ' (if another state starts here, put a comment such as "! U_DC1 = 2 V" above each)' : "";
    damaged(source, lines[falls[0]], `the frequency falls back to ${hz}${hint}`, "sort the rows");
  }
  rows.sort((a, b) => hertzOf(table, a) - hertzOf(table, b));
  return rows.filter((row, place) => {
    const before = rows[place - 1];
    if (place === 0 || hertzOf(table, row) > hertzOf(table, before)) return true;
    const same = (at: number): boolean => Object.is(values[row * width + at], values[before * width + at]);
    if (table.columns.every(({ first, second }) => same(first) && same(second))) {
      source.warn(finding("repeated-row", {}));
    } else {
      const hz = formatQuantity(hertzOf(table, row), "Hz", 12);
      damaged(source, lines[row], `${hz} comes twice, with different values`, "keep the first");
    }
    return false;
  });
}
