import { errorFor } from "../findings/errors.js";
import { finding } from "../findings/finding.js";
import { powerDb } from "../rf/complex.js";
import type { Network } from "../rf/network.js";
import { changeBetween, leastVisible, noiseIn, scatter, type TraceChange } from "./trace-change.js";

// Watches one state come to rest. The limits are mean squares of a change in the S-parameters.

/** A smaller change counts as settled. It is what about 2 mV does to a varactor near 0 V. */
export const SETTLED = 10 ** (-62 / 10);
/** A larger change is never put down to drift. */
const MOST_DRIFT = 10 ** (-45 / 10);
/** A larger change is taken for noise only after a further test. */
const LARGE = 10 ** (-25 / 10);
const LONGEST_MS = 30_000;

/** A sweep, and when it started. */
export interface Timed {
  readonly network: Network;
  readonly atMs: number;
}

export interface Steady<T> {
  readonly last: T;
  /** The mean square of one sweep's noise. */
  readonly noise: number;
  /** How much two sweeps of a settled state differ on this bench, by drift and by noise that cannot be told apart. */
  readonly floor: number;
  /** The mean square of the largest change that the last wait may have hidden. */
  readonly unseen: number;
  /** Set if the first sweep had not settled. */
  readonly lag?: Lag;
}

export interface Lag {
  /** The RMS error of the first sweep. */
  readonly error: number;
  /** It may be up to twice the true one. */
  readonly timeConstantMs: number;
  /** True if it was a single step of phase, which a cable that was touched would give as well. */
  readonly mayBeCable: boolean;
  /**
   * How long after the first sweep a move would have settled whose error was `worse` times as large. Where the lag showed
   * only once, its time constant is known poorly, and `longestMs` is taken if that is shorter.
   */
  neededMs(worse: number, longestMs?: number): number;
}

/** Two sweeps with a wait between them. */
interface Interval {
  readonly from: Timed;
  readonly ms: number;
  readonly change: number;
}

export function isSteady(change: TraceChange, floor: number): boolean {
  return change.systematic <= Math.max(SETTLED, scatter(change) * floor);
}

/** Sweeps again after ever longer waits, until the trace has stopped changing. Throws if it never does. */
export async function untilSteady<T extends Timed>(
  first: T,
  sweepAfter: (waitMs: number) => Promise<T>,
  start: { waitMs: number; floor: number },
): Promise<Steady<T>> {
  const steady = await untilNoChangeShows(first, sweepAfter, start);
  // Noise can hide the end of the approach, whose time then follows from the part that did show.
  const leftMs = steady.lag ? first.atMs + steady.lag.neededMs(1) - steady.last.atMs : 0;
  return leftMs > 0 ? { ...steady, last: await sweepAfter(leftMs) } : steady;
}

async function untilNoChangeShows<T extends Timed>(
  first: T,
  sweepAfter: (waitMs: number) => Promise<T>,
  { waitMs: firstWaitMs, floor: knownFloor }: { waitMs: number; floor: number },
): Promise<Steady<T>> {
  const changing: Interval[] = [];
  for (let [last, floor, waitMs] = [first, knownFloor, firstWaitMs]; ; waitMs *= 2) {
    const from = last;
    last = await sweepAfter(waitMs);
    const change = changeBetween(from.network, last.network);
    const interval = { from, ms: last.atMs - from.atMs, change: change.systematic };
    const repeats: TraceChange[] = [];
    // Settling goes on during a wait. Noise is just as large between sweeps that follow each other at once.
    if (!isSteady(change, floor) && (!change.separable || change.systematic < MOST_DRIFT)) {
      while (repeats.length < Math.min(4, 8 / change.values)) {
        const { network } = last;
        last = await sweepAfter(0);
        repeats.push(changeBetween(network, last.network));
      }
      const atOnce = mean(repeats.map(({ systematic }) => systematic));
      // A slow approach adds up from sweep to sweep, and noise does not.
      const addsUp = change.systematic > LARGE && changeBetween(from.network, last.network).systematic > 2 * atOnce;
      if (isSteady(change, atOnce) && !addsUp) floor = atOnce;
    }
    const noise = mean((repeats.length > 0 ? repeats : [change]).map(noiseIn));
    const unseen = Math.max(change.systematic, leastVisible(change));
    const hidden = Math.max(unseen, scatter(change) * floor);
    if (isSteady(change, floor)) return { last, noise, floor, unseen, lag: lagOf(changing, last.network, hidden) };

    changing.push(interval);
    if (isDrifting(changing)) {
      const settling = changing.filter((earlier) => earlier.change > scatter(change) * interval.change);
      const least = Math.min(...changing.map((earlier) => earlier.change));
      return { last, noise, floor: least, unseen, lag: lagOf(settling, last.network, hidden) };
    }
    if (last.atMs - first.atMs > LONGEST_MS && changing.length > 3) {
      const seconds = Math.round((last.atMs - first.atMs) / 1000);
      throw errorFor(finding("never-settles", { seconds, changeDb: powerDb(interval.change) }));
    }
  }
}

/**
 * Settling dies away. A small change that does not is the bench's own: cables that warm at a steady pace, or an
 * antenna whose surroundings move.
 */
function isDrifting(changing: readonly Interval[]): boolean {
  const [now, before] = changing.toReversed();
  return changing.length > 3 && now.change < MOST_DRIFT && now.change > before.change / 2;
}

/** Takes the approach to the settled trace as exponential. `hidden` is the change that may have been left at its end. */
function lagOf(settling: readonly Interval[], settled: Network, hidden: number): Lag | undefined {
  // Where the first sweep was right after all, a later one was disturbed.
  if (settling.length === 0 || changeBetween(settling[0].from.network, settled).systematic <= SETTLED) return undefined;
  const errors = settling.map(({ from, ms }) => ({
    atMs: from.atMs - settling[0].from.atMs,
    ms,
    size: Math.sqrt(Math.max(SETTLED, changeBetween(from.network, settled).systematic)),
  }));
  const [latest, previous] = errors.toReversed();
  const decayMs = (ms: number, ratio: number): number => ms / Math.max(1, Math.log(ratio));
  // The last error had sunk into the noise by the next sweep, which bounds the time constant. Two errors measure it, but
  // can give half its value, because a varactor that is on its way up grows less sensitive to the voltage.
  const timeConstantMs = Math.min(
    decayMs(latest.ms, latest.size / Math.sqrt(Math.max(SETTLED / 100, hidden))),
    previous ? 2 * decayMs(latest.atMs - previous.atMs, previous.size / latest.size) : Number.POSITIVE_INFINITY,
  );
  const inMagnitude = changeBetween(magnitudes(settling[0].from.network), magnitudes(settled)).systematic;
  return {
    error: errors[0].size,
    timeConstantMs,
    mayBeCable: errors.length === 1 && inMagnitude < errors[0].size ** 2 / 20,
    neededMs(worse, longestMs = Number.POSITIVE_INFINITY) {
      const timeConstants = Math.log((worse * latest.size) / Math.sqrt(SETTLED));
      const byTrace = latest.atMs + timeConstantMs * timeConstants;
      return previous ? byTrace : Math.min(byTrace, Math.max(latest.ms, longestMs * timeConstants));
    },
  };
}

function magnitudes(network: Network): Network {
  const { s } = network;
  return { ...network, s: s.map((value, at) => (at % 2 === 0 ? Math.hypot(value, s[at + 1]) : 0)) };
}

function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}
