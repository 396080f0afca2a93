import { localTime } from "../../base/local-time.js";
import { InputError } from "../../findings/errors.js";
import type { Finding } from "../../findings/finding.js";
import type { Store } from "../../records/store.js";
import { overviewOf, runTitle } from "../history/overview.js";
import { type Batch, batchOf, runsOfBatch } from "./batch.js";
import { batchPage } from "./batch-page.js";
import { page, warnings } from "./html.js";
import { runPage } from "./run-page.js";

/** One run, or else the batch of a board type, a tag or both. With none of them, every board in the database. */
export interface ReportSubject {
  readonly run?: number;
  readonly board?: string;
  readonly tag?: string;
}

export interface Report {
  /** One printable page that needs no other file. */
  readonly html: string;
  /** A name for its file, such as "report-lot-7.html". */
  readonly name: string;
  /** Its verdicts and figures. A run's report has those of that run alone. */
  readonly document: Batch;
}

/**
 * Writes the report on a run or a batch. `alerts` head the page: they are for what the database cannot know, such as a
 * bench that was left live. Throws `InputError` if the subject is ambiguous or matches nothing.
 */
export function report(store: Store, { run, board, tag }: ReportSubject, alerts: readonly Finding[] = []): Report {
  const footer = `Written by tunebench on ${localTime(new Date().toISOString())}. Times are local to that computer.`;
  if (run === undefined) {
    const document = batchOf(store, runsOfBatch(store, { board, tag }), tag);
    const subject = [board, tag].filter(Boolean).join(", ") || "all boards";
    const name = `report-${subject.replace(/[^\w.]+/g, "-").slice(0, 80)}.html`;
    return { html: page(`Batch report: ${subject}`, [warnings(alerts), batchPage(document)], footer), name, document };
  }
  if (board !== undefined || tag !== undefined) {
    throw new InputError("A report is on one run, or on a batch chosen by board or tag, but not on both.");
  }
  const overview = overviewOf(store, run);
  const document = batchOf(store, [overview]);
  const body = [warnings(alerts), runPage(store, overview, document.boards[0])];
  return { html: page(runTitle(overview), body, footer), name: `report-run-${run}.html`, document };
}
