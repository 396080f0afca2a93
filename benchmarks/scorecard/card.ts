import type { Scored } from "./cases.js";
import { FIGURES, type Figure, type Section } from "./figures.js";

export interface Line {
  readonly figure: string;
  readonly section: Section;
  readonly otherwise: string;
  readonly text: string;
  readonly right: number;
  readonly of: number;
  /** The 95 % interval of the share that is right. */
  readonly interval: readonly [number, number];
  /** The names of the cases with a wrong mark. */
  readonly wrong: readonly string[];
}

/** The 95 % score interval of a share that was seen in `count` independent trials (Wilson, 1927). */
export function wilson(share: number, count: number): [number, number] {
  const spread = 1.959964 ** 2 / count;
  const half = Math.sqrt(spread * share * (1 - share) + spread ** 2 / 4);
  return [
    Math.max(0, (share + spread / 2 - half) / (1 + spread)),
    Math.min(1, (share + spread / 2 + half) / (1 + spread)),
  ];
}

/** Adds up the marks. A figure that no case has a mark for is left out. */
export function tally(scored: readonly Scored[], only?: Section): Line[] {
  return Object.entries(FIGURES).flatMap(([figure, [section, otherwise, text]]) => {
    const marked = scored
      .map(({ name, marks }) => ({ name, marks: [marks[figure as Figure] ?? []].flat() }))
      .filter(({ marks }) => marks.length > 0);
    if (marked.length === 0 || (only && only !== section && figure !== "no-crash")) return [];
    const all = marked.flatMap(({ marks }) => marks);
    const right = all.filter(Boolean).length;
    const wrong = marked.filter(({ marks }) => marks.includes(false)).map(({ name }) => name);
    // The entries of one table err together, so the interval counts benches and not marks.
    const interval = wilson(right / all.length, marked.length);
    return { figure, section, otherwise, text, right, of: all.length, interval, wrong };
  });
}

/** The card as a Markdown table, which reads as well on a terminal. */
export function tableOf(lines: readonly Line[]): string {
  const percent = (share: number): string => (100 * share).toFixed(1);
  const rows = [
    ["Section", "What is right", "Right", "%", "95 % interval", "False alarms", "Misses"],
    ...lines.map(({ section, text, right, of, interval, otherwise }) => [
      ...[section, text, `${right} of ${of}`, percent(right / of), interval.map(percent).join(" to ")],
      ...["false alarm", "miss"].map((error) => (error === otherwise ? `${of - right}` : "")),
    ]),
  ];
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows
    .toSpliced(
      1,
      0,
      widths.map((width) => "-".repeat(width)),
    )
    .map((row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`)
    .join("\n");
}

/** A case on one line: its name, the figures in which it was wrong, and what was seen. */
export function lineOf({ name, marks, seen }: Scored): string {
  const wrong = Object.entries(marks).flatMap(([figure, mark]) => ([mark].flat().includes(false) ? figure : []));
  const facts = Object.entries(seen).flatMap(([key, value]) =>
    value === undefined
      ? []
      : `${key} ${JSON.stringify(typeof value === "number" ? Number(value.toPrecision(3)) : value)}`,
  );
  return `${name}: ${wrong.length > 0 ? `wrong in ${wrong.join(", ")}` : "right"}; ${facts.join(", ")}`;
}
