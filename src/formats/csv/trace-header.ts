import { finding } from "../../findings/finding.js";
import { givenElements } from "../columns/elements.js";
import { givenOptions } from "../columns/given-options.js";
import {
  frequencyUnit,
  type Heading,
  type Pairing,
  pairTraces,
  parseHeading,
  type Trace,
} from "../columns/headings.js";
import { HIGHEST_HZ } from "../columns/plausible.js";
import type { Table } from "../columns/shape.js";
import { ambiguous, note, refuse, type Source, unsupported } from "../text/source.js";
import { plainCharacters, quoted } from "../text/text.js";
import { separatorOf, splitCells, splitHeader } from "./rows.js";

const REMARKS = /^(?:notes?|comments?|remarks?)$/i;
const UNIT = /^(?:[kmgt]?hz|db|deg|°|\ufffd|rad|re|im|real|imag|mag|lin|u|-|)$/i;
/** The title of half a parameter that does not name the parameter. */
const UNNAMED = /^(?:formatted )?data|^(?:re|im|(?:log|lin)?mag|db|pha|ang|deg)/i;

export interface CsvHeader {
  readonly line: number;
  readonly separator: string;
  readonly titles: readonly string[];
  /** The row above it, which may say what each group of columns is. */
  readonly above?: string;
  /** The columns that must hold numbers. */
  readonly needed: readonly boolean[];
}

/** The row as a header, if one of its cells names the frequency. `remarks` are the rows above it. */
export function csvHeaderOf(text: string, line: number, remarks: readonly string[]): CsvHeader | undefined {
  if (/^[\s"]*!/.test(text) || text.length > 200_000) return undefined;
  const row = plainCharacters(text).replace(/^\s*[#%]\s*/, "");
  const separator = separatorOf(row);
  // A unit that is set off by a space, as in "Freq (Hz)", is not a column of its own.
  const cells = splitHeader(separator === " " ? row.replace(/\s{1,9}(?=[([])/g, "") : row, separator);
  const place = cells.findIndex((cell) => cell.length < 40 && frequencyUnit(cell) !== undefined);
  if (place < 0 || cells.length < 2 || cells.some((cell) => /^[+-]?\d[\d.,e+-]*(?:\s?\w?hz)?$/i.test(cell)))
    return undefined;
  const titles = withAnritsuNames(cells, remarks, separator).map(withParameterBefore);
  const named = titles.map((title) => parseHeading(title) !== undefined);
  // Prose and option lines also hold words such as "frequency" and "Hz".
  if (!named.includes(true) && (separator === " " || row !== text)) return undefined;
  const needed = titles.map(
    (title, at) => named[at] || frequencyUnit(title) !== undefined || (!named.includes(true) && !REMARKS.test(title)),
  );
  return { line, separator, titles, needed };
}

/** The header of a table whose titles stand in its `!` remarks, as in FieldFox and Copper Mountain files. */
export function headerInRemarks(remarks: readonly string[], line: number): CsvHeader | undefined {
  const stated = (key: string): string | undefined =>
    remarks.findLast((remark) => remark.startsWith(`${key} `) && !remark.startsWith(`${key} UNIT`))?.slice(key.length);
  const [frequency, ...traces] = splitCells(stated("DATA") ?? "", ",");
  if (traces.length > 0) {
    // A FieldFox names each trace once, and its one or two columns by their units.
    const units = ["XDATA UNIT", "YDATA UNIT"].flatMap((key) => stated(key) ?? []);
    const parts = units.length > 0 ? units : [stated("DATA UNIT") ?? ""];
    const titles = traces.slice(0, 100).flatMap((trace) => parts.map((part) => trace + part));
    return csvHeaderOf([frequency + (stated("FREQ UNIT") ?? ""), ...titles].join(), line, []);
  }
  const header = csvHeaderOf(remarks.at(-1) ?? "", line, remarks);
  // Titles set off by blanks are those of a Touchstone file that has lost its option line.
  return header && /[,;]/.test(header.separator) && header.titles.some(parseHeading) ? header : undefined;
}

/** The header with the row below it, if that holds only units. */
export function withUnits(header: CsvHeader, text: string): CsvHeader | undefined {
  const units = splitCells(text, header.separator).map((cell) => cell.replace(/^[[(]|[\])]$/g, ""));
  if (units.length < 2 || !units.every((unit) => UNIT.test(unit))) return undefined;
  // A title in a merged cell stands only above the first of its two columns.
  const filled = Array.from(
    { length: Math.max(units.length, header.titles.length) },
    (_, at) => header.titles[at] || (units[at] ? (header.titles[at - 1] ?? "") : ""),
  );
  const titles = filled.map((title, at) => {
    const complete = frequencyUnit(title) || parseHeading(title)?.part || !/[a-z°\ufffd]/i.test(units[at] ?? "");
    return complete ? title : `${title} (${units[at]})`;
  });
  const needed = titles.map((title, at) => header.needed[at] || parseHeading(title) !== undefined);
  return { ...header, titles, needed };
}

/** The header with the row above it. Titles such as "Real, Imag, Real, Imag" take their parameters from that row. */
export function withRowAbove(header: CsvHeader, above: string): CsvHeader {
  const cells = splitHeader(above, header.separator);
  if (header.titles.some(parseHeading) || cells.length < 2) return { above, ...header };
  const titles = header.titles.map((title, at) => {
    // A merged cell leaves its text only in its first column.
    const parameter = cells[at] || cells[at - 1] || "";
    return /^S\d\d$/i.test(parameter) && frequencyUnit(title) === undefined ? `${parameter} ${title}` : title;
  });
  return { ...header, titles };
}

/** In "S11 dB, Phase, S21 dB, Phase" each phase belongs to the column before it, and so does an "Imag" after "S11 Real". */
function withParameterBefore(title: string, at: number, titles: readonly string[]): string {
  const parameter = /S\d\d/i.exec(titles[at - 1] ?? "")?.[0];
  if (!parameter || /S\W?\d/i.test(title) || parseHeading(title)) return title;
  const part = parseHeading(titles[at - 1])?.part;
  const completes =
    part === "re" ? /^im/i.test(title) : (part === "db" || part === "mag") && /^(?:pha|ang|deg)/i.test(title);
  return completes ? `${parameter} ${title}` : title;
}

/** Anritsu numbers its columns by trace (LOGMAG2, PHASE2.DEG), and names the traces' parameters in a remark. */
function withAnritsuNames(titles: readonly string[], remarks: readonly string[], separator: string): string[] {
  const remark = remarks.findLast((each) => /^PARAMETER\s*:/i.test(each)) ?? "";
  const parameters = splitCells(remark.replace(/^[^:]*:/, ""), separator).filter(Boolean);
  return titles.map((title) => {
    const [, quantity, trace, unit] = /^(?!FREQ)([A-Z.]+?)(\d{1,2})(?:\.(\w+))?$/i.exec(title) ?? [];
    const parameter = parameters[Number(trace) - 1];
    return parameter ? `${parameter} ${quantity} ${unit ?? ""}`.trim() : title;
  });
}

type Meaning = Pick<Table, "frequencyAt" | "hzPerUnit" | "columns" | "kind" | "ohms">;

export function csvMeaning(source: Source, header: CsvHeader, values: Float64Array): Meaning {
  const { line, titles } = header;
  const options = givenOptions(source);
  const units = titles.map(frequencyUnit);
  const frequencyAt = units.findIndex((unit) => unit !== undefined);
  const traces = titles
    .map((title, at) => ({ title, at, heading: headingOf(source, header, values, at) }))
    .filter(
      ({ at, heading }) => units[at] === undefined && (heading || (at > frequencyAt && !REMARKS.test(titles[at]))),
    );
  const unnamed = traces.length >= 2 && traces.every(({ title, heading }) => UNNAMED.test(title) && !heading);
  // "S11, S11" and "S11 (dB), S11 (dB)" are a pair whose titles do not say which half is which.
  const twins = traces.length >= 2 && traces.every(({ title }, at) => title === traces[at ^ 1]?.title && title !== "");
  const paired = (unnamed || (twins && traces[0].heading) ? givenColumns : pairTraces)(source, line, traces);
  for (const [at, unit] of units.entries()) {
    if (unit === undefined || at === frequencyAt) continue;
    const problem = `the traces do not share their frequencies: ${quoted(titles[at])} differs. Save them apart.`;
    for (let start = 0; start < values.length; start += titles.length) {
      if (values[start + at] !== values[start + frequencyAt]) unsupported(source, line, problem);
    }
  }
  // Above a million, only hertz is plausible, or a given unit that stays below 10 THz.
  const largest = values.reduce(
    (most, value, at) => (at % titles.length === frequencyAt && value > most ? value : most),
    0,
  );
  const given = largest * (options.hzPerUnit ?? 1) < HIGHEST_HZ ? options.hzPerUnit : undefined;
  const hzPerUnit = units[frequencyAt] ?? given ?? (largest >= 1e6 ? 1 : undefined);
  if (!hzPerUnit) ambiguous(source, line, `${quoted(titles[frequencyAt])} names no unit.`, { optionLine: "UNIT" });
  if (!options.ohms) source.warn(finding("reference-assumed", { options: { optionLine: "R OHMS" } }));
  return { ...paired, frequencyAt, hzPerUnit, ohms: options.ohms };
}

/** LibreVNA titles decibels just "Magnitude". A linear magnitude is never negative, which tells the two apart. */
function headingOf(source: Source, { titles }: CsvHeader, values: Float64Array, at: number): Heading | undefined {
  const heading = parseHeading(titles[at]);
  if (heading?.part !== "mag" || !values.some((value, place) => value < 0 && place % titles.length === at))
    return heading;
  note(source, "values-assumed", `"${titles[at]}" has negative values, so it is taken to be in decibels.`);
  return { ...heading, part: "db" };
}

/** For titles that do not say which parameter they are, such as "Formatted Data". */
function givenColumns(source: Source, line: number, traces: readonly Trace[]): Pairing {
  const titled = traces.flatMap(({ heading }, at) => (heading && at % 2 === 0 ? heading : []));
  const elements = givenElements(source) ?? (titled.length > 0 ? titled : undefined);
  const { format, kind = "S" } = givenOptions(source);
  const optionLine = "FORMAT";
  if (titled.length > 0 && !format) {
    const text = `two columns are titled ${quoted(traces[0].title)}, which does not say in which format they are.`;
    ambiguous(source, line, text, { optionLine });
  }
  if (!elements || !format) {
    const text = `${quoted(traces[0].title)} does not say which parameter it is, or in which format.`;
    ambiguous(source, line, text, { columns: ["LIST"], optionLine });
  }
  if (2 * elements.length > traces.length)
    refuse(source, line, "it has fewer pairs than --columns names.", "bad-input");
  const columns = elements.map(({ row, column }, pair) => {
    return { row, column, format, first: traces[2 * pair].at, second: traces[2 * pair + 1].at };
  });
  return { kind: traces[0].heading?.kind ?? kind, columns };
}
