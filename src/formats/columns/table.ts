import { formatQuantity } from "../../base/units.js";
import { blankNetwork, type Network, parameterName, Z0 } from "../../rf/network.js";
import { checkLimit, damaged, note, refuse, type Source } from "../text/source.js";
import { blankFiller } from "./filler.js";
import type { PairFormat } from "./option-line.js";
import { plausible } from "./plausible.js";
import type { Table } from "./shape.js";
import { toScattering } from "./to-scattering.js";

export function networkFromTable(source: Source, stated: Table): Network {
  const table = plausible(source, stated);
  const { values, width, ohms = [Z0] } = table;
  const ports = table.columns.reduce((most, { row, column }) => Math.max(most, row + 1, column + 1), 0);
  checkLimit(source, null, "ports", ports);
  if (ohms.length !== 1 && ohms.length !== ports)
    refuse(source, null, `${ohms.length} reference impedances are given for ${ports} ports.`);
  const z0 = ohms.length === 1 ? Array.from({ length: ports }, () => ohms[0]) : [...ohms];
  const impedances = table.impedances?.(ports);
  const rows = risingRows(source, table);
  const frequencies = new Float64Array(rows.length);
  for (let point = 0; point < rows.length; point++) frequencies[point] = hertzOf(table, rows[point]);
  const network = blankNetwork(frequencies, z0);
  const { s } = network;
  const stride = 2 * ports ** 2;
  for (const { row, column, format, first, second, inRadians } of table.columns) {
    const start = 2 * (row * ports + column);
    const scale = inRadians ? 180 / Math.PI : 1;
    let blanks = 0;
    let bad = -1;
    for (let point = 0, to = start; point < rows.length; point++, to += stride) {
      const a = values[rows[point] * width + first];
      const b = values[rows[point] * width + second] * scale;
      putPair(s, to, format, a, b);
      if (Number.isNaN(a) && Number.isNaN(b)) blanks++;
      if (bad < 0 && !(Number.isFinite(s[to]) && Number.isFinite(s[to + 1]))) bad = point;
    }
    if (bad >= 0 && blanks < rows.length) {
      const name = table.kind + parameterName(row, column).slice(1);
      refuse(source, table.lines[rows[bad]], `${name} is not a finite number.`);
    }
  }
  if (s.subarray(0, stride).every(Number.isNaN)) refuse(source, null, "none of its values is a number.");
  if (table.kind === "S") blankFiller(source, network, table);
  return toScattering(source, network, { ...table, impedances }, rows);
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

function hertzOf({ values, width, frequencyAt = 0, hzPerUnit }: Table, row: number): number {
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
  const hz = (row: number): string => formatQuantity(hertzOf(table, row), "Hz", 12);
  const falls = rows.filter((row) => row > 0 && hertzOf(table, row) < hertzOf(table, row - 1));
  rows.sort((a, b) => hertzOf(table, a) - hertzOf(table, b));
  const clashes: number[] = [];
  const kept = rows.filter((row, place) => {
    const before = rows[place - 1];
    if (place === 0 || hertzOf(table, row) > hertzOf(table, before)) return true;
    const same = (at: number): boolean => Object.is(values[row * width + at], values[before * width + at]);
    if (!table.columns.every(({ first, second }) => same(first) && same(second))) clashes.push(row);
    else note(source, "left-out", "a row that repeats another is left out.");
    return false;
  });
  const isFalling = falls.length === count - 1;
  const startsAgain = clashes.length > 1 && falls.some((row) => hertzOf(table, row) === hertzOf(table, 0));
  if (!isFalling && (startsAgain || holdsSeveralSweeps(kept, falls, clashes))) {
    const row = falls[0] ?? clashes[0];
    const mend = 'Give each a file, or put a comment such as "! U_DC1 = 2 V" above each.';
    refuse(source, lines[row], `the frequency falls back to ${hz(row)}: the rows are those of several sweeps. ${mend}`);
  }
  if (!isFalling && falls.length > 0)
    damaged(source, lines[falls[0]], `the frequency falls back to ${hz(falls[0])}`, "sort the rows");
  for (const row of clashes)
    damaged(source, lines[row], `${hz(row)} comes twice, with different values`, "keep the first");
  return kept;
}

/**
 * Sorting mends one sweep, but of several it would drop all but the first, or shuffle them into one trace. They show in
 * that a third of the frequencies have two values, or that the sorted rows keep changing between two stretches of the file.
 */
function holdsSeveralSweeps(kept: readonly number[], falls: readonly number[], clashes: readonly number[]): boolean {
  const many = Math.max(2, kept.length / 3);
  const changes = kept.filter((row, place) => place > 0 && row < kept[place - 1]).length;
  const isInterleaved = changes >= many && changes >= 2 * falls.length && 2 * falls.length < kept.length;
  return clashes.length >= Math.min(many, kept.length) || isInterleaved;
}
