import { errorFor } from "../../findings/errors.js";
import { finding } from "../../findings/finding.js";
import { powerDb } from "../../rf/complex.js";
import type { Network } from "../../rf/network.js";
import { changeBetween, scatter, type TraceChange } from "../../rf/trace-change.js";
import type { Noise } from "./noise.js";
import { TOLERANCE } from "./tolerance.js";

/** So many changes in a row are looked at to tell a lag from the bench's own unrest. */
const WINDOW = 3;
/** A change of less than 1 % that does not die away may be drift. */
const MOST_DRIFT = 1e-4;
const LONGEST_MS = 30_000;

/** A sweep, and how long after the end of the move it began. */
export interface Timed {
  readonly network: Network;
  readonly atMs: number;
}

/**
 * Measures the step response: sweeps again after waits that double, until two sweeps agree, or until their differences
 * prove to be noise, which `noise` then takes in. It also ends at a small change that goes on and on, and gives that as
 * `creep`: it is drift, or a very slow filter. Throws if the trace never comes to rest.
 */
export async function stepResponse<T extends Timed>(
  first: T,
  sweepAfter: (waitMs: number) => Promise<T>,
  firstWaitMs: number,
  noise: Noise,
): Promise<{ sweeps: T[]; creep?: TraceChange }> {
  const sweeps = [first];
  for (let [before, waitMs] = [first, firstWaitMs]; ; waitMs *= 2) {
    const last = await sweepAfter(waitMs);
    sweeps.push(last);
    const change = changeBetween(before.network, last.network);
    if (!noise.differs(before.network, last.network)) {
      noise.hear(change);
      return { sweeps };
    }
    const isLate = last.atMs - first.atMs > LONGEST_MS && sweeps.length > WINDOW + 1;
    const unrest = unrestIn(sweeps, isLate);
    if (unrest?.isOneWay) return { sweeps, creep: unrest.change };
    if (unrest) {
      noise.hearUnrest(unrest.change);
      return { sweeps };
    }
    if (isLate) {
      const seconds = Math.round(last.atMs / 1000);
      throw errorFor(finding("never-settles", { seconds, changeDb: powerDb(change.systematic) }));
    }
    before = last;
  }
}

/** The usual change between the latest sweeps, if it may be the bench's own. A lag leads one way, and dies away. */
function unrestIn(sweeps: readonly Timed[], isLate: boolean): { change: TraceChange; isOneWay: boolean } | undefined {
  const between = (from: number, to: number): TraceChange => changeBetween(sweeps[from].network, sweeps[to].network);
  const end = sweeps.length - 1;
  // Two changes are enough where all noise shows in them. Elsewhere they may be a single disturbed sweep.
  if (end < (between(0, 1).separable ? WINDOW : 2)) return undefined;
  const start = Math.max(0, end - WINDOW);
  const changes = sweeps.slice(start, end).map((_, at) => between(start + at, start + at + 1));
  const sizes = changes.map(({ systematic }) => systematic);
  const [latest, previous] = sizes.toReversed();
  if (2 * latest < previous) return undefined;
  // Von Neumann's ratio: steps that lead one way add up to more than the sum of their squares, and noise to less.
  const isOneWay = between(start, end).systematic > sizes.reduce((sum, size) => sum + size);
  // Large steps of a lag follow a curve, and so may not add up. In the end they differ from the first, as noise does not.
  const isNoise = Math.max(...sizes) < (isLate ? scatter(1) * between(0, 1).systematic : 2 * TOLERANCE ** 2);
  const isCreep = end > WINDOW && latest < MOST_DRIFT;
  // The median leaves out the end of a lag.
  const median = changes.toSorted((a, b) => a.systematic - b.systematic)[Math.floor((changes.length - 1) / 2)];
  return (isOneWay ? isCreep : isNoise) ? { change: median, isOneWay } : undefined;
}

/** The tail of a step response, as an exponential: its RMS error at one time, and its time constant. */
export interface Decay {
  readonly error: number;
  readonly atMs: number;
  readonly timeConstantMs: number;
}

/** The decay through the last sweeps that differ from the settled one. The first sweep counts as such a one. */
export function decayOf(sweeps: readonly Timed[], noise: Noise): Decay {
  const [settled, before] = sweeps.toReversed();
  const index = sweeps.findLastIndex(({ network }, at) => at === 0 || noise.differs(network, settled.network));
  const errorOf = ({ network }: Timed): number => Math.sqrt(changeBetween(network, settled.network).systematic);
  const [previous, latest, next] = [sweeps[index - 1], sweeps[index], sweeps[index + 1]];
  const error = errorOf(latest);
  // By the next sweep the error had sunk into the noise, which bounds the time constant. Two errors measure it.
  const hidden = Math.sqrt(noise.hiddenIn(changeBetween((next === settled ? before : next).network, settled.network)));
  const boundMs = (next.atMs - latest.atMs) / Math.max(1, Math.log(error / hidden));
  const measuredMs = previous ? (latest.atMs - previous.atMs) / Math.log(errorOf(previous) / error) : 0;
  return { error, atMs: latest.atMs, timeConstantMs: measuredMs > 0 ? Math.min(boundMs, measuredMs) : boundMs };
}
