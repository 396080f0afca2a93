import { remembering } from "../../base/remember.js";
import { finding } from "../../findings/finding.js";
import { parameterName } from "../../rf/network.js";
import type { Column } from "../columns/elements.js";
import { type PairFormat, parseOptionLine } from "../columns/option-line.js";
import { type Source, unsupported } from "../text/source.js";
import type { Header } from "./header.js";

// The format alone decides what a Touchstone column is. Column titles are only comments, but where they disagree with
// the format, one of the two is wrong.

interface Titles {
  /** In order, with the analyser's port numbers (S33, S43) counted again from 1. */
  readonly names: readonly string[];
  readonly format: PairFormat | undefined;
  /** The frequency's unit. */
  readonly unit: string | undefined;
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
  const [decibels, parts] = [has(/^(?:db|log)$/i), has(/^(?:re|real)$/i)];
  const polar = has(/^mag/i) && has(/^(?:ang|deg|ph)/i) ? "MA" : undefined;
  const format = decibels && parts ? undefined : decibels ? "DB" : parts ? "RI" : polar;
  return { names, format, unit: words.find((word) => /^[kmg]?hz$/i.test(word)) };
});

/** Warns where the titles in the comments give another order, unit or number format than the one that was read. */
export function checkTitles(source: Source, columns: readonly Column[], { version2, options, comments }: Header): void {
  const all = comments.flatMap((comment) => titlesIn(comment) ?? []);
  if (all.length === 0) return;
  const read = columns.map(({ row, column }) => parameterName(row, column));
  const titles = all.findLast(({ names }) => names.length === read.length);
  if (!titles) return;
  const { names, format, unit } = titles;
  if (names.join() !== read.join()) {
    const settling = { columns: read.length === 1 ? ["S21"] : names };
    source.warn(finding("titles-order", { titled: names, read, options: version2 && read.length > 1 ? {} : settling }));
  }
  if (unit && parseOptionLine(unit)?.hzPerUnit !== options.hzPerUnit) {
    const stated = ["Hz", "kHz", "MHz", "GHz", "THz"][Math.round(Math.log10(options.hzPerUnit) / 3)];
    source.warn(finding("titles-format", { titled: unit, read: stated }));
  }
  // Many programs title decibels just "mag".
  if (format && format !== columns[0].format && !(format === "MA" && columns[0].format === "DB")) {
    source.warn(finding("titles-format", { titled: format, read: columns[0].format }));
  }
}

/** Analysers also save mixed-mode data as version 1, where only the column titles tell. */
export function refuseMixedMode(source: Source, comments: readonly string[]): void {
  const titles = comments.filter((comment) => /^freq|S\d+P File: Measurements/i.test(comment)).join(" ");
  const problem = "its columns are mixed-mode parameters, which cannot be represented. Save it as single-ended.";
  if (/S[dc][dcs]\d\d/i.test(titles) && !/S\d\d/i.test(titles)) unsupported(source, null, problem);
}
