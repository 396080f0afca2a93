import { asWritten, notes, refuses } from "../kind.js";

/** What reading, importing and exporting files can find. A sentence that starts in lower case follows the file's name. */
export const FILES = {
  // A file, or a line of it, that breaks the rules of its format.
  "damaged-file": refuses("operator", asWritten),
  "run-diverged": refuses(
    "operator",
    ({ run }: { run: number }) => `run ${run} here is the same run, but has gone on differently.`,
    (_, at) => `Import it into another ${at.either("--db", "database")}.`,
  ),
  "archive-brings": notes(
    "operator",
    ({ added }: { added: { kind: string; id: number }[] }) =>
      `it brings ${added.map(({ kind, id }) => `${kind} ${id}`).join(", ")}; ids in its runs' logs are those of the other database.`,
  ),
  "active-elsewhere": notes(
    "operator",
    ({ table }: { table: number }) => `table ${table} was active where it came from, and is not here.`,
    ({ table }, at) => at.either(`Use "tunebench lut activate ${table}".`, "Activate it on its page."),
  ),
};
