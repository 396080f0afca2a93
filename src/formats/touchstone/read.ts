import { formatQuantity } from "../../units.js";
import { endsInsideNumber } from "../cut-short.js";
import { elementOrder, givenElements, pairColumns, portsOf } from "../elements.js";
import { Lines } from "../lines.js";
import { parseOptionLine, referencesOf } from "../option-line.js";
import { damaged, keepComment, type Reading, refuse, type Source } from "../source.js";
import { type Column, networkFromTable } from "../table.js";
import { isRemark } from "../text.js";
import type { PortImpedances } from "../to-scattering.js";
import { type Header, keywordOf, readHeader, warnIfDifferent } from "./header.js";
import { ImpedanceComments } from "./port-impedances.js";
import { Rows } from "./rows.js";

/** Reads Touchstone 1.0 to 2.1. */
export function readTouchstone(source: Source): Reading {
  const lines = new Lines(source);
  const header = readHeader(source, lines);
  const { options, comments } = header;
  refuseMixedMode(source, comments);
  if (header.version2 && !header.ports) refuse(source, lines.line, "[Number of Ports] must come before the data.");
  const given = header.ports ? undefined : givenElements(source);
  if (given && lines.count < 1 + 2 * given.length) lines.refuse("the row has fewer pairs than --columns names.");
  const declared =
    header.ports && (header.matrix === "full" ? 2 * header.ports ** 2 : header.ports * (header.ports + 1));
  const rows = new Rows(source, given ? lines.count : declared && declared + 1);
  const impedances = new ImpedanceComments();
  readBody(source, lines, header, rows, impedances);
  checkCount(source, header, rows);
  const ports = header.ports ?? (given ? portsOf(source, given) : Math.sqrt((rows.width - 1) / 2));
  const network = networkFromTable(source, {
    values: rows.values.view(),
    width: rows.width,
    lines: rows.lines,
    frequencyAt: 0,
    hzPerUnit: options.hzPerUnit,
    columns: given ? pairColumns(given, options.format) : columnsOf(source, header, ports),
    kind: options.kind,
    normalised: !header.version2,
    z0: referencesIn(source, header, ports),
    impedances:
      impedances.finish(source, ports, rows.lines.length, comments) ??
      complexReference(source, header, ports * rows.lines.length),
    comments,
  });
  return { network, variables: {}, comments };
}

function readBody(source: Source, lines: Lines, header: Header, rows: Rows, impedances: ImpedanceComments): void {
  let section: "network" | "noise" | "end" = "network";
  let noiseAnnounced = false;
  do {
    if (lines.count > 0) {
      if (section === "network" && startsNoise(lines, rows, noiseAnnounced)) section = "noise";
      if (section === "end") lines.refuse("data follow [End].");
      if (section === "noise") keepNoise(source, lines, header);
      else rows.add(lines);
      impedances.endRow();
      noiseAnnounced = false;
    } else if (lines.text.startsWith("#") && isRemark(`${lines.text}!`)) {
      const again = parseOptionLine(lines.text);
      if (again?.stated) warnIfDifferent(source, header.options, again);
    } else if (lines.text !== "") {
      const name = /^end$/i.test(lines.text) ? "end" : keywordOf(lines.text)?.name;
      if (name === "noise data" || name === "end") section = name === "end" ? "end" : "noise";
      else if (section === "end") keepComment(header.comments, lines.text);
      else if (!isCutOff(source, lines)) lines.refuseText();
    }
    if (lines.comment && !impedances.take(lines.comment, lines.line)) {
      noiseAnnounced ||= lines.count === 0 && /noise/i.test(lines.comment);
      keepComment(header.comments, lines.comment);
    }
  } while (lines.next());
  rows.finish(section === "network" && endsInsideNumber(source.bytes));
  if (header.version2 && section !== "end") source.warn("[End] is missing.");
}

/** A last line that stops in a sign or an exponent. */
function isCutOff(source: Source, lines: Lines): boolean {
  if (!lines.isUnfinished() || !/^[\d\s.,;e+-]+$/i.test(lines.text)) return false;
  damaged(source, lines.line, "the file is cut short in the middle of a number", "keep the whole rows");
  return true;
}

/** Version 1 has no marker: noise rows have five values, and start again from a lower frequency. */
function startsNoise(lines: Lines, rows: Rows, announced: boolean): boolean {
  if (lines.count !== 5 || !rows.isAtStart(lines) || rows.width !== 9 || rows.lines.length === 0) return false;
  return announced || lines.values[0] <= rows.values.at(rows.values.length - rows.width);
}

/** A run has no place for noise parameters but its comments. */
function keepNoise(source: Source, lines: Lines, { options, version2, comments }: Header): void {
  if (lines.count !== 5) lines.refuse(`a row of noise parameters has 5 values, and this has ${lines.count}.`);
  const [frequency, figureDb, magnitude, degrees, resistance] = lines.values;
  const ohms = formatQuantity(version2 ? resistance : resistance * options.ohms[0], "Ω");
  const at = formatQuantity(frequency * options.hzPerUnit, "Hz", 12);
  keepComment(comments, `Noise at ${at}: NFmin ${figureDb} dB, Γopt ${magnitude} at ${degrees}°, Rn ${ohms}`);
  source.warn("its noise parameters are kept only as comments.");
}

function checkCount(source: Source, { frequencies }: Header, { lines }: Rows): void {
  if (frequencies === undefined || frequencies === lines.length) return;
  const problem = `[Number of Frequencies] is ${frequencies}, but the file has ${lines.length}`;
  const cut = lines.length < frequencies ? ": it is cut short" : "";
  damaged(source, lines.at(-1) ?? null, problem + cut, "keep the rows that are there");
}

function columnsOf(source: Source, { version2, order, matrix, options }: Header, ports: number): Column[] {
  if (matrix === "full") {
    if (version2 && ports === 2 && !order)
      source.warn("[Two-Port Data Order] is missing; read as 21_12, like version 1.");
    return pairColumns(elementOrder(ports, ports === 2 && order !== "12_21"), options.format);
  }
  const half = elementOrder(ports, false).filter(({ row, column }) =>
    matrix === "lower" ? row >= column : row <= column,
  );
  const columns = pairColumns(half, options.format);
  const mirrored = columns.filter(({ row, column }) => row !== column);
  return [...columns, ...mirrored.map((each) => ({ ...each, row: each.column, column: each.row }))];
}

function referencesIn(source: Source, { references, options }: Header, ports: number): number[] {
  if (references && !references.every((ohms) => ohms > 0 && Number.isFinite(ohms))) {
    refuse(source, null, "[Reference] must list resistances above 0 Ω.");
  }
  return referencesOf(source, references ?? options.ohms, ports);
}

function complexReference(source: Source, { options, references }: Header, count: number): PortImpedances | undefined {
  const { kind, ohms, reactance } = options;
  if (!reactance || references) return undefined;
  if (kind !== "S" || ohms.length > 1)
    refuse(source, null, "a complex R is read only for S-parameters, with one for all ports.");
  return {
    ohms: Float64Array.from({ length: 2 * count }, (_, at) => (at % 2 === 0 ? ohms[0] : reactance)),
    waves: "power",
  };
}

/** Analysers also save mixed-mode data as version 1, where only the column titles tell. */
function refuseMixedMode(source: Source, comments: readonly string[]): void {
  const titles = comments.filter((comment) => /^freq|S\d+P File: Measurements/i.test(comment)).join(" ");
  if (/S[dc][dcs]\d\d/i.test(titles) && !/S\d\d/i.test(titles)) {
    refuse(
      source,
      null,
      "its columns are mixed-mode parameters, which cannot be represented. Save it as single-ended.",
    );
  }
}
