import { counted } from "../../base/counted.js";
import { localTime } from "../../base/local-time.js";
import { sentenceOf } from "../../findings/finding.js";
import { OUTLIER_DEVIATIONS } from "../../numerics/outliers.js";
import type { TableLimits } from "../../records/table.js";
import { type BandSpread, type Batch, type BoardResult, LEAST_OUTLIER_DB, type Spread } from "./batch.js";
import { FIGURES } from "./figures.js";
import { brief, type Content, html, type Markup, table, verdict, warnings } from "./html.js";
import { partsSection, timeInWords, worthSection } from "./lot-sections.js";
import { yieldInWords } from "./yield.js";

/** The characters of small print that fit across a page, beside a board's serial, result, run and time. */
const ROOM_FOR_BANDS = 96;
const BANDS_NAMED = 6;
const STRIP = { width: 260, height: 16, margin: 6 };

export function nameOf({ serial }: BoardResult): string {
  return serial ?? "(no serial)";
}

/** Why a board needs a second look, if it does. */
export function remarksOn({ findings, outliers }: BoardResult): string[] {
  const where = outliers.length > BANDS_NAMED ? `${outliers.length} bands` : outliers.join(", ");
  return [...findings.map(sentenceOf), ...(where ? [`It is an outlier in ${where}.`] : [])];
}

export function batchPage(batch: Batch): Markup {
  const times = batch.boards.flatMap(({ measuredAt }) => (measuredAt ? localTime(measuredAt) : [])).sort();
  const undated = batch.boards.length - times.length;
  const period = [
    times.length > 0 && `Measured ${[...new Set([times[0], times.at(-1)])].join(" to ")}. `,
    undated > 0 && `The date is unknown for ${counted(undated, "board")}. `,
  ];
  const time = timeInWords(batch.boards);
  const remarked = batch.boards.filter((board) => remarksOn(board).length > 0);
  const rows = remarked
    .sort((a, b) => Number(a.passed) - Number(b.passed))
    .map((board) => [brief(nameOf(board)), resultOf(board), board.run, remarksOn(board).join(" ")]);
  return html`<p class="lead">${yieldInWords(batch)}</p>
${time && html`<p>${time}</p>`}
<p class="note">${period}A board passes if its last recalibration passed its checks, and so did the last run of
each procedure that has checked it since. Limits that were set for its table must be met too, and a lot's command must have succeeded. A fault of the bench or
of the connection fails no board.</p>
${warnings(batch.findings)}
${rows.length > 0 && html`<h2>Boards to look at</h2>${table(["Serial", "Result", "Run", "Why"], rows)}`}
${batch.spreads.map((spread) =>
  typeSection(
    spread,
    batch.boards.filter(({ board }) => board === spread.board),
  ),
)}`;
}

function typeSection(ofType: Spread, boards: readonly BoardResult[]): Markup {
  const { board, figure, bands } = ofType;
  const { name, meaning } = FIGURES[figure];
  const type = board ?? "an unnamed board";
  const fitting = Math.floor(ROOM_FOR_BANDS / Math.max(6, ...bands.map(({ band }) => band.length + 2))) || 1;
  const tables = Math.max(1, Math.ceil(bands.length / fitting));
  const size = Math.ceil(bands.length / tables);
  const chunks = Array.from({ length: tables }, (_, at) => bands.slice(at * size, (at + 1) * size));
  const spread = html`<h2>Spread of the ${name} of ${type}</h2>
<p class="note">Each figure is ${meaning}, at the worst frequency of the band, in dB. An outlier lies more than
${LEAST_OUTLIER_DB[name]} dB from the median, and more than ${OUTLIER_DEVIATIONS} times the usual scatter of the batch.
Being one does not fail a board. Each dot is a board; an outlier is a diamond, and the median is a bar.</p>
${spreadTable(bands, boards)}`;
  return html`${worthSection(ofType)}${bands.length > 0 && spread}${limitsTable(bands)}${partsSection(ofType)}
<h2>Every serial of ${type}</h2>
${bands.length > 0 && html`<p class="note">The ${name} in each band, in dB. Outliers are marked.</p>`}
${chunks.map((chunk) => serialTable(chunk, boards))}`;
}

function spreadTable(bands: readonly BandSpread[], boards: readonly BoardResult[]): Markup {
  const low = Math.floor(10 * Math.min(...bands.map(({ minDb }) => minDb)) - 0.01) / 10;
  const high = Math.ceil(10 * Math.max(...bands.map(({ maxDb }) => maxDb)) + 0.01) / 10;
  const { width, height, margin } = STRIP;
  const x = (db: number): string => (margin + ((width - 2 * margin) * (db - low)) / (high - low)).toFixed(1);
  const svg = (body: Content): Markup => html`<svg width="${width}" height="${height}" font-size="11">${body}</svg>`;
  const scale = svg(html`<text y="12">${low} dB</text><text x="${width}" y="12" text-anchor="end">${high} dB</text>`);
  const mark = (board: BoardResult, band: string): Content => {
    if (!Object.hasOwn(board.bands, band)) return null;
    const at = x(board.bands[band]);
    return board.outliers.includes(band)
      ? html`<path d="M${at} 3l5 5-5 5-5-5z" fill="#c77700"><title>${nameOf(board)}</title></path>`
      : html`<circle cx="${at}" cy="8" r="2.5" fill="#1f6fb2" fill-opacity="0.45"/>`;
  };
  const rows = bands.map(({ band, boards: count, medianDb, minDb, maxDb, deviationDb }) => [
    ...[band, count, ...[minDb, medianDb, maxDb].map((db) => db.toFixed(2)), deviationDb?.toFixed(3)],
    svg([boards.map((board) => mark(board, band)), html`<path d="M${x(medianDb)} 0v${height}" stroke="#111"/>`]),
  ]);
  return table(["Band", "Boards", "Lowest", "Median", "Highest", "Std. dev.", scale], rows);
}

function limitsTable(bands: readonly BandSpread[]): Content {
  if (bands.every(({ limits }) => limits.every((set) => Object.keys(set).length === 0))) return null;
  const cell = ({ limits }: BandSpread, key: keyof TableLimits): string =>
    [...new Set(limits.map((set) => (set[key] === undefined ? "none" : `${set[key]} dB`)))].join(" or ");
  const rows = bands.map((band) => [band.band, cell(band, "gainDb"), cell(band, "reflectionDb")]);
  return html`<h2>Limits</h2>
<p class="note">Each entry is held against them by its model, which has less noise than its one measured sweep.</p>
${table(["Band", "Least gain", "Most reflection"], rows)}`;
}

function serialTable(bands: readonly BandSpread[], boards: readonly BoardResult[]): Markup {
  const cell = (board: BoardResult, band: string): Content => {
    const text = Object.hasOwn(board.bands, band) ? board.bands[band].toFixed(2) : "–";
    return board.outliers.includes(band) ? html`<span class="outlier">${text}</span>` : text;
  };
  const isTimed = boards.some(({ seconds }) => seconds !== null);
  return table(
    ["Serial", "Result", "Run", ...(isTimed ? ["Seconds"] : []), ...bands.map(({ band }) => band)],
    boards.map((board) => [
      brief(nameOf(board)),
      resultOf(board),
      board.run,
      ...(isTimed ? [board.seconds?.toFixed(1) ?? "–"] : []),
      ...bands.map(({ band }) => cell(board, band)),
    ]),
    "figures",
  );
}

function resultOf(board: BoardResult): Content {
  return board.verdict === "untested" ? "untested" : verdict(board.passed);
}
