import { parseDate } from "../src/records/dates.js";
import type { RunQuery } from "../src/records/store.js";
import type { Connection } from "./connection.js";

export const NEWEST_FIRST = "ORDER BY runs.started_at DESC, runs.id DESC";

/**
 * The ids of some runs that match a query, among which are the `limit` newest.
 *
 * Sorting every match by time would be slow, since the indexes are ordered by id. But ids nearly follow time. So the
 * matches with the highest ids are taken first, and then those with lower ids that are no older than the oldest of these.
 */
export function candidateRuns(db: Connection, query: RunQuery): number[] {
  const { conditions, values } = conditionsOf(query);
  const { limit = -1, tag } = query;
  const { match } = values;
  const tagged = tag === undefined ? "" : "JOIN tags ON tags.run = runs.id AND tags.tag = :tag";
  // SQLite can stop at the limit only if the rows are ordered by the key of the index that it searches.
  const key = match ? "run_text.rowid" : tagged ? "tags.run" : "runs.id";
  const highest = db.all<{ id: number; at: string }>(
    `SELECT runs.id, started_at AS at FROM runs ${tagged}
     ${match ? "JOIN run_text ON run_text.rowid = runs.id AND run_text MATCH :match" : ""}
     WHERE ${conditions} ORDER BY ${key} DESC LIMIT :limit`,
    { ...values, tag, limit },
  );
  const ids = highest.map(({ id }) => id);
  if (ids.length !== limit || limit === 0) return ids;
  const outOfTurn = db.all<{ id: number }>(
    `SELECT runs.id FROM runs INDEXED BY runs_by_start ${tagged && `CROSS ${tagged}`}
     WHERE started_at >= :oldest AND +runs.id < :lowest AND ${conditions}
     ${match ? "AND +runs.id IN (SELECT rowid FROM run_text WHERE run_text MATCH :match)" : ""}
     ${NEWEST_FIRST} LIMIT :limit`,
    { ...values, tag, limit, lowest: ids[limit - 1], oldest: highest.map(({ at }) => at).sort()[0] },
  );
  return [...ids, ...outOfTurn.map(({ id }) => id)];
}

/**
 * Releases up to 0.2 left the names of imported files out of the search index. If the first or the last import lacks
 * them, they are added to every import that does.
 */
export function indexFileNames(db: Connection): void {
  const lacking = (ids: string): { id: number; text: string; files: string }[] =>
    db
      .all<{ id: number; text: string; files: string }>(
        `SELECT run AS id, text, provenance -> 'files' AS files FROM run_details JOIN run_text ON run_text.rowid = run
         WHERE run IN (${ids})`,
      )
      .map((row) => ({ ...row, files: (JSON.parse(row.files) ?? []).join("\n").toLowerCase() }))
      .filter(({ text, files }) => !text.endsWith(files));
  const imports = (ids: string): string => `SELECT ${ids} FROM runs WHERE procedure = 'import'`;
  if (lacking(`${imports("min(id)")} UNION ${imports("max(id)")}`).length === 0) return;
  db.transaction(() => {
    for (const { id, text, files } of lacking(imports("id"))) {
      db.insert("run_text", { rowid: BigInt(id), text: `${text}\n${files}` }, "REPLACE");
    }
  });
}

/** The conditions on the table `runs` itself. The user's text goes into `values`, never into the SQL. */
function conditionsOf(query: RunQuery): { conditions: string; values: Record<string, unknown> } {
  const conditions = [query.archived === "any" ? "1" : `runs.archived = ${query.archived ? 1 : 0}`];
  const words = (query.text ?? "")
    .toLowerCase()
    .split(/[\s\0]+/)
    .filter(Boolean)
    .slice(0, 16);
  const phrases = words.filter((word) => [...word].length >= 3).map((word) => `"${word.replaceAll('"', '""')}"`);
  const values: Record<string, unknown> = { match: phrases.join(" ") };
  const where = (condition: string, value: unknown): void => {
    if (value === undefined) return;
    values[`v${conditions.length}`] = value;
    conditions.push(condition.replaceAll("?", `:v${conditions.length}`));
  };
  // The trigram index cannot find words shorter than three letters, so those are looked for in the text itself.
  for (const word of words.filter((word) => [...word].length < 3)) {
    where("instr((SELECT text FROM run_text AS whole WHERE whole.rowid = runs.id), ?) > 0", word);
  }
  where("runs.board = ?", query.board);
  where("runs.serial = ?", query.serial);
  where("runs.procedure = ?", query.procedure);
  if (query.status && ["running", "paused", "interrupted"].includes(query.status)) {
    where("runs.status IN ('running', 'paused', 'interrupted') AND present_status(status, owner) = ?", query.status);
  } else where("runs.status = ?", query.status);
  where("runs.started_at >= ?", query.from && parseDate(query.from));
  where("runs.started_at <= ?", query.to && parseDate(query.to, "23:59:59.999"));
  // A script may ask for its first page with an id higher than any. "~" sorts after every time.
  const startOfRun = "coalesce((SELECT started_at FROM runs WHERE id = ?), iif(? > 0, '~', ''))";
  where(`(+runs.started_at, runs.id) < (${startOfRun}, ?)`, query.before);
  return { conditions: conditions.join(" AND "), values };
}
