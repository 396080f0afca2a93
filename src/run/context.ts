import { objectionsInRun } from "../analysis/activate-table.js";
import { boardBefore, runOfBoardBefore } from "../analysis/board-before.js";
import { modelsOfLot } from "../analysis/lot-models.js";
import { modelsOf } from "../analysis/table-models.js";
import { twoPortModelOf } from "../analysis/two-port-model.js";
import type { Bias } from "../base/bias.js";
import { seededRandom } from "../base/random.js";
import { zeroBias } from "../board/board.js";
import { withAcceptance } from "../findings/acceptance.js";
import { InputError } from "../findings/errors.js";
import { distinct, type Finding, finding, isOfTraces, objects } from "../findings/finding.js";
import { isCode } from "../findings/table.js";
import type { Check } from "../records/records.js";
import type { AnalyserSetup } from "./analyser-setup.js";
import type { CheckLimits, ProcedureBench, ProcedureStore, RunContext } from "./procedure.js";
import { procedureBench } from "./procedure-bench.js";
import type { Rejoin } from "./rejoin.js";
import type { Session } from "./session.js";

/** Everything that a procedure is handed. */
export function createContext(session: Session, setup: AnalyserSetup, rejoin: Rejoin): RunContext {
  const { prepared, journal, rig, operator, conditions, inTurn, step, dryRun } = session;
  const { board, antennas } = session.bench.description;
  const seed = journal.provenance.seed ?? 0;
  const { bench, ...atBench } = procedureBench(session, setup, rejoin);
  const shown = <T>(applied: T): T => {
    if (session.progress.now.phase === "starting") session.progress.change({ phase: "running" });
    return applied;
  };

  /** Does a step of a hold under its conditions. */
  async function held<T>(bias: Bias, act: () => Promise<T>): Promise<T> {
    const result = await conditions.during(rejoin.establish, act);
    await conditions.confirm(bias);
    return shown(result);
  }

  return {
    ...atBench,
    seed,
    noteInput() {
      if (journal.begun || !("run" in prepared.record)) return false;
      // A replay calls no record's function, and leaves the bias at zero wherever the procedure believes it to be.
      if (Object.entries(zeroBias(board)).every(([control, rest]) => session.held[control] === rest)) return true;
      const heard = finding("unrecorded-reading", { procedure: prepared.procedure.name });
      if (objects(withAcceptance(heard, journal.provenance.accept))) journal.distrustReplay(new InputError(heard));
      else session.report(heard, true);
      return false;
    },
    unrecorded: {
      hold: (bias) => inTurn(() => held(bias, () => rig.move(bias, true))),
      sweep: (bias) =>
        inTurn(async () => {
          const { apply } = await setup.correction();
          const { set, trace } = await held(bias, () => rig.capture(bias));
          return { set, network: apply ? apply(trace) : trace.raw };
        }),
    },
    sweep: prepared.sweep,
    conditions: conditions.asked,
    units: conditions.units,
    board,
    serial: prepared.record.serial ?? null,
    accepted: journal.provenance.accept ?? [],
    antennas,
    dryRun,
    random: seededRandom(seed),
    bench,
    store: procedureStore(session, bench),
    check(name, value, limits) {
      const isRepeated = conditions.asked.length > 1 && !conditions.isSteered;
      const check = judge(isRepeated ? `${name} at ${conditions.describe()}` : name, value, limits);
      journal.addCheck(check);
      if (!check.passed) {
        const { subject, accept } = journal.provenance;
        if (limits.otherwise) session.report(limits.otherwise, true);
        else
          journal.addFinding(withAcceptance(finding(subject ? "bench-check-failed" : "check-failed", check), accept));
      }
      return check.passed;
    },
    log: (message) => session.say(String(message), true),
    warn: (message) => void session.report(asFinding(message), true),
    async prompt(message) {
      await inTurn(() => {
        session.held = zeroBias(board);
        return journal.step("prompt", message, {
          perform: () => rejoin.prompt(message).then(() => null),
          onReplay: () => rejoin.sawPrompt(message),
        });
      });
    },
    readFile: (path) => step("read file", path, { perform: () => operator.readFile(path) }),
  };
}

function procedureStore(
  { store, journal, step, inTurn, prepared, bench, conditions, dryRun }: Session,
  { closingChecks }: ProcedureBench,
): ProcedureStore {
  const withDoubts = (findings: readonly Finding[]): Finding[] =>
    distinct([...journal.provenance.findings.filter(isOfTraces), ...findings]);
  /** What a procedure that knows nothing of conditions has made, it has made under the present ones. */
  const isUnaware = (): boolean => !conditions.isSteered && Object.keys(conditions.asked[0]).length > 0;
  const unit = { board: bench.description.board.name, serial: prepared.record.serial ?? null };
  return {
    async activeTable() {
      const id = await step("active table", "", { perform: () => store.activeTable(unit)?.id ?? null });
      return id === null ? undefined : store.table(id);
    },
    async twoPortModel(under = conditions.wanted) {
      const id = await step("two-port model", "", { perform: () => twoPortModelOf(store, unit, under) ?? null });
      return id === null ? undefined : store.model(id);
    },
    async boardBefore(ports, conditions) {
      const run = await step("board before", "", { perform: () => runOfBoardBefore(store, unit, ports) ?? null });
      return run === null ? undefined : boardBefore(store, run, conditions);
    },
    async lotModels(conditions) {
      const like = () => ({ board: bench.description.board, ...journal.provenance, serial: unit.serial, conditions });
      const ids = await step("lot", "", { perform: () => modelsOfLot(store, like()) });
      return ids.map((id) => store.model(id).model);
    },
    // A stored model never changes, so reading one needs no record.
    model: (id) => inTurn(() => store.model(id)),
    tableModels: (id) => inTurn(() => modelsOf(store, store.table(id))),
    saveModel: ({ report, ...model }) =>
      step("save model", "", {
        write: (run) =>
          store.addModel(run, {
            ...(isUnaware() && { conditions: conditions.wanted, units: conditions.units }),
            ...model,
            report: { ...report, findings: withDoubts(report.findings) },
          }),
      }),
    async saveTable(model, table, passed) {
      await closingChecks();
      const objections = (id: number): Finding[] => objectionsInRun(store, id, journal.provenance.accept);
      const { id } = await step("save table", "", {
        write(run) {
          const under = isUnaware() && { conditions: [conditions.wanted], units: conditions.units };
          const id = store.addTable(
            model,
            { ...under, ...table, findings: withDoubts(table.findings) },
            { run, passed },
          );
          if (!dryRun && objections(id).length === 0) store.activateTable(id);
          return { id };
        },
      });
      if (dryRun) return { id, version: 0, active: passed, findings: [] };
      const { version, active } = store.table(id);
      return { id, version, active, findings: active ? [] : objections(id) };
    },
    saveCalibration: (calibration) =>
      step("save calibration", "", { write: (run) => store.addCalibration(run, bench.vna.identity, calibration) }),
  };
}

/** A procedure in JavaScript may pass anything to `warn`. */
function asFinding(message: unknown): Finding {
  const { code, values } = Object(message) as Finding;
  return isCode(code) && values ? (message as Finding) : finding("procedure-warning", { text: String(message) });
}

function judge(name: string, value: number, limits: CheckLimits = {}): Check {
  const { min = null, max = null, unit = "" } = limits;
  if (min === null && max === null) throw new InputError(`The check "${name}" needs a min, a max or both.`);
  const finite = Number.isFinite(value);
  const passed = finite && value >= (min ?? value) && value <= (max ?? value);
  return { name, value: finite ? value : null, min, max, unit, passed };
}
