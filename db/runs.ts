import type Database from "better-sqlite3";
import { decodeJson, encodeJson } from "../src/base/json.js";
import { NotFoundError } from "../src/findings/errors.js";
import type { Check, Run, RunEvent, RunStatus, RunSummary, Step } from "../src/records/records.js";
import type { RunStore } from "../src/records/store.js";
import { upgrade } from "../src/records/upgrade.js";
import type { Connection } from "./connection.js";
import { isAlive, thisProcess } from "./owner.js";
import { moveTables } from "./results.js";
import { candidateRuns, indexFileNames, NEWEST_FIRST } from "./search.js";

const SUMMARY = `runs.id AS run, procedure, title, present_status(status, owner) AS status,
  coalesce((SELECT max(number) + 1 FROM states WHERE states.run = runs.id), 0) AS states,
  planned, runs.board, serial, operator, started_at AS startedAt, ended_at AS endedAt,
  (SELECT json_group_array(tag) FROM tags AS given WHERE given.run = runs.id) AS tags, notes, archived`;

type SummaryRow = Omit<RunSummary, "tags" | "archived"> & { tags: string; archived: number };
type DetailRow = SummaryRow & Record<"uuid" | "boardFile" | "provenance" | "result", string> & Pick<Run, "error">;

const isLive = (status: unknown): boolean => status === "running" || status === "paused";

export function noSuchRun(id: number): NotFoundError {
  return new NotFoundError(`There is no run ${id}. "tunebench runs" lists them.`);
}

export function runStore(db: Connection, database: Database.Database): RunStore {
  // A process that is killed cannot record that, so its run counts as interrupted as soon as the process is gone.
  database.function("present_status", (status: unknown, owner: unknown) =>
    isLive(status) && !(typeof owner === "string" && isAlive(owner)) ? "interrupted" : status,
  );

  function run(id: number): Run {
    const row = db.one<DetailRow>(
      `SELECT ${SUMMARY}, uuid, run_details.board AS boardFile, provenance, error, result
       FROM runs JOIN run_details ON run_details.run = runs.id WHERE runs.id = ?`,
      id,
    );
    if (!row) throw noSuchRun(id);
    const { boardFile, provenance, result: returned, ...rest } = row;
    const result = decodeJson(returned) as Run["result"];
    return {
      ...rest,
      ...summaryOf(rest),
      board: decodeJson(boardFile) as Run["board"],
      provenance: upgrade("provenance", decodeJson(provenance), () => ({ ...rest, result, checks: checks(id) })),
      result,
    };
  }

  const checks: RunStore["checks"] = (id) =>
    db
      .all<Check>("SELECT name, value, min, max, unit, passed FROM checks WHERE run = ? ORDER BY number", id)
      .map((check) => ({ ...check, passed: Boolean(check.passed) }));

  /** Writes everything about a run that can change, except its status. */
  function save(id: number, run: Omit<Run, "run" | "uuid" | "states">): void {
    const { title, planned, serial, operator, startedAt, endedAt, notes } = run;
    db.write(
      `UPDATE runs SET title = ?, planned = ?, board = ?, serial = ?, operator = ?, started_at = ?, ended_at = ?,
       notes = ?, archived = ? WHERE id = ?`,
      ...[title, planned, run.board?.name ?? null, serial, operator, startedAt, endedAt],
      ...[notes, Number(run.archived), id],
    );
    const [board, provenance, result] = [run.board, run.provenance, run.result].map(encodeJson);
    db.insert("run_details", { run: id, board, provenance, error: run.error, result }, "REPLACE");
    db.write("DELETE FROM tags WHERE run = ?", id);
    for (const tag of new Set(run.tags)) db.insert("tags", { tag, run: id });
    const text = [run.procedure, title, run.board?.name, serial, operator, ...run.tags, notes];
    const words = text.concat(run.provenance.files ?? []).join("\n");
    db.insert("run_text", { rowid: BigInt(id), text: words.toLowerCase() }, "REPLACE");
  }

  const distinct = (column: string, table: string): string[] =>
    db
      .all<{ value: string }>(`SELECT DISTINCT ${column} AS value FROM ${table} WHERE ${column} > '' ORDER BY 1`)
      .map(({ value }) => value);

  return {
    run,
    runs(query = {}) {
      if (query.text?.trim() && !database.readonly) indexFileNames(db);
      const sql = `SELECT ${SUMMARY} FROM runs WHERE id IN (SELECT value FROM json_each(?)) ${NEWEST_FIRST} LIMIT ?`;
      return db.all<SummaryRow>(sql, JSON.stringify(candidateRuns(db, query)), query.limit ?? -1).map(summaryOf);
    },
    provenance(id) {
      const sql =
        "SELECT json_replace(provenance, '$.source.text', '', '$.bench.text', '') AS text FROM run_details WHERE run = ?";
      const row = db.one<{ text: string }>(sql, id);
      if (!row) throw noSuchRun(id);
      return upgrade("provenance", decodeJson(row.text), () => ({ ...run(id), checks: checks(id) }));
    },
    facets: () => ({
      boards: distinct("board", "runs"),
      serials: distinct("serial", "runs"),
      procedures: distinct("procedure", "runs"),
      tags: distinct("tag", "tags"),
    }),
    createRun: (given) =>
      db.transaction(() => {
        const { uuid = crypto.randomUUID(), startedAt = new Date().toISOString(), procedure, status } = given;
        const row = { uuid, procedure, status, owner: ownerFor(status) };
        const id = db.insert("runs", { ...row, started_at: startedAt, title: "", notes: "", archived: 0 });
        const provenance = { findings: [], ...given.provenance };
        save(id, { ...BLANK_RUN, ...withoutUndefined(given), procedure, status, startedAt, provenance });
        return id;
      }),
    updateRun: (id, changes) =>
      db.transaction(() => {
        const before = run(id);
        save(id, { ...before, ...withoutUndefined(changes) });
        const { status, serial = before.serial } = changes;
        if (serial !== before.serial) moveTables(db, id, before.serial, serial);
        if (status) db.write("UPDATE runs SET status = ?, owner = ? WHERE id = ?", status, ownerFor(status), id);
      }),
    addEvent(id, { at = new Date().toISOString(), level, message }) {
      db.insert("events", { run: id, at, level, message });
    },
    events: (id) => db.all<RunEvent>("SELECT at, level, message FROM events WHERE run = ? ORDER BY id", id),
    putCheck(id, index, { name, value, min, max, unit, passed }) {
      db.insert("checks", { run: id, number: index, name, value, min, max, unit, passed: Number(passed) }, "REPLACE");
    },
    checks,
    addStep(id, { index, kind, request, answer }) {
      db.insert("steps", { run: id, number: index, kind, request, answer: encodeJson(answer) });
    },
    steps: (id) =>
      db
        .all<Step>(`SELECT number AS "index", kind, request, answer FROM steps WHERE run = ? ORDER BY number`, id)
        .map((step) => upgrade("step", { ...step, answer: decodeJson(String(step.answer)) })),
  };
}

const BLANK_RUN = {
  title: "",
  planned: null,
  board: null,
  serial: null,
  operator: null,
  endedAt: null,
  tags: [],
  notes: "",
  archived: false,
  error: null,
  result: null,
} as const;

function summaryOf(row: SummaryRow): RunSummary {
  return { ...row, tags: JSON.parse(row.tags), archived: row.archived === 1 };
}

function ownerFor(status: RunStatus): string | null {
  return isLive(status) ? thisProcess() : null;
}

function withoutUndefined<T extends object>(values: T): Partial<T> {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as Partial<T>;
}
