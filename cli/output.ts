import { printable } from "../src/base/printable.js";
import type { Finding } from "../src/findings/finding.js";

export { localTime } from "../src/base/local-time.js";

export const EXIT = { done: 0, failed: 1, badInput: 2, missedLimit: 3, interrupted: 130 } as const;

// Writing to a closed pipe (as with `| head`) or a closed terminal must not crash the command.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

/** A command's result on stdout: one JSON document with `--json`, else text for people. */
export function print(options: { json?: boolean }, document: unknown, text: () => string): void {
  process.stdout.write(`${options.json ? JSON.stringify(document) : printable(text())}\n`);
}

/** Progress and remarks go to stderr. */
export function note(message: string): void {
  process.stderr.write(`${printable(message)}\n`);
}

export function warn(found: string | Finding): void {
  note(`Warning: ${typeof found === "string" ? found : found.message}`);
}

/** Rows as aligned columns; the first row is the heading. A line break or tab in a cell becomes a space. */
export function columns(rows: readonly (readonly (string | number)[])[]): string {
  const cells = rows.map((row) => row.map((cell) => String(cell).replace(/[\p{Cc}\u2028\u2029]+/gu, " ")));
  const widths = cells[0].map((_, at) => cells.reduce((most, row) => Math.max(most, row[at]?.length ?? 0), 0));
  const line = (row: string[]): string => row.map((cell, at) => cell.padEnd(widths[at])).join("  ");
  return cells.map((row) => line(row).trimEnd()).join("\n");
}
