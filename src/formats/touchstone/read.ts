import { formatQuantity } from "../../base/units.js";
import type { Network } from "../../rf/network.js";
import { type Column, elementOrder, givenElements, pairColumns } from "../columns/elements.js";
import { CHANGED_OPTIONS, contradicts, type PairFormat, parseOptionLine } from "../columns/option-line.js";
import { networkFromTable } from "../columns/table.js";
import type { PortImpedances } from "../columns/to-scattering.js";
import { startsAgain, statesValue } from "../text/blocks.js";
import { endsInsideNumber } from "../text/cut-short.js";
import { Lines } from "../text/lines.js";
import {
  checkLimit,
  damaged,
  keepComment,
  note,
  type Reading,
  refuse,
  type Source,
  unsupported,
} from "../text/source.js";
import { isRemark } from "../text/text.js";
import { type Header, keywordOf, readHeader } from "./header.js";
import { ImpedanceComments } from "./port-impedances.js";
import { Rows } from "./rows.js";
import { checkedOptions, checkOrder, confirmsOrder } from "./titles.js";

/** Reads Touchstone 1.0 to 2.1: one network, or one for each block where a sweep's blocks are stacked in the file. */
export function* readTouchstone(source: Source): Generator<Reading> {
  const lines = new Lines(source);
  let header: Header | undefined;
  for (let index = 0, more = true; more; index++) {
    checkLimit(source, lines.line, "states", index + 1);
    header = readHeader(source, lines, header);
    const block = { index, line: lines.line };
    const { network, isFollowed } = readBlock(source, lines, header);
    more = isFollowed;
    yield { network, variables: {}, comments: header.comments, block: more || index > 0 ? block : undefined };
  }
}

function readBlock(source: Source, lines: Lines, header: Header): { network: Network; isFollowed: boolean } {
  const { comments, references } = header;
  if (header.version2 && !header.ports) lines.refuse("[Number of Ports] must come before the data.");
  const asked = givenElements(source);
  const given = asked && confirmsOrder(comments, asked.length) ? undefined : asked;
  if (given && !header.ports && lines.count < 1 + 2 * given.length)
    lines.refuse("the row has fewer pairs than --columns names.", "bad-input");
  const declared =
    header.ports && (header.matrix === "full" ? 2 * header.ports ** 2 : header.ports * (header.ports + 1));
  const rows = new Rows(source, declared ? declared + 1 : given && lines.count);
  const impedances = new ImpedanceComments();
  const isFollowed = readBody(source, lines, header, rows, impedances);
  checkCount(source, header, rows);
  const pairs = Math.floor((rows.width - 1) / 2);
  const options = checkedOptions(source, header.options, comments, pairs, references);
  // Version 2 says itself how many pairs there are.
  const isGiven = given && (!header.ports || (header.matrix === "full" && given.length === pairs));
  const columns = isGiven ? pairColumns(given, options.format) : columnsOf(source, header, rows, options.format);
  if (!isGiven && header.matrix === "full") checkOrder(source, comments, columns, rows.cells());
  if (references?.some((ohms) => !(ohms > 0 && Number.isFinite(ohms))))
    refuse(source, null, "[Reference] must list resistances above 0 Ω.");
  const count = rows.lines.length;
  const network = networkFromTable(source, {
    ...rows.cells(),
    hzPerUnit: options.hzPerUnit,
    columns,
    kind: options.kind,
    normalised: !header.version2,
    ohms: references ?? options.ohms,
    impedances: (ports) =>
      impedances.finish(source, ports, count, comments) ?? complexReference(source, header, ports * count),
    comments,
  });
  return { network, isFollowed };
}

/** Reads the rows. Returns true if another block follows, and then leaves `lines` before that block's comments. */
function readBody(source: Source, lines: Lines, header: Header, rows: Rows, impedances: ImpedanceComments): boolean {
  let section: "network" | "noise" | "end" = "network";
  let noiseAnnounced = false;
  let more = false;
  let lookedAhead = true;
  let changedAt: number | undefined;
  do {
    // A port's impedance belongs to the row above it, and a comment behind a row to that row.
    const isText = lines.count === 0 || lines.comment !== undefined;
    if (isText && !lookedAhead && !impedances.isData(lines) && !/^\[?end\b/i.test(lines.text)) {
      lookedAhead = true;
      more = blockFollows(lines, header, rows);
      if (more) break;
    }
    if (lines.count > 0) {
      lookedAhead = false;
      if (section === "network" && rows.startsNoise(lines, noiseAnnounced)) section = "noise";
      if (section === "end") lines.refuse("data follow [End].");
      if (section === "network" && changedAt) refuse(source, changedAt, CHANGED_OPTIONS);
      if (section === "noise") keepNoise(source, lines, header);
      else rows.add(lines);
      impedances.endRow();
      noiseAnnounced = false;
    } else if (lines.text.startsWith("#") && isRemark(`${lines.text}!`)) {
      if (contradicts(lines.text, header.options)) changedAt ??= lines.line;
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
  rows.finish(!more && section === "network" && endsInsideNumber(source.text));
  if (header.version2 && section !== "end" && !more) note(source, "irregular-file", "[End] is missing.");
  return more;
}

/** Looks past the text at this line. If a new block starts there, `lines` is left before this line, and else on it. */
function blockFollows(lines: Lines, { options }: Header, rows: Rows): boolean {
  const place = lines.place();
  let { hzPerUnit } = options;
  let [announced, follows] = [false, false];
  do {
    const again = lines.text.startsWith("#") ? parseOptionLine(lines.text) : undefined;
    if (again?.stated) hzPerUnit = again.hzPerUnit;
    follows = keywordOf(lines.text)?.name === "version";
    announced ||= Boolean(again?.stated) || statesValue(`${lines.text} ${lines.comment ?? ""}`);
  } while (!follows && lines.count === 0 && lines.next());
  if (announced && !follows && lines.count > 0 && rows.isAtStart(lines) && !rows.startsNoise(lines, true)) {
    const [first, last] = [0, rows.values.length - rows.width].map((at) => rows.values.at(at) * options.hzPerUnit);
    follows = startsAgain(first, last, lines.values[0] * hzPerUnit);
  }
  lines.returnTo(place);
  if (!follows) lines.next();
  return follows;
}

/** Whether the file ends in half a number, such as "-" or "1.2e". That is refused, unless it is being salvaged. */
function isCutOff(source: Source, lines: Lines): boolean {
  if (!lines.isUnfinished() || !/^[\d\s.,;e+-]+$/i.test(lines.text)) return false;
  damaged(source, lines.line, "the file is cut short in the middle of a number");
  return true;
}

/** A run cannot store noise parameters, so they are kept among its comments. */
function keepNoise(source: Source, lines: Lines, { options, version2, comments }: Header): void {
  if (lines.count !== 5) lines.refuse(`a row of noise parameters has 5 values, and this has ${lines.count}.`);
  const [frequency, figureDb, magnitude, degrees, resistance] = lines.values;
  const ohms = formatQuantity(version2 ? resistance : resistance * options.ohms[0], "Ω");
  const at = formatQuantity(frequency * options.hzPerUnit, "Hz", 12);
  keepComment(comments, `Noise at ${at}: NFmin ${figureDb} dB, Γopt ${magnitude} at ${degrees}°, Rn ${ohms}`);
  note(source, "left-out", "its noise parameters are kept only as comments.");
}

function checkCount(source: Source, { frequencies }: Header, { lines }: Rows): void {
  if (frequencies === undefined || frequencies === lines.length) return;
  const problem = `[Number of Frequencies] is ${frequencies}, but the file has ${lines.length}`;
  const cut = lines.length < frequencies ? ": it is cut short" : "";
  damaged(source, lines.at(-1) ?? null, problem + cut, "keep the rows that are there");
}

function columnsOf(source: Source, header: Header, { width }: Rows, format: PairFormat): Column[] {
  const { version2, order, matrix, ports = Math.sqrt((width - 1) / 2) } = header;
  if (matrix === "full") {
    if (version2 && ports === 2 && !order)
      note(source, "irregular-file", "[Two-Port Data Order] is missing; read as 21_12, like version 1.");
    return pairColumns(elementOrder(ports, ports === 2 && order !== "12_21"), format);
  }
  const half = elementOrder(ports, false).filter(({ row, column }) =>
    matrix === "lower" ? row >= column : row <= column,
  );
  const columns = pairColumns(half, format);
  const mirrored = columns.filter(({ row, column }) => row !== column);
  return [...columns, ...mirrored.map((each) => ({ ...each, row: each.column, column: each.row }))];
}

function complexReference(source: Source, { options, references }: Header, count: number): PortImpedances | undefined {
  const { kind, ohms, reactance } = options;
  if (!reactance || references) return undefined;
  if (kind !== "S" || ohms.length > 1)
    unsupported(source, null, "a complex R is read only for S-parameters, with one for all ports.");
  const pairs = Float64Array.from({ length: 2 * count }, (_, at) => (at % 2 === 0 ? ohms[0] : reactance));
  return { ohms: pairs, waves: "power" };
}
