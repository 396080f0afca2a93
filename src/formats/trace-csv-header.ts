import { separatorOf, splitCells, splitHeader } from "./csv.js";
import { givenElements, pairColumns, portsOf } from "./elements.js";
import { frequencyUnit, type Heading, pairTraces, parseHeading, type Trace } from "./headings.js";
import { givenOptionLine, referencesOf } from "./option-line.js";
import { refuse, type Source } from "./source.js";
import type { Table } from "./table.js";
import { quoted } from "./text.js";

export interface CsvHeader {
  readonly line: number;
  readonly separator: string;
  readonly titles: readonly string[];
  /** The columns that must hold numbers. */
  readonly needed: readonly boolean[];
}

/** The row as a header, if one of its cells names the frequency. `remarks` are the rows above it. */
export function csvHeaderOf(text: string, line: number, remarks: readonly string[]): CsvHeader | undefined {
  if (/^[\s"]*!/.test(text) || text.length > 200_000) return undefined;
  const row = text.replace(/^\s*[#%]\s*/, "");
  const separator = separatorOf(row);
  // A unit that is set off by a space, as in "Freq (Hz)", is not a column of its own.
  const cells = splitHeader(separator === " " ? row.replace(/\s{1,9}(?=[([])/g, "") : row, separator);
  const place = cells.findIndex((cell) => cell.length < 40 && frequencyUnit(cell) !== undefined);
  if (place < 0 || cells.length < 2 || cells.some((cell) => /^[+-]?\d[\d.,e+-]*(?:\s?\w?hz)?$/i.test(cell)))
    return undefined;
  const titles = withAnritsuNames(cells, remarks, separator);
  const named = titles.map((title) => parseHeading(title) !== undefined);
  // Prose and option lines also hold words such as "frequency" and "Hz".
  if (!named.includes(true) && (separator === " " || row !== text)) return undefined;
  const needed = titles.map((title, at) => named[at] || !named.includes(true) || frequencyUnit(title) !== undefined);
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
  if (
    units.length < 2 ||
    !units.every((unit) => /^(?:[kmgt]?hz|db|deg|°|rad|re|im|real|imag|mag|lin|u|-|)$/i.test(unit))
  )
    return undefined;
  const titles = header.titles.map((title, at) => {
    const complete = frequencyUnit(title) || parseHeading(title)?.part || !/[a-z°]/i.test(units[at] ?? "");
    return complete ? title : `${title} (${units[at]})`;
  });
  return { ...header, titles };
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

type Meaning = Pick<Table, "frequencyAt" | "hzPerUnit" | "columns" | "kind" | "normalised" | "z0" | "radians">;

export function csvMeaning(source: Source, header: CsvHeader, values: Float64Array): Meaning {
  const { line, titles } = header;
  const options = givenOptionLine(source);
  const units = titles.map(frequencyUnit);
  const frequencyAt = units.findIndex((unit) => unit !== undefined);
  const traces = titles
    .map((title, at) => ({ title, at, heading: headingOf(source, header, values, at) }))
    .filter(({ at, heading }) => units[at] === undefined && (at > frequencyAt || heading));
  const unnamed =
    traces.length >= 2 &&
    traces.every(
      ({ title, heading }) => /^(?:formatted )?data|^(?:re|im|(?:log|lin)?mag|db|pha|ang|deg)/i.test(title) && !heading,
    );
  const paired = unnamed ? givenColumns(source, line, traces) : pairTraces(source, line, traces, "RI");
  for (const [at, unit] of units.entries()) {
    if (unit === undefined || at === frequencyAt) continue;
    for (let start = 0; start < values.length; start += titles.length) {
      if (values[start + at] === values[start + frequencyAt]) continue;
      refuse(
        source,
        line,
        `the traces do not share their frequencies: ${quoted(titles[at])} differs. Save them apart.`,
      );
    }
  }
  // No other unit is plausible for numbers above a million.
  const inHertz = values.some((value, at) => at % titles.length === frequencyAt && value >= 1e6);
  const hzPerUnit = units[frequencyAt] ?? options?.hzPerUnit ?? (inHertz ? 1 : undefined);
  if (hzPerUnit === undefined) {
    refuse(
      source,
      line,
      `${quoted(titles[frequencyAt])} names no unit. Import it with --option-line "MHz", or its own.`,
    );
  }
  if (!options)
    source.warn('CSV states no reference impedance: taken as 50 Ω. For another, give --option-line "R 75".');
  const z0 = referencesOf(source, options?.ohms ?? [50], portsOf(source, paired.columns));
  return { ...paired, frequencyAt, hzPerUnit, normalised: false, z0 };
}

/** LibreVNA titles decibels just "Magnitude". A linear magnitude is never negative, which tells the two apart. */
function headingOf(source: Source, { titles }: CsvHeader, values: Float64Array, at: number): Heading | undefined {
  const heading = parseHeading(titles[at]);
  if (heading?.part !== "mag" || !values.some((value, place) => value < 0 && place % titles.length === at))
    return heading;
  source.warn(`${quoted(titles[at])} has negative values, so it is taken to be in decibels.`);
  return { ...heading, part: "db" };
}

/** For titles that do not say which parameter they are, such as "Formatted Data". */
function givenColumns(source: Source, line: number, traces: readonly Trace[]): Pick<Meaning, "kind" | "columns"> {
  const [elements, options] = [givenElements(source), givenOptionLine(source)];
  if (!elements || !options || options.stated < 3) {
    refuse(
      source,
      line,
      `${quoted(traces[0].title)} does not say which parameter it is, or in which format. ` +
        'If the columns are complex pairs, import it with flags such as --columns S11 --option-line "Hz S RI R 50".',
    );
  }
  if (2 * elements.length > traces.length) refuse(source, line, "it has fewer pairs than --columns names.");
  const columns = pairColumns(elements, options.format);
  return {
    kind: options.kind,
    columns: columns.map((each) => ({ ...each, first: traces[each.first - 1].at, second: traces[each.second - 1].at })),
  };
}
