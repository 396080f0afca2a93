export const EXIT = { done: 0, failed: 1, badInput: 2, missedLimit: 3, interrupted: 130 } as const;

// A reader that has seen enough (`| head`) or a closed terminal must not become an uncaught error.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

/** A command's result on stdout: one JSON document with `--json`, else text for people. */
export function print(options: { json?: boolean }, document: unknown, text: () => string): void {
  process.stdout.write(`${options.json ? JSON.stringify(document) : printable(text())}\n`);
}

/** Progress and remarks go to stderr. */
export function note(message: string): void {
  process.stderr.write(`${printable(message)}\n`);
}

export function warn(message: string): void {
  note(`Warning: ${message}`);
}

/** Rows as aligned columns; the first row is the heading. */
export function columns(rows: readonly (readonly (string | number)[])[]): string {
  const widths = rows[0].map((_, at) => rows.reduce((most, row) => Math.max(most, String(row[at]).length), 0));
  return rows
    .map((row) =>
      row
        .map((cell, at) => String(cell).padEnd(widths[at]))
        .join("  ")
        .trimEnd(),
    )
    .join("\n");
}

/** "2026-03-31 14:05", where this computer stands. */
export function localTime(instant: string): string {
  const date = new Date(instant);
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16).replace("T", " ");
}

/** Text from files and instruments must not drive the terminal. */
function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, "\ufffd");
}
