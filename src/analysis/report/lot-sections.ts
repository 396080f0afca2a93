import { counted } from "../../base/counted.js";
import { formatQuantity, type Unit } from "../../base/units.js";
import type { PartSpread } from "../../model/circuit/part-spreads.js";
import { medianOf } from "../../numerics/outliers.js";
import { lotLines, lotRows } from "../lot-text.js";
import type { BoardResult, Spread } from "./batch.js";
import { brief, type Content, html, table } from "./html.js";

/** What `recalibrate` lets an entry of a board's own table lose, by default. */
const NOT_WORTH_DB = 0.1;

/** The answer to "Is a table per board worth it?", and the figures behind it. Empty if that was not asked. */
export function worthInWords({ oneTable }: Spread): string[] {
  if (!oneTable) return [];
  if (oneTable.problem !== null) return [oneTable.problem.replace(/\n/g, " ")];
  const { own, shared } = oneTable.yield;
  const answer =
    shared < own
      ? `A table per board is worth it: with it, ${counted(own - shared, "more board passes", "more boards pass")}.`
      : oneTable.worstLossDb > NOT_WORTH_DB
        ? `A table per board gains up to ${oneTable.worstLossDb.toFixed(2)} dB, at the same yield.`
        : `One table will do: a table per board gains at most ${NOT_WORTH_DB} dB, at the same yield.`;
  return [answer, ...lotLines(oneTable)];
}

export function worthSection(spread: Spread): Content {
  const { oneTable, board } = spread;
  const [answer, ...figures] = worthInWords(spread);
  if (!oneTable) return null;
  const heading = html`<h2>Is a table for each ${board} worth it?</h2>`;
  if (oneTable.problem !== null) return html`${heading}<p>${answer}</p>`;
  const [headings, ...rows] = lotRows(oneTable);
  return html`${heading}<p class="lead">${answer}</p>${figures.map((line) => html`<p>${line}</p>`)}
<p class="note">The one table is best for the worst board. Its figures come from each board's model, and it was not
measured. To store it, use ${brief("lut build")} ${brief("--tag")}.</p>
${table(
  [...headings.slice(0, -1), "With one table"],
  rows.map(([serial, ...cells]) => [brief(serial), ...cells]),
)}`;
}

/** "A board took 4.5 s (the median of 12, from 4.2 to 10.1 s). The first took 10.1 s." Empty if no time is known. */
export function timeInWords(boards: readonly BoardResult[]): string {
  const times = boards.toSorted((a, b) => a.run - b.run).flatMap(({ seconds }) => seconds ?? []);
  if (times.length === 0) return "";
  const [first, median, least, most] = [times[0], medianOf(times), Math.min(...times), Math.max(...times)].map(
    (seconds) => seconds.toFixed(1),
  );
  if (times.length === 1) return `The board took ${first} s.`;
  return `A board took ${median} s (the median of ${times.length}, from ${least} to ${most} s). The first took ${first} s.`;
}

export function partsSection({ board, parts }: Spread): Content {
  if (!parts.some(({ boards }) => boards > 1)) return null;
  const rowOf = ({ name, unit, boards, nominal, least, median, most, deviation }: PartSpread): Content[] => [
    ...[name, boards, ...[nominal, least, median, most].map((value) => formatQuantity(value, unit as Unit, 3))],
    deviation === null ? "" : `${(100 * deviation).toFixed(1)} %`,
  ];
  return html`<h2>Spread of the fitted parts of ${board}</h2>
<p class="note">The values with which each board's netlist fits its traces, so the spread includes the fit's own error. A
tunable part counts with the geometric mean of its capacitances. Boards with a wrong part or doubtful traces are left out.</p>
${table(["Part", "Boards", "Board file", "Lowest", "Median", "Highest", "Std. dev."], parts.map(rowOf))}`;
}
