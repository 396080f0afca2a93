import { InputError } from "../src/errors.js";
import type { RunQuery } from "../src/run/store.js";

/** What follows `SELECT … FROM runs` to answer a query. Users' text is only ever among the values. */
export function searchClause(query: RunQuery): { sql: string; values: unknown[] } {
  const joins: string[] = [];
  const conditions: string[] = [];
  const values: unknown[] = [];
  const where = (condition: string, value: unknown): void => {
    if (value === undefined) return;
    conditions.push(condition);
    values.push(value);
  };
  // Ordering by the key of whichever index drives the search lets it stop at the limit.
  let key = "runs.id";
  if (query.tag !== undefined) {
    joins.push("JOIN tags ON tags.run = runs.id");
    where("tags.tag = ?", query.tag);
    key = "tags.run";
  }
  const words = (query.text ?? "")
    .toLowerCase()
    .split(/[\s\0]+/)
    .filter(Boolean)
    .slice(0, 16);
  if (words.length > 0) {
    joins.push("JOIN run_text ON run_text.rowid = runs.id");
    key = "run_text.rowid";
    // The trigram index knows nothing shorter than three letters.
    const phrases = words.filter((word) => [...word].length >= 3).map((word) => `"${word.replaceAll('"', '""')}"`);
    if (phrases.length > 0) where("run_text MATCH ?", phrases.join(" "));
    for (const word of words) if ([...word].length < 3) where("instr(run_text.text, ?) > 0", word);
  }
  where("runs.board = ?", query.board);
  where("runs.serial = ?", query.serial);
  where("runs.procedure = ?", query.procedure);
  if (query.status && ["running", "paused", "interrupted"].includes(query.status)) {
    where("runs.status IN ('running', 'paused', 'interrupted') AND present_status(status, owner) = ?", query.status);
  } else where("runs.status = ?", query.status);
  where("runs.started_at >= ?", query.from && instant(query.from, "T00:00:00.000"));
  where("runs.started_at <= ?", query.to && instant(query.to, "T23:59:59.999"));
  where(`${key} < ?`, query.before);
  if (query.archived !== "any") conditions.push(`runs.archived = ${query.archived ? 1 : 0}`);
  return {
    sql: `${joins.join(" ")} WHERE ${conditions.join(" AND ") || "1"} ORDER BY ${key} DESC LIMIT ?`,
    values: [...values, query.limit ?? -1],
  };
}

/** A bare date means that day where this computer stands. */
function instant(text: string, timeOfDay: string): string {
  const date = new Date(/^\d{4}-\d\d-\d\d$/.test(text) ? text + timeOfDay : text);
  if (!/^\d{4}-\d\d-\d\d/.test(text) || Number.isNaN(date.getTime())) {
    throw new InputError(`"${text}" is not a date. Write it as 2026-03-31.`);
  }
  return date.toISOString();
}
