import pLimit from "p-limit";
import type { Bias } from "../base/bias.js";
import { decodeJson, encodeJson } from "../base/json.js";
import { LIMITS } from "../base/size-limits.js";
import { waitsOf } from "../bench/bias-waits.js";
import { formatBias, zeroBias } from "../board/board.js";
import { InputError, InstrumentError, messageOf } from "../findings/errors.js";
import { doubtsOfTraces, type Finding, isOfTraces, objects } from "../findings/finding.js";
import { planesOf } from "../rf/planes.js";
import type { AnalyserSetup } from "./analyser-setup.js";
import { cableCalibration } from "./cable-calibration.js";
import { checkStoredWiring, hasNetlistChecks } from "./checks/against-netlist.js";
import type { Correction } from "./correction.js";
import { valueDifference } from "./differences.js";
import { orderedPlan, settableBias } from "./plan.js";
import { type ProcedureBench, type RunContext, type Trace, traceFrom } from "./procedure.js";
import { checkQuery } from "./query.js";
import type { Rejoin } from "./rejoin.js";
import type { Session } from "./session.js";

/** The bench that a procedure sees: each call is answered from the record while there is one, else by the rig. */
export function procedureBench(
  session: Session,
  setup: AnalyserSetup,
  rejoin: Rejoin,
): Pick<RunContext, "bench" | "ask" | "record" | "queryInRecord"> {
  const { journal, rig, progress, conditions, inTurn, step, dryRun } = session;
  const { scales, vna, description, surroundings } = session.bench;
  const { board } = description;
  const limits = { board, scales };

  function plan(states: readonly Bias[]): Bias[];
  function plan(count: number): void;
  function plan(ahead: readonly Bias[] | number): Bias[] | undefined {
    const own = journal.position + (typeof ahead === "number" ? ahead : ahead.length);
    const planned = own + conditions.repeatsLeft * (own - conditions.pass.start);
    if (!Number.isInteger(planned) || planned > LIMITS.states) {
      throw new InputError(
        `Cannot plan ${planned} states: a run holds a whole number of them, up to the limit of 1,000,000.`,
      );
    }
    const ordered = typeof ahead === "number" ? undefined : orderedPlan(limits, ahead);
    journal.update({ planned });
    progress.change({ planned });
    return ordered;
  }

  /** Refuses an analyser whose traces could not be trusted. */
  async function soundCorrection(): Promise<Correction["apply"]> {
    const { apply, findings } = await setup.correction();
    const objection = findings.find(objects);
    if (objection) throw new InputError(objection);
    return apply;
  }

  async function measure(asked: Bias, label: string): Promise<() => Trace> {
    const bias = settableBias(limits, asked);
    const apply = await soundCorrection();
    rejoin.assertSound();
    session.held = bias;
    conditions.noteUse();
    const { wanted } = conditions;
    const stored = journal.replayState(bias, wanted);
    if (stored) {
      rejoin.sawReplayed(stored);
      return () => traceFrom(stored.network, stored.set, stored);
    }
    const { start, first } = await conditions.during(rejoin.goLive, async () => ({
      start: performance.now(),
      first: await rig.acquire(bias, apply),
    }));
    const readings = await conditions.observe(bias);
    const { set, measured, trace, network } = await rejoin.examine(first);
    const around = { conditions: unlessEmpty({ ...wanted }), readings: unlessEmpty(readings) };
    const units = unlessEmpty({ ...journal.provenance.units, ...conditions.units });
    if (valueDifference(journal.provenance.units, units)) journal.update({ provenance: { units } });
    return () => {
      journal.addState({ bias, set, measured, ...around, label, network, uncorrected: apply ? trace : undefined });
      progress.measured((performance.now() - start) / 1000, { states: journal.states });
      rejoin.assertSound();
      return traceFrom(network, set, around);
    };
  }

  /** A procedure is about to rely on its traces, so the wiring cannot wait for the end of the run. */
  async function closingChecks(): Promise<Finding[]> {
    await rejoin.close();
    if (rejoin.connections === 1 && hasNetlistChecks(session)) {
      await rig.move(zeroBias(board));
      const miswiring = checkStoredWiring(session);
      if (miswiring) session.report(miswiring);
    }
    return doubtsOfTraces(journal.provenance.findings);
  }

  /** A journalled step that needs the bench under its conditions. */
  async function atBench<T>(kind: string, request: string, act: () => Promise<T>): Promise<T> {
    if (conditions.wanted.power !== undefined) await setup.current();
    conditions.noteUse();
    return journal.step(kind, request, {
      async perform() {
        const result = await conditions.during(rejoin.goLive, act);
        await conditions.confirm(session.held);
        return result;
      },
    });
  }

  const queryInRecord: ProcedureBench["query"] = async (instrument, command, { expected = "0" } = {}) => {
    checkQuery(description, instrument, command);
    return dryRun ? expected : surroundings.query(instrument, command);
  };

  async function record<T>(name: string, take: () => T | Promise<T>, { expected }: { expected?: T } = {}): Promise<T> {
    let failure: { error: unknown } | undefined;
    const once = async (): Promise<{ value?: T }> => {
      failure = undefined;
      try {
        // The procedure gets the value as a resumed run will.
        return decodeJson(encodeJson({ value: dryRun ? expected : await take() })) as { value?: T };
      } catch (error) {
        if (error instanceof InstrumentError) throw error;
        // Any error but a refusal would end the run here, before the procedure has seen its own error.
        failure = { error };
        throw new InputError(messageOf(error));
      }
    };
    // A pause does not wait for the call that it cuts short, but the next call must.
    const oneByOne = pLimit(1);
    const taken = inTurn(() => atBench("record", name, () => rig.use(session.held, () => oneByOne(once))));
    return (await taken.catch((error) => Promise.reject(failure ? failure.error : error))).value as T;
  }

  const ask: RunContext["ask"] = (message, { unit, expected }) =>
    inTurn(() =>
      atBench("ask", message, async () => {
        // After a pause or a resume the bias is at zero, and the reading is wanted where the procedure left it.
        await rig.move(session.held);
        return dryRun ? expected : ((await session.waitFor(message, unit)) ?? Number.NaN);
      }),
    );

  const bench: ProcedureBench = {
    scales,
    onePath: vna.limits.onePath,
    waits: waitsOf(description),
    conditions: conditions.known,
    plan,
    planConditions: (sets) =>
      inTurn(async () => {
        conditions.plan(sets);
        await setup.tryPowers();
      }),
    setConditions(set) {
      const asked = { ...set };
      return inTurn(async () => {
        await rejoin.changeConditions(conditions.complete(asked));
        if (conditions.wanted.power === undefined) conditions.noteUse();
        if (journal.isReplaying || Object.keys(asked).length === 0) return;
        // A refusal should not have to wait for a chamber.
        if (journal.provenance.setup) await soundCorrection();
        await rejoin.goLive();
      });
    },
    query: (instrument, command, options) =>
      inTurn(() => {
        checkQuery(description, instrument, command);
        const act = (): Promise<string> => rig.use(session.held, () => queryInRecord(instrument, command, options));
        return atBench("query", `${instrument} ${command}`, act);
      }),
    configure: (choices) =>
      inTurn(async () => {
        const { frequencies, parameters } = await setup.configure(choices);
        return { frequencies, parameters };
      }),
    measure(bias, { label = "" } = {}) {
      const asked = { ...bias }; // the caller may go on to change its object before this step's turn comes
      return session.overlapped(() => measure(asked, label));
    },
    capture: (label) =>
      inTurn(async () => {
        await setup.current();
        session.held = zeroBias(board);
        return atBench("capture", label, async () => (await rig.capture(session.held)).trace);
      }),
    async calibration() {
      const present = await inTurn(setup.current);
      const id = await step("calibration", "", { perform: () => cableCalibration(session, present) });
      return id === null ? null : session.store.calibration(id).calibration;
    },
    planes: () =>
      inTurn(async () => {
        const [{ fixtures }, present] = [await setup.correction(), await setup.current()];
        return planesOf({ fixtures, setup: present }, present.parameters.length === 1 ? 1 : 2);
      }),
    apply: (bias) =>
      inTurn(() => {
        session.held = settableBias(limits, bias);
        return atBench("apply", formatBias(session.held), () => rig.move(session.held));
      }),
    correctionFault: () =>
      inTurn(async () => {
        const faults = (await setup.correction()).findings.filter(
          (found) => isOfTraces(found) && found.effect === "stops",
        );
        return faults.map(({ message }) => message).join(" ") || null;
      }),
    noise: () => step("noise", "", { perform: () => journal.provenance.stability?.noiseDb ?? null }),
    closingChecks: () => inTurn(() => (journal.isReplaying ? [] : closingChecks())),
    drift: () => step("drift", "", { perform: rejoin.measureDrift, onReplay: rejoin.sawDrift }),
  };
  return { bench, ask, record, queryInRecord };
}

function unlessEmpty<T extends object>(values: T): T | undefined {
  return Object.keys(values).length > 0 ? values : undefined;
}
