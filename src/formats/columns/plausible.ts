import { formatQuantity } from "../../base/units.js";
import { note, type Source, unsupported } from "../text/source.js";
import type { Column } from "./elements.js";
import { isOurs } from "./filler.js";
import { chosenWay, givenOptions, type Way } from "./given-options.js";
import { OTHER_SWEEP, type PairFormat } from "./option-line.js";
import type { Table } from "./shape.js";

// Numbers can contradict the unit and the format that their file states. The user then says which is right.

/** Above this, no analyser measures. */
export const HIGHEST_HZ = 1e13;
/** The parts of a passive network's S, and its magnitudes, stay below this although they are noisy. */
const PASSIVE = 1.05;
/** A real or imaginary part of S stays below this, but for an amplifier's gain. Angles reach 180. */
const LARGEST_PART = 20;

const WHEN: Record<PairFormat, string> = {
  DB: "If the values are decibels and degrees",
  MA: "If the values are magnitudes and degrees",
  RI: "If the values are real and imaginary parts",
};

/** The table with the unit and the format that the user chose, where its numbers belie those of its file. */
export function plausible(source: Source, table: Table): Table {
  return withSoundFormat(source, withSoundUnit(source, table));
}

function withSoundUnit(source: Source, table: Table): Table {
  const { hzPerUnit, values, width, frequencyAt = 0, columns, comments } = table;
  const highest = rangeOf(table, [frequencyAt]).most;
  const isSeconds = values.length > width && highest > 0 && highest * hzPerUnit < 1;
  const isBeyond = hzPerUnit > 1 && highest * hzPerUnit > HIGHEST_HZ && highest <= HIGHEST_HZ;
  if (!(isSeconds || isBeyond) || isOurs(comments)) return table;
  if (isSeconds) unsupported(source, null, OTHER_SWEEP);
  const text = `in the unit that it states, its frequencies reach ${formatQuantity(highest * hzPerUnit, "Hz")}.`;
  const units = [1, 1e3, 1e6].filter((unit) => highest * unit <= HIGHEST_HZ);
  const ways = [...units, hzPerUnit].map(
    (unit): Way => [`If they reach ${formatQuantity(highest * unit, "Hz")}`, { hzPerUnit: unit }],
  );
  return { ...table, ...chosenWay(source, null, text, { ...table, format: columns[0]?.format }, ways) };
}

function withSoundFormat(source: Source, table: Table): Table {
  for (const stated of new Set(table.columns.map(({ format }) => format))) {
    const columns = table.columns.filter(({ format }) => format === stated);
    const doubt = DOUBTS[stated](table, columns);
    if (!doubt) continue;
    if (doubt.isTolerated && !doubt.formats.some((format) => format === givenOptions(source).format)) {
      note(source, "values-assumed", `${doubt.text} It is read as ${stated} all the same, as its option line says.`);
      continue;
    }
    const ways = doubt.formats.map((format): Way => [WHEN[format], { format }]);
    const { format = stated } = chosenWay(source, doubt.line ?? null, doubt.text, table, ways);
    return { ...table, columns: table.columns.map((each) => (each.format === stated ? { ...each, format } : each)) };
  }
  return table;
}

interface Doubt {
  readonly text: string;
  readonly line?: number;
  /** The formats that the numbers allow. */
  readonly formats: readonly PairFormat[];
  /** Set where the stated format is used, with a warning, unless the user gives another. */
  readonly isTolerated?: boolean;
}

/** For each format: why the columns that state it may hold another. */
const DOUBTS: Record<PairFormat, (table: Table, columns: readonly Column[]) => Doubt | undefined> = {
  MA(table, columns) {
    const { least, leastRow } = firsts(table, columns);
    if (least >= 0) return undefined;
    const mayBeParts = table.kind !== "S" || seconds(table, columns).size < LARGEST_PART;
    const text = `a magnitude cannot be negative, and here one is ${least}.`;
    return { text, line: table.lines[leastRow], formats: mayBeParts ? ["DB", "RI"] : ["DB"] };
  },
  RI(table, columns) {
    const { size } = seconds(table, columns.filter(isReflection));
    if (table.kind !== "S" || size < LARGEST_PART || size > 360 || isOurs(table.comments)) return undefined;
    const text = `the imaginary part of a reflection reaches ${size}, as an angle would.`;
    // Published examples of many ports have this fault, and other programs read them as they stand.
    const isTolerated = columns.length > 4;
    return { text, isTolerated, formats: [firsts(table, columns).least < 0 ? "DB" : "MA", "RI"] };
  },
  DB(table, columns) {
    const { least, size } = firsts(table, columns);
    if (table.kind !== "S" || size > PASSIVE || size < 0.25) return undefined;
    const mayBeParts = seconds(table, columns).size <= PASSIVE;
    // An open or a short stays near 0 dB, and so does a thru. But nothing both reflects and transmits all of a wave.
    const isBoth = columns.some(isReflection) && !columns.every(isReflection);
    if (least < 0 && !(isBoth && mayBeParts)) return undefined;
    const text = `read as decibels, all of its parameters ${least < 0 ? "stay near" : "lie just above"} 0 dB.`;
    return { text, formats: [...(least < 0 ? [] : ["MA" as const]), ...(mayBeParts ? ["RI" as const] : []), "DB"] };
  },
};

const isReflection = ({ row, column }: Column): boolean => row === column;

interface Range {
  readonly least: number;
  readonly leastRow: number;
  readonly most: number;
  /** The largest absolute value. */
  readonly size: number;
}

function firsts(table: Table, columns: readonly Column[]): Range {
  const places = columns.map(({ first }) => first);
  return rangeOf(table, places);
}

function seconds(table: Table, columns: readonly Column[]): Range {
  const places = columns.map(({ second }) => second);
  return rangeOf(table, places);
}

function rangeOf({ values, width }: Table, places: readonly number[]): Range {
  let [least, leastRow, most] = [Number.POSITIVE_INFINITY, 0, Number.NEGATIVE_INFINITY];
  for (const place of places) {
    for (let at = place; at < values.length; at += width) {
      if (values[at] < least) [least, leastRow] = [values[at], Math.floor(at / width)];
      if (values[at] > most) most = values[at];
    }
  }
  return { least, leastRow, most, size: Math.max(0, -least, most) };
}
