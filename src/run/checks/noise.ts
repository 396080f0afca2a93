import { meanOf } from "../../numerics/mean.js";
import type { Network } from "../../rf/network.js";
import { changeBetween, leastVisible, noiseIn, scatter, type TraceChange } from "../../rf/trace-change.js";

/** A smaller change counts as none, however quiet the bench. It is what about 2 mV does to a varactor near 0 V. */
const NEGLIGIBLE = 10 ** (-62 / 10);

/**
 * What differs at random between sweeps of one state, as mean squares of one sweep. The receiver's noise is white: it is
 * independent from one frequency to the next. The echo of people near an antenna is smooth over frequency, so only
 * several sweeps can tell it from a real change. In a sweep of few points the two cannot be told apart.
 */
export class Noise {
  private readonly whites: number[] = [];
  /** What passes for a change between two sweeps, and is none. */
  private unrest = 0;
  private separable = true;

  get white(): number {
    return this.whites.length > 0 ? meanOf(this.whites) : 0;
  }

  get echo(): number {
    return this.separable ? this.unrest : 0;
  }

  /** Takes in the difference between two sweeps of a state at rest. */
  hear(change: TraceChange): void {
    this.separable = change.separable;
    this.whites.push(noiseIn(change));
  }

  /** Takes in the usual difference between two sweeps of a state that never quite comes to rest. */
  hearUnrest(change: TraceChange): void {
    this.unrest = change.systematic / 2;
    this.hear(change);
  }

  /** True if two sweeps differ by more than noise does, at the false-alarm rate of `changeBetween`. */
  differs(a: Network, b: Network): boolean {
    return changeBetween(a, b).systematic > this.threshold(a);
  }

  /** The mean square that the systematic part of a change must exceed to count, in sweeps like this one. */
  threshold({ frequencies }: Network): number {
    // An echo may be a single random number for the whole sweep.
    return Math.max(NEGLIGIBLE, 2 * this.unrest * scatter(this.separable ? 1 : frequencies.length));
  }

  /** The mean square of the change that a difference may hold, seen or not. */
  hiddenIn(change: TraceChange): number {
    return Math.max(change.systematic, leastVisible(change), 2 * this.unrest);
  }
}
