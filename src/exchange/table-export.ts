import { tableDocument, tableOrigins, tableTitle } from "../analysis/stored-table.js";
import { InputError } from "../findings/errors.js";
import { distinct, type Finding, finding, isOfTraces } from "../findings/finding.js";
import { binaryTable } from "../firmware/binary.js";
import { type Contents, contentsOf } from "../firmware/contents.js";
import { cHeader } from "../firmware/header.js";
import { sourcesOf } from "../firmware/sources.js";
import type { Run, StoredTable } from "../records/records.js";
import { carriedBy, correctionInWords, findingInWords } from "./carried.js";
import { tableCsv } from "./table-csv.js";

export const TABLE_FORMATS = ["csv", "json", "c", "bin"] as const;
export type TableFormat = (typeof TABLE_FORMATS)[number];

/**
 * A table's file: bytes for "bin", and else text. `prefix` starts every name in a C header. The `run` that the table's
 * model was fitted to tells the board's limits, how the traces were corrected, and what was found about them.
 */
export function exportTable(given: StoredTable, format: TableFormat, prefix: string, run: Run): string | Uint8Array {
  const { findings } = given.table;
  const ofRun = carriedBy(run).filter(({ code }) => !findings.some((found) => found.code === code));
  const stored = { ...given, table: { ...given.table, findings: distinct([...ofRun, ...findings]) } };
  const correction = correctionInWords(run);
  if (format === "json") return `${JSON.stringify({ ...tableDocument(stored), correction }, null, 2)}\n`;
  if (format === "csv") return tableCsv(stored, correction);
  if (format === "bin") return binaryTable(forFirmware(stored, run));
  if (!/^[a-z][a-z0-9_]*$/i.test(prefix)) {
    throw new InputError(`The prefix "${prefix}" is no C name: start with a letter, and use letters, digits and _.`);
  }
  // The findings that stop are among the origins.
  const remarks = stored.table.findings.filter((found) => found.effect === "notes" && isOfTraces(found));
  return cHeader(forFirmware(stored, run), prefix, [
    `Lookup ${tableTitle(stored)}, built by tunebench at ${stored.createdAt}.`,
    ...tableOrigins(stored),
    ...remarks.map(findingInWords),
  ]);
}

/** What firmware will miss in a table's header or binary form. */
export function firmwareFindings(stored: StoredTable, run: Run): Finding[] {
  const contents = forFirmware(stored, run);
  if (!contents.hasCodes) return [finding("no-dac-codes", { table: stored.id })];
  return sourcesOf(contents, "codes") ? [] : [finding("no-dac-steps", { table: stored.id })];
}

function forFirmware(stored: StoredTable, run: Run): Contents {
  if (!run.board) throw new InputError(finding("no-board", { run: stored.run }));
  return contentsOf(stored, run.board, run);
}
