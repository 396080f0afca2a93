import { createHash } from "node:crypto";
import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { FIXTURES, library, RUNS } from "./lab.js";

const RUN = ["procedure", "status", "serial", "tags", "notes", "archived"];
const CHECK = ["name", "value", "min", "max", "unit", "passed"];
const ENTRY = [
  ...["band", "scenario", "bias", "codes", "gainDb", "gainEstimated", "reflectionDb", "meetsMatch", "meetsGain"],
  ...["untuned", "verified", "errorDb", "atStakeDb", "keptFrom"],
];

/**
 * The data in a database, as a user reads them through the library, the routes and SQL. Stored shapes are left out, since
 * they may change: a model is known by what it predicts. `answers` holds the whole answers on each record, as text.
 */
export async function contentsOf(lab, file) {
  const ask = await lab.dashboard(`--db ${file}`);
  const answers = {};
  async function read(record, route = "") {
    const answer = await ask("GET", `/${record}${route}`);
    answers[record] = (answers[record] ?? "") + JSON.stringify(answer);
    return answer;
  }

  const contents = {};
  const ids = (table) => query(lab, file, `SELECT id FROM ${table} ORDER BY id`).map(({ id }) => id);
  await ask("GET", "/runs");
  for (const id of ids("runs")) {
    const [run, { checks }] = [await read(`runs/${id}`), await read(`runs/${id}`, "/log")];
    contents[`runs/${id}`] = {
      ...pick(run, RUN),
      ...(run.procedure === "recalibrate" && run.result && { result: pick(run.result, ["table", "cause"]) }),
      checks: checks.map((check) => pick(check, CHECK)),
      states: statesOf(lab, file, id).map(digest),
    };
  }
  for (const { id, run } of query(lab, file, "SELECT id, run FROM models ORDER BY id")) {
    const { report } = await read(`models/${id}`);
    const biases = statesOf(lab, file, run).map(({ set }) => Object.entries(set).map((pair) => pair.join("=")));
    const predictions = [];
    for (const bias of [biases[1], biases.at(-2)]) {
      predictions.push(pick(await ask("GET", `/models/${id}/prediction?bias=${bias}`), ["frequencies", "traces"]));
    }
    contents[`models/${id}`] = { crossValidatedDb: report.crossValidatedDb, predictions };
  }
  for (const id of ids("lookup_tables")) {
    const table = await read(`tables/${id}`);
    contents[`tables/${id}`] = {
      ...pick(table, ["model", "run", "version", "objective", "active"]),
      entries: [...table.entries, ...table.acrossScenarios].map((entry) => pick(entry, ENTRY)),
    };
  }
  return { contents, answers };
}

/** Each state's biases, label, time and trace, with the raw trace where the host corrected it. */
export function statesOf(lab, file, run) {
  const sql = `SELECT bias, measured_bias AS measured, label, at, raw FROM states JOIN traces ON traces.id = trace
    WHERE run = ${run} ORDER BY number`;
  const db = library().openDatabase(join(lab.cwd, file));
  try {
    const rows = query(lab, file, sql);
    return [...db.states(run)].map(({ set, network: { frequencies, z0, s } }, at) => ({
      ...rows[at],
      bias: JSON.parse(rows[at].bias),
      set,
      frequencies: [...frequencies],
      z0,
      s: [...s],
    }));
  } finally {
    db.close();
  }
}

/** The sentences that a release stored, by record. It reads that release's own shapes, so only the recorder calls it. */
export function storedTexts(lab, file) {
  const sql = `
    SELECT 'runs/' || run AS record, message AS text FROM events
    UNION SELECT 'runs/' || run, error FROM run_details WHERE error IS NOT NULL
    UNION SELECT 'models/' || models.id, value FROM models, json_each(document, '$.report.warnings')
    UNION SELECT 'tables/' || t.id, value FROM lookup_tables t, json_each(document, '$.warnings')
    UNION SELECT 'tables/' || t.id, value FROM lookup_tables t, json_each(document, '$.objections')`;
  const texts = {};
  for (const { record, text } of query(lab, file, sql)) texts[record] = [...(texts[record] ?? []), text];
  return texts;
}

/** Whether each board has passed, by its serial. */
export async function verdictsOf(lab) {
  const { boards } = await lab.json("report --board pi-tuner --out report.html");
  return Object.fromEntries(boards.map(({ serial, passed }) => [serial, passed]));
}

/** The two-port that the stored calibration's coefficients make of a forward and a reversed run. */
export async function joinedTraces(lab) {
  await lab.json(`join ${RUNS.forward} ${RUNS.reversed}`);
  const [{ run }] = query(lab, "tunebench.db", "SELECT max(id) AS run FROM runs");
  return statesOf(lab, "tunebench.db", run).map(({ s }) => s);
}

/** Imports every archive of a release into a new database. */
export async function importArchives(lab, release, file) {
  const archives = readdirSync(join(FIXTURES, release)).filter((name) => name.endsWith(".tunebench"));
  for (const name of archives) cpSync(join(FIXTURES, release, name), join(lab.cwd, name));
  await lab.json(`import ${archives.sort().join(" ")} --db ${file}`);
}

export const digest = (state) => createHash("sha256").update(JSON.stringify(state)).digest("hex").slice(0, 12);

const pick = (object, keys) => Object.fromEntries(keys.filter((key) => key in object).map((key) => [key, object[key]]));

function query(lab, file, sql) {
  const db = new Sqlite(join(lab.cwd, file), { readonly: true });
  try {
    return db.prepare(sql).all();
  } finally {
    db.close();
  }
}
