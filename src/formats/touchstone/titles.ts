import { remembering } from "../../base/remember.js";
import { finding } from "../../findings/finding.js";
import { parameterName } from "../../rf/network.js";
import { type Column, type Element, elementOrder } from "../columns/elements.js";
import { reconciled } from "../columns/given-options.js";
import { type OptionFields, type OptionLine, OTHER_SWEEP, parseOptionLine } from "../columns/option-line.js";
import type { Table } from "../columns/shape.js";
import { putPair } from "../columns/table.js";
import { note, refuse, type Source, unsupported } from "../text/source.js";

// Column titles are only comments in Touchstone. But where they disagree with the format, one of the two is wrong, and
// only the user knows which.

interface Titles {
  /** In order, with the analyser's port numbers (S33, S43) counted again from 1. */
  readonly names: readonly string[];
  /** The frequency's unit and the number format, where the titles give them. */
  readonly fields: Partial<OptionFields>;
}

const NAME = /S[[(_]?([1-9]),?([1-9])(?!\d)/gi;
const TITLE_WORD =
  /^(?:f|freq\w*|stim\w*|[kmg]?hz|re|real|im|imag\w*|db|log|lin|mag\w*|ang\w*|arg|deg\w*|pha?s?e?|[rimaxysp]|trc|part|file|measurements|columns?|format|order|data|parameters?|is|are|and|in)$/i;

const titlesIn = remembering((comment): Titles | undefined => {
  const pairs = Array.from(comment.matchAll(NAME), ([, row, column]) => [row, column]);
  const rest = comment.replace(NAME, " ");
  const words = rest.match(/[a-z]+/gi) ?? [];
  if (pairs.length === 0 || !words.every((word) => TITLE_WORD.test(word))) return undefined;
  const ports = [...new Set(pairs.flat())].sort();
  const names = [...new Set(pairs.map((pair) => `S${pair.map((port) => ports.indexOf(port) + 1).join("")}`))];
  const has = (pattern: RegExp): boolean => words.some((word) => pattern.test(word));
  // A format counts only where both halves of a pair are titled: "S11 Log Mag" may be what the screen showed.
  const [polar, parts] = [has(/^(?:ang|arg|deg|ph)/i), has(/^re/i) && has(/^im/i)];
  const inPolar = has(/^(?:db|log)$/i) ? "DB" : has(/^mag/i) ? "MA" : "";
  const format = polar === parts ? "" : parts ? "RI" : inPolar;
  const unit = words.find((word) => /^[kmg]?hz$/i.test(word)) ?? "";
  return { names, fields: parseOptionLine(`${unit} ${format}`)?.said ?? {} };
});

/** The last titles among the comments, or the last that name so many parameters. */
function titlesAmong(comments: readonly string[], pairs?: number): Titles | undefined {
  return comments.map(titlesIn).findLast((titles) => titles && (pairs ?? titles.names.length) === titles.names.length);
}

/** What the titles of a file with no option line would give one. Many programs title decibels just "mag". */
export function titledFields(comments: readonly string[], pairs?: number, stated?: OptionLine): Partial<OptionFields> {
  const { format, ...rest } = titlesAmong(comments, pairs)?.fields ?? {};
  return format && (format !== "MA" || stated?.format === "RI") ? { ...rest, format } : rest;
}

const STATED_REFERENCE = /^(?:reference|system) impedance\W{1,5}(\d+(?:\.\d+)?)\s?(?:ohms?|Ω)?\W?$/i;

/** The option line to read rows of so many pairs by, once it is held against the comments. */
export function checkedOptions(
  source: Source,
  options: OptionLine,
  comments: readonly string[],
  pairs: number,
  references = options.ohms,
): OptionLine {
  const ohms = Number(STATED_REFERENCE.exec(comments.find((comment) => STATED_REFERENCE.test(comment)) ?? "")?.[1]);
  const titled = reconciled(source, options, titledFields(comments, pairs, options), "its column titles");
  return ohms > 0 && references === options.ohms && !references.includes(ohms)
    ? reconciled(source, titled, { ohms: [ohms] }, "a comment")
    : titled;
}

const namesOf = (elements: readonly Element[]): string[] =>
  elements.map(({ row, column }) => parameterName(row, column));

/** Whether the titles bear out version 1's order for a whole matrix of so many pairs, which then needs no `--columns`. */
export function confirmsOrder(comments: readonly string[], pairs: number): boolean {
  const names = pairs > 1 ? titlesAmong(comments, pairs)?.names : undefined;
  return names !== undefined && names.join() === namesOf(elementOrder(Math.sqrt(pairs))).join();
}

/** The two orders of a passive part's S21 and S12 are one reading if they agree to this share of their size. */
const SAME_TRACE = 0.01;

/** Refuses a file whose titles give another order than `columns`, unless both orders read the same. */
export function checkOrder(
  source: Source,
  comments: readonly string[],
  columns: readonly Column[],
  cells: Cells,
): void {
  const read = namesOf(columns);
  const titled = titlesAmong(comments, read.length)?.names ?? read;
  if (titled.join() === read.join()) return;
  const text = `its column titles are ${titled.join(" ")}, but the format's columns are ${read.join(" ")}.`;
  const others = titled.map((name) => columns[read.indexOf(name)]);
  if (others.every((other, at) => other && holdSameTrace(cells, other, columns[at]))) {
    note(source, "irregular-file", `${text} The two readings agree to 1 %.`);
    return;
  }
  const ways = [
    { when: "If the titles are right", options: { columns: titled } },
    { when: "If they are wrong", options: { columns: read } },
  ];
  refuse(source, null, finding("contradictory-file", { text, ways }));
}

type Cells = Pick<Table, "values" | "width">;

function holdSameTrace({ values, width }: Cells, ...columns: [Column, Column]): boolean {
  const pairs = new Float64Array(4);
  let [size, difference] = [0, 0];
  for (let row = 0; row < values.length; row += width) {
    for (const [at, { format, first, second }] of columns.entries())
      putPair(pairs, 2 * at, format, values[row + first], values[row + second]);
    size = Math.max(size, Math.hypot(pairs[0], pairs[1]));
    difference = Math.max(difference, Math.hypot(pairs[0] - pairs[2], pairs[1] - pairs[3]));
  }
  return difference <= SAME_TRACE * size;
}

const OTHER_AXIS =
  /^\W*(?:(?:time|t|power|pin|distance|length|bias|volt\w*)\b(?:[ _]?[[(][^\])]{0,9}[\])])?|[a-z]+[ _]?[[(](?:[munp]?s|sec|dBm|m?V)[\])])(?=[\s,;"])/i;

/** Analysers also save time sweeps and mixed-mode data as version 1, where only the comments tell. */
export function refuseOtherData(source: Source, comments: readonly string[], firstStimulus: number): void {
  const isOtherAxis = (comment: string): boolean =>
    // A time starts at 0 and a power mostly below it. Elsewhere these words may list a setting that was off.
    (firstStimulus <= 0 && /\b(?:time|power)[ _-]?sweep|\bCW[ _]?(?:time|freq)/i.test(comment)) ||
    (OTHER_AXIS.test(comment) && !/freq|hz/i.test(comment) && titlesIn(comment.replace(OTHER_AXIS, "")) !== undefined);
  if (comments.some(isOtherAxis)) unsupported(source, null, OTHER_SWEEP);
  const titles = comments.filter((comment) => /^freq|S\d+P File: Measurements/i.test(comment)).join(" ");
  const problem = "its columns are mixed-mode parameters, which cannot be represented. Save it as single-ended.";
  if (/S[dc][dcs]\d\d/i.test(titles) && !/S\d\d/i.test(titles)) unsupported(source, null, problem);
}
