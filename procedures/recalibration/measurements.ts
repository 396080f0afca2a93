import { orderStates } from "../../src/bench/order.js";
import { type Bias, nearestStates, type Sample } from "../../src/index.js";
import { changeBetween } from "../../src/run/trace-change.js";
import { type CablePhases, fitCablePhases, withoutPhases } from "../../src/tuning/cable-phase.js";
import type { Context } from "./settings.js";

/** −90 dB, for a bench that shows no noise at all. */
const LEAST_NOISE = 1e-9;

/** What moved between the run's first state and its repeat. */
export interface Movement {
  readonly phases: CablePhases;
  /** The RMS change, as an amplitude: all of it, and the part that the cables' phase does not explain. */
  readonly whole: number;
  readonly unexplained: number;
}

/** The sweeps of one recalibration in the order of their taking, and what they show of the bench. */
export class Measurements {
  readonly samples: Sample[] = [];
  /** The variance of one measured value. */
  noise = LEAST_NOISE;
  movement: Movement | undefined;
  /** How many of the samples verify an entry. */
  verifying = 0;
  private readonly context: Context;
  /** How many samples there were when the movement was measured. */
  private movedOver = 1;

  constructor(context: Context) {
    this.context = context;
  }

  /** The nearest states that the bench can set. */
  settable(states: readonly Bias[]): Bias[] {
    return nearestStates({ board: this.context.board }, this.context.bench.scales, states);
  }

  /**
   * Measures in an order that keeps travel low, and answers in the order given. A state that occurs twice is measured
   * once. `later` more states will follow.
   */
  async take(states: readonly Bias[], label: string, later: number): Promise<Sample[]> {
    const { bench, board } = this.context;
    if (states.length === 0) return [];
    const keyOf = (bias: Bias): string => String(board.controls.map((control) => bias[control].toFixed(7)));
    const ordered = orderStates(board, [...new Map(states.map((bias) => [keyOf(bias), bias])).values()]);
    bench.plan(ordered.length + later);
    const taken = new Map<string, Sample>();
    for (const bias of ordered) {
      const network = await bench.measure(bias, { label });
      taken.set(keyOf(bias), { bias: network.bias, network });
    }
    this.samples.push(...taken.values());
    if (label === "verify") this.verifying += taken.size;
    this.noise = Math.max(LEAST_NOISE, 10 ** (((await bench.noise()) ?? -Infinity) / 10));
    return states.map((bias) => taken.get(keyOf(bias)) as Sample);
  }

  /** Goes back to the first state, to see what has moved since. */
  async measureMovement(): Promise<void> {
    const drift = await this.context.bench.drift();
    if (!drift) return;
    const { first, again } = drift;
    const phases = fitCablePhases([[first, again]], 2 * this.noise);
    const [whole, unexplained] = [again, withoutPhases(again, phases)].map((later) => {
      const { separable, systematic, total } = changeBetween(first, later);
      return Math.sqrt(separable ? systematic : Math.max(0, total - 4 * this.noise));
    });
    this.movedOver = this.samples.length;
    // A phase that is no more than noise would only add that noise to every trace.
    this.movement = { phases: whole > 0 ? phases : phases.map(() => [0, 0]), whole, unexplained };
  }

  /** A sample as it would have been at the start of the run, if the cables drifted evenly. */
  steadied(sample: Sample): Sample {
    if (!this.movement) return sample;
    const share = Math.min(1, this.samples.indexOf(sample) / this.movedOver);
    return { bias: sample.bias, network: withoutPhases(sample.network, this.movement.phases, share) };
  }
}
