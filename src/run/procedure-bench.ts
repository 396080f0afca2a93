import type { Bias } from "../base/bias.js";
import { LIMITS } from "../base/size-limits.js";
import { formatBias, zeroBias } from "../board/board.js";
import { InputError } from "../findings/errors.js";
import { doubtsOfTraces, type Finding, isOfTraces, objects } from "../findings/finding.js";
import type { AnalyserSetup } from "./analyser-setup.js";
import { checkStoredWiring, hasNetlistChecks } from "./checks/against-netlist.js";
import { orderedPlan, settableBias } from "./plan.js";
import { type ProcedureBench, type Trace, traceFrom } from "./procedure.js";
import type { Rejoin } from "./rejoin.js";
import type { Session } from "./session.js";

/** The bench that a procedure sees: each call is answered from the record while there is one, else by the rig. */
export function procedureBench(session: Session, setup: AnalyserSetup, rejoin: Rejoin): ProcedureBench {
  const { journal, rig, progress, inTurn, step } = session;
  const { scales, vna, description } = session.bench;
  const { board } = description;
  const limits = { board, scales };

  function plan(states: readonly Bias[]): Bias[];
  function plan(count: number): void;
  function plan(ahead: readonly Bias[] | number): Bias[] | undefined {
    const planned = journal.position + (typeof ahead === "number" ? ahead : ahead.length);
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

  async function measure(asked: Bias, label: string): Promise<() => Trace> {
    const bias = settableBias(limits, asked);
    const { apply, findings } = await setup.correction();
    const objection = findings.find(objects);
    if (objection) throw new InputError(objection);
    rejoin.assertSound();
    session.held = bias;
    const stored = journal.replayState(bias);
    if (stored) {
      rejoin.sawReplayed(stored);
      return () => traceFrom(stored.network, stored.set);
    }
    await rejoin.goLive();
    const start = performance.now();
    const { set, measured, trace, network } = await rejoin.examine(await rig.acquire(bias, apply));
    return () => {
      journal.addState({ bias, set, measured, label, network, uncorrected: apply ? trace : undefined });
      progress.measured((performance.now() - start) / 1000, { states: journal.states });
      rejoin.assertSound();
      return traceFrom(network, set);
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

  const atBench = <T>(kind: string, request: string, act: () => Promise<T>): Promise<T> =>
    journal.step(kind, request, { perform: () => rejoin.goLive().then(act) });

  return {
    scales,
    onePath: vna.limits.onePath,
    plan,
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
}
