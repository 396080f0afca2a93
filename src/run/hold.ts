import { setTimeout as sleep } from "node:timers/promises";
import type { Bias } from "../base/bias.js";
import type { BenchDescription } from "../bench/bench.js";
import { InputError } from "../findings/errors.js";
import { badCondition } from "./condition-sets.js";
import type { Held, HoldRequest } from "./control.js";
import { parseParameters } from "./parameters.js";
import type { BoundProcedure } from "./prepare.js";

/** The rest between two sweeps, and between two checks of a bias that is held without sweeping. */
const REST_MS = { sweeping: 50, quiet: 500 };

export interface Hold extends BoundProcedure {
  move(bias: Bias): void;
  /** Stores the held state, and gives the number kept so far. If that is refused, the hold goes on. */
  keep(label: string): Promise<number>;
}

/**
 * A procedure that holds a state until it is stopped, and reports each new trace. Without `sweeps` it never uses the
 * analyser. Nothing is recorded until a state is kept.
 */
export function createHold(
  { board, conditions: known }: BenchDescription,
  { bias: first, parameters = {} }: HoldRequest,
  { sweeps, report }: { sweeps: boolean; report(changes: Partial<Held>): void },
): Hold {
  const { sweep, conditions } = parseParameters({ name: "hold", run: async () => {} }, board, parameters, known);
  if (conditions.length > 1) throw badCondition("A hold has one state. Give each condition a single value.");
  let wanted = first;
  const toKeep: { bias: Bias; label: string; resolve(kept: number): void; reject(error: unknown): void }[] = [];
  return {
    name: "hold",
    sweep,
    conditions,
    untilStopped: true,
    move(bias) {
      wanted = bias;
    },
    keep: (label) => new Promise((resolve, reject) => toKeep.push({ bias: wanted, label, resolve, reject })),
    async run({ bench, unrecorded }) {
      for (let [count, kept] = [0, 0]; ; ) {
        const asked = wanted;
        const next = toKeep.shift();
        if (next) {
          try {
            await bench.measure(next.bias, { label: next.label });
            next.resolve(++kept);
          } catch (error) {
            if (!(error instanceof InputError)) throw error;
            next.reject(error);
          }
        } else if (sweeps) {
          const { set, network } = await unrecorded.sweep(asked);
          report({ phase: "holding", bias: set, trace: network, sweeps: ++count });
        } else report({ phase: "holding", bias: (await unrecorded.hold(asked)).set });
        if (wanted === asked && toKeep.length === 0) await sleep(REST_MS[sweeps ? "sweeping" : "quiet"]);
      }
    },
  };
}
