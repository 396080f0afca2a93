import { printable } from "../src/base/printable.js";
import { findingOf, InputError } from "../src/findings/errors.js";
import type { Finding } from "../src/findings/finding.js";
import { objects } from "../src/findings/finding.js";

export { localTime } from "../src/base/local-time.js";

export const EXIT = { done: 0, failed: 1, badInput: 2, missedLimit: 3, interrupted: 130 } as const;

// Writing to a closed pipe (as with `| head`) or a closed terminal must not crash the command. But a result that could
// not be written to its file, as on a full disk, is a failure.
process.stderr.on("error", () => {});
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (["EPIPE", "EIO", "EOF", "ECONNRESET"].includes(error.code ?? "")) return;
  process.stdout.removeAllListeners("error").on("error", () => {});
  const code = fail(error);
  process.on("exit", () => {
    process.exitCode = code;
  });
});

let printed = false;

export function hasPrinted(): boolean {
  return printed;
}

/** A command's result on stdout: one JSON document with `--json`, else text for people. */
export function print(options: { json?: boolean }, document: unknown, text: () => string): void {
  printed = true;
  process.stdout.write(`${options.json ? JSON.stringify(document) : printable(text())}\n`);
}

/** Progress and remarks go to stderr. */
export function note(message: string): void {
  process.stderr.write(`${printable(message)}\n`);
}

/** The code is what docs/messages.md lists, and what `--accept` takes. */
function withCode(text: string, { code }: Finding): string {
  return `${text} [${code}]`;
}

function warningText(found: Finding): string {
  return withCode(`Warning: ${found.message}`, found);
}

/** A finding as the terminal shows it. */
export function findingText(found: Finding): string {
  return objects(found) ? withCode(found.message, found) : warningText(found);
}

export function warn(found: Finding): void {
  note(warningText(found));
}

/** Says why a command ends early, and returns its exit code. */
export function fail(error: unknown, more = ""): number {
  const found = findingOf(error);
  if (process.env.TUNEBENCH_DEBUG) console.error(error);
  note(withCode(`${found.message} ${more}`.trim(), found));
  return exitCodeOf(error);
}

export function exitCodeOf(error: unknown): number {
  return error instanceof InputError ? EXIT.badInput : EXIT.failed;
}

/** Rows as aligned columns; the first row is the heading. A line break or tab in a cell becomes a space. */
export function columns(rows: readonly (readonly (string | number)[])[]): string {
  const cells = rows.map((row) => row.map((cell) => String(cell).replace(/[\p{Cc}\u2028\u2029]+/gu, " ")));
  const widths = cells[0].map((_, at) => cells.reduce((most, row) => Math.max(most, row[at]?.length ?? 0), 0));
  const line = (row: string[]): string => row.map((cell, at) => cell.padEnd(widths[at])).join("  ");
  return cells.map((row) => line(row).trimEnd()).join("\n");
}
