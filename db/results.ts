import { decodeJson, encodeJson } from "../src/base/json.js";
import { InputError, NotFoundError } from "../src/findings/errors.js";
import { withStatesOfRun } from "../src/model/fitted.js";
import type { FittedModel } from "../src/records/model.js";
import type { Calibration } from "../src/records/network.js";
import type { CalibrationSummary, ModelSummary, StoredTable, TableSummary } from "../src/records/records.js";
import type { Origin, ResultStore, Store } from "../src/records/store.js";
import { upgrade } from "../src/records/upgrade.js";
import { type Connection, jsonOrNull } from "./connection.js";

export const TABLES = { run: "runs", model: "models", table: "lookup_tables", calibration: "calibrations" } as const;
const STORED = "id, uuid, created_at AS createdAt";
const MODEL = `${STORED}, run, kind, cross_validated_db AS crossValidatedDb, conditions`;
const CALIBRATION = `${STORED}, run, instrument, method`;
const ACTIVE =
  "SELECT lookup_table FROM activations WHERE board = t.board AND serial = t.serial ORDER BY id DESC LIMIT 1";
const TABLE = `${STORED}, model, (SELECT run FROM models WHERE models.id = t.model) AS run, board,
  nullif(serial, '') AS serial, version, verified_by AS verifiedBy, passed, id IS (${ACTIVE}) AS active`;

const LISTED_BY: Record<string, string> = {
  model: ' "tunebench models" lists them.',
  table: ' "tunebench lut list" lists them.',
};

type ModelRow = Omit<ModelSummary, "conditions"> & { conditions: string | null };
type TableRow = Omit<TableSummary, "verification" | "active"> &
  Record<"verifiedBy" | "passed" | "active", number | null>;

export function resultStore(db: Connection, { stateInfos }: Pick<Store, "stateInfos">): ResultStore {
  function stored<Row, Document>(kind: keyof typeof TABLES, columns: string, id: number): [Row, Document] {
    const row = db.one<Row & { document: string }>(
      `SELECT ${columns}, document FROM ${TABLES[kind]} AS t WHERE id = ?`,
      id,
    );
    if (!row) throw new NotFoundError(`There is no ${kind} ${id} in this database.${LISTED_BY[kind] ?? ""}`);
    const { document, ...summary } = row;
    return [summary as Row, decodeJson(document) as Document];
  }

  function table(id: number): StoredTable {
    const [row, document] = stored<TableRow, unknown>("table", TABLE, id);
    return { ...tableSummary(row), table: upgrade("table", document) };
  }

  const tables: ResultStore["tables"] = (unit = {}) =>
    db
      .all<TableRow>(
        `SELECT ${TABLE} FROM lookup_tables AS t
         WHERE board = coalesce(?, board) AND t.serial = coalesce(?, t.serial) ORDER BY id DESC`,
        ...[unit.board ?? null, unit.serial === undefined ? null : (unit.serial ?? "")],
      )
      .map(tableSummary);

  return {
    addModel(run, model, origin) {
      const summary = { run, kind: model.kind, cross_validated_db: model.report.crossValidatedDb };
      return db.insert("models", { ...storedAs(model, origin), ...summary, conditions: jsonOrNull(model.conditions) });
    },
    model(id) {
      const [columns, document] = stored<ModelRow, FittedModel>("model", MODEL, id);
      const row = modelSummary(columns);
      const model = upgrade("model", document);
      if (model.states) return { ...row, model };
      const biases = stateInfos(row.run).map(({ set }) => set);
      return { ...row, model: withStatesOfRun(model, biases) };
    },
    models: (run) =>
      (run === undefined
        ? db.all<ModelRow>(`SELECT ${MODEL} FROM models ORDER BY id DESC`)
        : db.all<ModelRow>(`SELECT ${MODEL} FROM models WHERE run = ? ORDER BY id DESC`, run)
      ).map(modelSummary),
    addTable: (model, document, verification, origin) =>
      db.transaction(() => {
        const unit = db.one<{ board: string | null; serial: string }>(
          "SELECT board, coalesce(serial, '') AS serial FROM runs JOIN models ON models.run = runs.id WHERE models.id = ?",
          model,
        );
        if (!unit) throw new NotFoundError(`There is no model ${model} in this database.`);
        if (unit.board === null) throw new InputError(`Model ${model} comes from a run that has no board.`);
        // The table of a whole lot is no version of one board's.
        if (document.lot) unit.serial = "";
        return db.write(
          `INSERT INTO lookup_tables (uuid, created_at, model, verified_by, passed, document, board, serial, version)
           SELECT :uuid, :created_at, :model, ?, ?, :document, :board, :serial, coalesce(max(version), 0) + 1
           FROM lookup_tables WHERE board = :board AND serial = :serial`,
          ...[verification?.run ?? null, verification && Number(verification.passed)],
          { ...storedAs(document, origin), model, ...unit },
        );
      }),
    table,
    tables,
    activateTable(id) {
      const { board, serial } = table(id);
      db.insert("activations", { board, serial: serial ?? "", lookup_table: id, at: new Date().toISOString() });
    },
    withdrawTable: (id) => void db.write("DELETE FROM activations WHERE lookup_table = ?", id),
    activeTable(unit) {
      const active = tables(unit).find((summary) => summary.active);
      return active && table(active.id);
    },
    addCalibration: (run, instrument, calibration, origin) =>
      db.insert("calibrations", { ...storedAs(calibration, origin), run, instrument, method: calibration.method }),
    calibration(id) {
      const [row, calibration] = stored<CalibrationSummary, Calibration>("calibration", CALIBRATION, id);
      return { ...row, calibration };
    },
    calibrations: (instrument) =>
      db.all(
        `SELECT ${CALIBRATION} FROM calibrations WHERE instrument = coalesce(?, instrument) ORDER BY id DESC`,
        instrument ?? null,
      ),
  };
}

/** Gives the tables of a run's models `from` its serial to another, as its next versions, together with their activations. */
export function moveTables(db: Connection, run: number, from: string | null, serial: string | null): void {
  const sql = `SELECT t.id FROM lookup_tables AS t JOIN models ON models.id = t.model
    WHERE run = ? AND t.serial = ? ORDER BY t.id`;
  for (const { id } of db.all<{ id: number }>(sql, run, from ?? "")) {
    const values = { id, serial: serial ?? "" };
    db.write(
      `UPDATE lookup_tables AS t SET serial = :serial, version =
       (SELECT coalesce(max(version), 0) + 1 FROM lookup_tables WHERE board = t.board AND serial = :serial) WHERE id = :id`,
      values,
    );
    db.write("UPDATE activations SET serial = :serial WHERE lookup_table = :id", values);
  }
}

/** The columns that every kind of result has. */
function storedAs(document: unknown, { uuid = crypto.randomUUID(), createdAt }: Origin = {}): object {
  return { uuid, created_at: createdAt ?? new Date().toISOString(), document: encodeJson(document) };
}

function modelSummary({ conditions, ...rest }: ModelRow): ModelSummary {
  return conditions === null ? rest : { ...rest, conditions: JSON.parse(conditions) };
}

function tableSummary({ verifiedBy, passed, active, ...rest }: TableRow): TableSummary {
  return {
    ...rest,
    verification: verifiedBy === null ? null : { run: verifiedBy, passed: passed === 1 },
    active: active === 1,
  };
}
