import { orderStates } from "../../src/bench/order.js";
import { type Finding, finding } from "../../src/findings/finding.js";
import { type Bias, nearestStates, type Sample } from "../../src/index.js";
import { residual } from "../../src/model/residual.js";
import type { Network } from "../../src/rf/network.js";
import { differences, excessOver, TOLERANCE } from "../../src/run/checks/tolerance.js";
import { varianceOf } from "./noise.js";
import type { Context } from "./settings.js";

/** The difference of two sweeps exceeds this many times the noise of one at one point in 60 million. */
const NOISE_PEAK = 6;

type Label = "plan" | "check" | "added" | "verify" | "repeat";
/** Waits for something that the bench has been set to do. */
export type Later<T> = () => Promise<T>;

/** The sweeps under one set of conditions in the order of their taking, and what they show of the bench. */
export class Measurements {
  /** All but the check states, which no model is fitted to. */
  readonly samples: Sample[] = [];
  readonly checks: Sample[] = [];
  readonly counts: Record<Label, number> = { plan: 0, check: 0, added: 0, verify: 0, repeat: 0 };
  /** The variance of one measured value. */
  noise = 0;
  /** The RMS change of the first state by the time that it was last repeated. */
  change = 0;
  /** Where the bench will be once it has done what it was asked, and how many lists of states are still to be waited for. */
  private last: Bias | undefined;
  private started = 0;
  private readonly repeated = new Set<Sample>();
  private readonly context: Context;

  private readonly statesBefore: number;
  private readonly statesAfter: number;

  /** The run has stored `before` states under other conditions, and expects `after` under those that are still to come. */
  constructor(context: Context, { before, after }: { before: number; after: number }) {
    [this.context, this.statesBefore, this.statesAfter] = [context, before, after];
  }

  get count(): number {
    return Object.values(this.counts).reduce((a, b) => a + b);
  }

  /** The nearest states that the bench can set. */
  settable(states: readonly Bias[]): Bias[] {
    return nearestStates({ board: this.context.board }, this.context.bench.scales, states);
  }

  /**
   * Sets the bench to work on `states`, so that the procedure can compute meanwhile. Their sweeps count only once the
   * function that this returns is called, so no result depends on whether the bench or the computer was quicker. That
   * function answers in the order given. A state that occurs twice is measured once. `later` more states will follow.
   */
  start(states: readonly Bias[], label: Label, later: number): Later<Sample[]> {
    const { bench, board } = this.context;
    if (states.length === 0) return async () => [];
    const keyOf = (bias: Bias): string => String(board.controls.map((control) => bias[control].toFixed(7)));
    const ordered = orderStates(board, [...new Map(states.map((bias) => [keyOf(bias), bias])).values()], this.last);
    // The progress bar counts from the states that have been measured, which is known only while the bench rests.
    if (this.started++ === 0) bench.plan(ordered.length + later + this.statesAfter);
    this.last = ordered.at(-1);
    const traces = ordered.map((bias) => bench.measure(bias, { label }));
    const noiseDb = bench.noise();
    return async () => {
      const taken = new Map<string, Sample>();
      for (const [at, network] of (await Promise.all(traces)).entries()) {
        const index = this.statesBefore + this.count;
        taken.set(keyOf(ordered[at]), { bias: network.bias, network, index });
        this.counts[label]++;
      }
      if (label !== "repeat") (label === "check" ? this.checks : this.samples).push(...taken.values());
      this.noise = varianceOf(await noiseDb);
      this.started--;
      return states.map((bias) => taken.get(keyOf(bias)) as Sample);
    };
  }

  take(states: readonly Bias[], label: Label, later: number): Promise<Sample[]> {
    return this.start(states, label, later)();
  }

  /** Sends the bias to where it will most likely be needed next. */
  startMove(bias: Bias): Later<unknown> {
    this.last = bias;
    const moved = this.context.bench.apply(bias);
    return () => moved;
  }

  /** Sends the bias towards the one of `states` that would be measured first. */
  startTowards(states: readonly Bias[]): Later<unknown> | undefined {
    return states.length > 0 ? this.startMove(orderStates(this.context.board, states, this.last)[0]) : undefined;
  }

  /** Has the first state measured again, to see what has changed since. The answer is false if that is too much to go on. */
  startRepeat(): Later<boolean> {
    const repeated = this.context.bench.drift();
    this.last = this.samples[0].bias;
    return async () => {
      const drift = await repeated;
      if (drift) this.change = Math.sqrt(this.beyondNoise([[drift.first, drift.again]], 2));
      return !drift?.finding || this.context.accepted.includes(drift.finding.code);
    };
  }

  /**
   * Measures a state again that disagrees with the others, unless that has been done. If its trace does not repeat, the
   * new one takes its place in the fits, and the finding says so.
   */
  async repeat(suspect: Sample | undefined): Promise<Finding | undefined> {
    if (!suspect || this.repeated.has(suspect)) return undefined;
    this.repeated.add(suspect);
    const [{ network }] = await this.take([suspect.bias], "repeat", 0);
    const most = TOLERANCE + NOISE_PEAK * Math.sqrt(this.noise);
    const excess = excessOver(most, differences(suspect.network, network), network.frequencies);
    if (!excess) return undefined;
    Object.assign(suspect, { network });
    return finding("unrepeatable", excess);
  }

  /** The mean squared difference within `pairs`, less the noise of the `sweeps` that each pair holds. */
  beyondNoise(pairs: readonly (readonly [Network, Network])[], sweeps: number): number {
    // The noise is itself known only from so many values, and may hide as much as it is unsure.
    const hidden = this.noise / Math.sqrt(pairs[0][0].s.length / 2);
    return Math.max(10 ** (residual(pairs).rmsDb / 10) - sweeps * this.noise, hidden);
  }
}
