import { InputError } from "../errors.js";
import { zeroBias } from "../model/board.js";
import { seededRandom } from "../random.js";
import type { ProcedureContext, ProcedureStore } from "./procedure.js";
import { procedureBench } from "./procedure-bench.js";
import type { Check } from "./records.js";
import { createRejoin } from "./rejoin.js";
import type { Session } from "./session.js";

/** Everything that a procedure is handed. */
export function createContext(session: Session): ProcedureContext<Record<string, unknown>> {
  const { job, journal, rig, operator, inTurn, dryRun } = session;
  const { board, antennas } = session.bench.description;
  const rejoin = createRejoin(session);

  return {
    parameters: job.parameters,
    sweep: job.sweep,
    board,
    antennas,
    dryRun,
    random: seededRandom(journal.provenance.seed ?? 0),
    bench: procedureBench(session, rejoin),
    store: procedureStore(session),
    check(name, value, limits) {
      const check = judge(name, value, limits);
      journal.addCheck(check);
      return check.passed;
    },
    log: (message) => session.say("info", String(message), true),
    warn: (message) => session.say("warning", String(message), true),
    prompt: (message) =>
      inTurn(async () => {
        session.held = zeroBias(board);
        if (journal.replayStep("prompt", message)) return rejoin.sawPrompt(message);
        await rejoin.prompt(message);
        journal.addStep("prompt", message, () => null);
      }),
    ask: (message, { unit, expected }) =>
      inTurn(async () => {
        const stored = journal.replayStep("ask", message);
        if (stored) return stored.answer as number;
        await rejoin.goLive();
        // After a pause or a resume the bias is at zero, and the reading is wanted where the procedure left it.
        await rig.move(session.held);
        const value = dryRun ? expected : await rejoin.ask(message, unit);
        return journal.addStep("ask", message, () => value);
      }),
    readFile: (path) =>
      inTurn(() => {
        const stored = journal.replayStep("read file", path);
        if (stored) return stored.answer as Uint8Array;
        const bytes = operator.readFile(path);
        journal.noteStep("read file", path, bytes);
        return bytes;
      }),
  };
}

function procedureStore({ store, journal, inTurn, job, bench }: Session): ProcedureStore {
  const unit = { board: bench.description.board.name, serial: job.record.serial ?? null };
  const once = <T>(kind: string, write: (run: number) => T): Promise<T> =>
    inTurn(() => {
      const stored = journal.replayStep(kind, "");
      return stored ? (stored.answer as T) : journal.addStep(kind, "", () => write(journal.begin()));
    });

  return {
    activeTable: () =>
      inTurn(() => {
        const stored = journal.replayStep("active table", "");
        const id = stored ? (stored.answer as number | null) : (store.activeTable(unit)?.id ?? null);
        if (!stored) journal.noteStep("active table", "", id);
        return id === null ? undefined : store.table(id);
      }),
    // A stored model never changes, so reading one needs no record.
    model: (id) => inTurn(() => store.model(id)),
    saveModel: (model) => once("save model", (run) => store.addModel(run, model)),
    saveTable: (model, table, passed) =>
      once("save table", (run) => {
        const id = store.addTable(model, table, { run, passed });
        if (passed) store.activateTable(id);
        return { id, version: store.tables(unit).find((summary) => summary.id === id)?.version ?? 0 };
      }),
    saveCalibration: (calibration) =>
      once("save calibration", (run) => store.addCalibration(run, bench.vna.identity, calibration)),
  };
}

function judge(name: string, value: number, limits: { min?: number; max?: number; unit?: string } = {}): Check {
  const { min = null, max = null, unit = "" } = limits;
  if (min === null && max === null) throw new InputError(`The check "${name}" needs a min, a max or both.`);
  const finite = Number.isFinite(value);
  const passed = finite && value >= (min ?? value) && value <= (max ?? value);
  return { name, value: finite ? value : null, min, max, unit, passed };
}
