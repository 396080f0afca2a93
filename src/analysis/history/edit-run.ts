import { localTime } from "../../base/local-time.js";
import type { Board } from "../../board/board.js";
import { InputError } from "../../findings/errors.js";
import { type Finding, finding, sentenceOf } from "../../findings/finding.js";
import { parseDate } from "../../records/dates.js";
import type { Run, StoredTable } from "../../records/records.js";
import type { Store, Unit } from "../../records/store.js";
import { objectionsTo } from "../../tuning/activation.js";
import { entryName } from "../../tuning/table.js";
import { candidateOf } from "../activate-table.js";
import { giveBoard } from "./give-board.js";

const DAY_MS = 86_400_000;

/** What is to be said about a run from now on. A field that is left out stays as it is. */
export interface RunEdit {
  /** Null or an empty text removes the serial. */
  readonly serial?: string | null;
  /** All of the run's tags. */
  readonly tags?: readonly string[];
  /** These leave its other tags alone. */
  readonly addTags?: readonly string[];
  readonly removeTags?: readonly string[];
  /** For an imported run that has no model yet. */
  readonly board?: Board;
  /** When it was measured: "2019-05-14", or "2019-05-14 16:30". */
  readonly date?: string;
  readonly notes?: string;
  readonly archived?: boolean;
}

export interface EditOutcome {
  /** What changed, in sentences. They are also added to the run's log. */
  readonly changes: readonly string[];
  readonly findings: readonly Finding[];
}

/**
 * Corrects what is said about a run, and logs the old and new values. The run's tables follow its serial. Throws
 * `InputError`, with nothing changed, for an empty tag, a board that does not fit the run, or a new serial, board or
 * date on a run that is still measuring.
 */
export function editRun(store: Store, id: number, edit: RunEdit): EditOutcome {
  return store.transaction(() => {
    const run = store.run(id);
    const serial = edit.serial === undefined ? run.serial : edit.serial?.trim() || null;
    const board = JSON.stringify(edit.board) === JSON.stringify(run.board) ? undefined : edit.board;
    const isLive = run.status === "running" || run.status === "paused";
    if (isLive && (serial !== run.serial || board || edit.date !== undefined)) {
      throw new InputError(
        `Run ${id} is still measuring. Change its serial, board or date when it has ended. Nothing was changed.`,
      );
    }
    const [given, added, removed] = [edit.tags, edit.addTags, edit.removeTags].map((list) =>
      list?.map((tag) => tag.trim()),
    );
    if (given?.includes("") || added?.includes("")) throw new InputError("A tag cannot be empty. Nothing was changed.");
    const kept = (given ?? run.tags).filter((tag) => !removed?.includes(tag.trim()));
    const tags = [...new Set([...kept, ...(added ?? [])])];
    const { notes = run.notes, archived = run.archived } = edit;
    const moved = serial === run.serial ? { changes: [], findings: [] } : changeSerial(store, run, serial);
    const changes = [
      ...moved.changes,
      ...(board ? giveBoard(store, run, board) : []),
      ...(edit.date === undefined ? [] : changeDate(store, store.run(id), parseDateOfRun(edit.date))),
      ...tags.filter((tag) => !run.tags.includes(tag)).map((tag) => `Added the tag "${tag}".`),
      ...run.tags.filter((tag) => !tags.includes(tag)).map((tag) => `Removed the tag "${tag}".`),
      ...(notes === run.notes ? [] : [run.notes ? `Changed the notes, which were "${run.notes}".` : "Added notes."]),
      ...(archived === run.archived ? [] : [archived ? "Archived the run." : "Took the run out of the archive."]),
    ];
    store.updateRun(id, { tags, notes, archived });
    for (const message of changes) store.addEvent(id, { level: "info", message });
    for (const found of moved.findings) store.addEvent(id, { level: "warning", message: sentenceOf(found) });
    return { changes, findings: moved.findings };
  });
}

/** As `parseDate`. A day's grace before it refuses the future allows for another time zone. */
export function parseDateOfRun(text: string): string {
  const instant = parseDate(text);
  if (Date.parse(instant) > Date.now() + DAY_MS) throw new InputError(`The date ${text} lies in the future.`);
  return instant;
}

/** The run keeps its duration. */
function changeDate(store: Store, run: Run, startedAt: string): string[] {
  const { undated, ...provenance } = run.provenance;
  if (startedAt === run.startedAt && !undated) return [];
  const start = Date.parse(startedAt);
  const endedAt = run.endedAt && new Date(start + Date.parse(run.endedAt) - Date.parse(run.startedAt)).toISOString();
  store.updateRun(run.run, { startedAt, endedAt, provenance });
  return [`Changed the date from ${undated ? "unknown" : localTime(run.startedAt)} to ${localTime(startedAt)}.`];
}

/**
 * Leaves both serials as they would be had the right one been typed: the tables move with the record of when they were
 * activated, and on each serial the table that was activated last is active. One that would displace another, or has
 * kept entries of the other board, is withdrawn if there is an objection to it.
 */
function changeSerial(store: Store, run: Run, serial: string | null): EditOutcome {
  const changes = [`Changed the serial from ${quoted(run.serial)} to ${quoted(serial)}.`];
  const board = run.board?.name ?? "";
  const [from, to]: Unit[] = [run.serial, serial].map((serial) => ({ board, serial }));
  const [oldActive, displaced] = [store.activeTable(from), store.activeTable(to)];
  store.updateRun(run.run, { serial });
  const moved = store.tables(to).filter((table) => table.run === run.run);
  if (moved.length === 0) return { changes, findings: [] };

  const ids = moved.map(({ id }) => id).reverse();
  const left = store.tables(from);
  const keepsEntries = (stored: StoredTable): boolean => stored.table.entries.some(({ keptFrom }) => keptFrom);
  const objectionsAfterMove = (next: StoredTable): Finding[] => {
    const keptFromOther = keepsEntries(next) ? left.find(({ id }) => id < next.id)?.id : undefined;
    // It was active before the move, and displaces nothing.
    if (!displaced && keptFromOther === undefined) return [];
    // Under the right serial, a recalibration of some bands would have kept the other entries. Now it is too late.
    const lost = displaced?.table.entries.find(
      (old) => !next.table.entries.some(({ band, scenario }) => band === old.band && scenario === old.scenario),
    );
    const lacks = displaced && lost && { of: displaced.id, entry: entryName(lost) };
    const overtakenBy = displaced && displaced.id > next.id ? displaced.id : undefined;
    return objectionsTo({ ...candidateOf(store, next, displaced), keptFromOther, lacks, overtakenBy });
  };
  const findings: Finding[] = [];
  for (let next = store.activeTable(to); next && ids.includes(next.id); next = store.activeTable(to)) {
    const objections = objectionsAfterMove(next);
    if (objections.length === 0) break;
    store.withdrawTable(next.id);
    findings.push(...objections, finding("not-activated", { table: next.id }));
  }
  const staying = store.activeTable(from);
  if (staying && staying.id > ids[0] && keepsEntries(staying)) {
    findings.push(finding("entries-of-other-serial", { table: staying.id, from: ids[0] }));
  }
  changes.push(`${ids.length > 1 ? "Tables" : "Table"} ${ids.join(", ")} moved with the run.`);
  changes.push(activeInWords(store, to, displaced?.id));
  if (left.length > 0) changes.push(activeInWords(store, from, oldActive?.id));
  return { changes, findings };
}

function activeInWords(store: Store, unit: Unit, before: number | undefined): string {
  const name = unit.serial === null ? "the board without a serial" : `serial "${unit.serial}"`;
  const now = store.activeTable(unit)?.id;
  if (now === undefined) return `No table is active for ${name}.`;
  if (now === before) return `Table ${now} stays active for ${name}.`;
  return `Table ${now} is now active for ${name}${before === undefined ? "" : `, in place of table ${before}`}.`;
}

function quoted(serial: string | null): string {
  return serial === null ? "none" : `"${serial}"`;
}
