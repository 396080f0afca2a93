import type { AppliedBias } from "../bench/bench.js";
import { legalBias } from "../bench/limits.js";
import { orderStates } from "../bench/order.js";
import { isReachable, roundBias } from "../bench/scale.js";
import { InputError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { type Bias, formatBias, zeroBias } from "../model/board.js";
import { power, powerDb } from "../rf/complex.js";
import { type Network, type RawNetwork, valueAt } from "../rf/network.js";
import { analyserSetup } from "./analyser-setup.js";
import type { ProcedureBench, Trace } from "./procedure.js";
import type { Rejoin } from "./rejoin.js";
import type { Session } from "./session.js";

/** The bench that a procedure sees: each call is answered from the record while there is one, else by the rig. */
export function procedureBench(session: Session, rejoin: Rejoin): ProcedureBench {
  const { journal, rig, progress, inTurn } = session;
  const { scales, vna, description } = session.bench;
  const { board } = description;
  const setup = analyserSetup(session);

  /** Refuses, before anything moves, a bias that is illegal or that this bench cannot make. */
  function checked(bias: Bias): Bias {
    const legal = legalBias(board, bias);
    if (!board.controls.every((control) => isReachable(scales[control], legal[control])))
      roundBias(board, scales, legal);
    return legal;
  }

  function plan(states: readonly Bias[]): Bias[];
  function plan(count: number): void;
  function plan(ahead: readonly Bias[] | number): Bias[] | undefined {
    const planned = journal.position + (typeof ahead === "number" ? ahead : ahead.length);
    if (!Number.isInteger(planned) || planned > LIMITS.states) {
      throw new InputError(
        `Cannot plan ${planned} states: a run holds a whole number of them, up to the limit of 1,000,000.`,
      );
    }
    const ordered = typeof ahead === "number" ? undefined : orderStates(board, ahead.map(checked));
    journal.update({ planned });
    progress.change({ planned });
    return ordered;
  }

  async function measure(asked: Bias, label: string): Promise<() => Trace> {
    const bias = checked(asked);
    const { apply } = await setup.correction();
    session.held = bias;
    const stored = journal.replayState(bias);
    if (stored) {
      rejoin.sawState(stored);
      return () => traceOf(stored.network, stored.set);
    }
    await rejoin.goLive();
    const start = performance.now();
    const { set, measured, trace } = await rig.acquire(bias);
    const network = apply ? apply(trace) : trace.raw;
    return () => {
      journal.addState({ bias, set, measured, label, network, uncorrected: apply ? trace : undefined });
      progress.measured((performance.now() - start) / 1000, { states: journal.states, bias: { ...set, ...measured } });
      return traceOf(network, set);
    };
  }

  async function journalled<T>(kind: string, request: string, live: () => Promise<T>): Promise<T> {
    const stored = journal.replayStep(kind, request);
    if (stored) return stored.answer as T;
    await rejoin.goLive();
    const answer = await live();
    return journal.addStep(kind, request, () => answer);
  }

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
        return journalled<RawNetwork>("capture", label, async () => (await rig.acquire(session.held)).trace);
      }),
    apply: (bias) =>
      inTurn(() => {
        session.held = checked(bias);
        return journalled<AppliedBias>("apply", formatBias(session.held), async () => {
          const applied = await rig.move(session.held);
          progress.change({ bias: { ...applied.set, ...applied.measured } });
          return applied;
        });
      }),
  };
}

function traceOf(network: Network, bias: Bias): Trace {
  const at: Trace["at"] = (parameter, hz) => valueAt(network, parameter, hz);
  const db: Trace["db"] = (parameter, hz) => powerDb(power(at(parameter, hz)));
  // The methods are not enumerable, so a trace copies and stores as the plain network that it is.
  return Object.defineProperties({ ...network, bias }, { at: { value: at }, db: { value: db } }) as Trace;
}
