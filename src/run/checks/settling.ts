import type { Bias } from "../../base/bias.js";
import type { Bench } from "../../bench/bench.js";
import { zeroBias } from "../../board/board.js";
import { CodedError } from "../../findings/errors.js";
import { type Finding, finding, objects } from "../../findings/finding.js";
import type { Stability } from "../../records/setup.js";
import { noiseVariance } from "../../records/stability.js";
import { powerDb } from "../../rf/complex.js";
import type { Network } from "../../rf/network.js";
import { changeBetween, scatter } from "../../rf/trace-change.js";
import type { Clock } from "../clock.js";
import { Noise } from "./noise.js";
import { type Decay, decayOf, stepResponse, type Timed } from "./settling-response.js";
import { Route } from "./settling-route.js";

// A meter sits at the source, and the board's bias filter lies behind it. Only the trace can show whether the voltage
// has reached the varactors. So a move is either checked, by sweeping its state again a little later, or is given the
// time that earlier checks have shown to be enough.

/** The mean square error that a lag may leave in a stored state. */
const TOLERATED = 10 ** (-55 / 10);
/** On a noisy bench a lag may reach this share of the white noise, or the size of an echo. */
const SHARE_OF_NOISE = 0.1;
/** By this factor the trace may be more sensitive to a part in one state than in the state that was checked. */
const SPREAD = 6;
/** A repeated step shows the same lag if it is at most half as far from the first as from the settled trace, in RMS. */
const REPEATS = 0.5 ** 2;
/** The first wait of a check, and its share of the move's time if that is longer: a slow move suggests a slow filter. */
const [FIRST_WAIT_MS, SHARE_OF_MOVE] = [100, 1 / 4];
/** With fewer planned states left than this, a check that is not needed would save too little waiting for its sweep. */
const LEAST_STATES_LEFT = 10;

export interface SettlingEvents {
  onStability(stability: Stability): void;
  /** Returns the finding, marked if the user has accepted it. */
  report(found: Finding): Finding;
  /** How many of the planned states are still to be stored, if that is known. */
  statesLeft?(): number | undefined;
}

export interface Measuring<T> {
  sweep(): Promise<T>;
  readonly signal: AbortSignal;
  /** Without it a lag is waited for, but cannot be confirmed, and later moves are given no more time. */
  moveTo?(bias: Bias): Promise<unknown>;
  /** An earlier trace of this state. The state is checked if it now differs. */
  readonly earlier?: Network;
}

export class SettlingCheck {
  noise = new Noise();
  private readonly routes: readonly Route[];
  private stability: Stability;
  private lastMove: { from: Bias; to: Bias; tookMs: number; endedAtMs: number };
  private lastSweep = { tookMs: 0, endedAtMs: -Infinity };
  /** The extra waits since the last check. */
  private waitedMs = 0;
  /** The worst drift under earlier conditions. */
  private earlierDriftDb: number | null = null;

  /** `earlier` is what a resumed run had found before it was interrupted. */
  constructor(
    private readonly bench: Bench,
    private readonly clock: Clock,
    private readonly events: SettlingEvents,
    earlier?: Stability,
  ) {
    const zero = zeroBias(bench.description.board);
    this.routes = Route.allOf(bench.description.board);
    this.lastMove = { from: zero, to: zero, tookMs: 0, endedAtMs: clock.now() };
    this.stability = earlier ?? { noiseDb: null, extraSweeps: 0, addedSettleMs: 0 };
    if (earlier?.addedSettleMs) bench.bias.addSettling?.(earlier.addedSettleMs);
  }

  /** Makes the next state due for a check, because the voltages have come down from somewhere unknown. */
  doubt(): void {
    for (const route of this.routes) route.noteMove();
  }

  /** The analyser has been set up anew, so its noise and what it shows of a lag may have changed. */
  noteSetup(): void {
    this.noise = new Noise();
    for (const route of this.routes) route.forget();
  }

  /** The conditions are changing. The run's drift is the worst under any of them. */
  keepDrift(): void {
    this.earlierDriftDb = this.stability.driftDb ?? null;
  }

  countExtraSweep(): void {
    this.update({ extraSweeps: this.stability.extraSweeps + 1 });
  }

  /** A move has just ended. If a relay was probed on its way, it counts from the last of those sweeps. */
  noteMove(to: Bias, startedAtMs: number): void {
    const [from, now] = [this.lastMove.to, this.clock.now()];
    if (Object.keys(to).every((control) => to[control] === from[control])) return;
    for (const route of this.routes) route.noteMove(to);
    this.lastMove = { from, to, tookMs: now - Math.max(startedAtMs, this.lastSweep.endedAtMs), endedAtMs: now };
  }

  /** Gives a sweep of the present state that is as settled as it has to be. */
  async sweep<T extends { network: Network }>(measuring: Measuring<T>): Promise<T> {
    const { routes, clock, noise } = this;
    const stoodMs = clock.now() - this.lastMove.endedAtMs;
    const checkWaitMs = Math.max(FIRST_WAIT_MS, SHARE_OF_MOVE * this.lastMove.tookMs);
    const shortMs = this.shortfallMs(stoodMs);
    // A check saves later waits, so it is the better bargain once they have cost as much, unless it has been made before.
    const isNew = routes.some(({ likeCheckedMs }) => likeCheckedMs > stoodMs + checkWaitMs);
    const mayCheck = isNew && (this.events.statesLeft?.() ?? Infinity) >= LEAST_STATES_LEFT;
    const isDue = shortMs === Infinity || (mayCheck && this.waitedMs + shortMs > checkWaitMs + this.lastSweep.tookMs);
    if (!isDue) this.waitedMs += shortMs;
    let swept = await this.sweepAfter(isDue ? 0 : shortMs, measuring, measuring.earlier !== undefined);
    const isChecked = measuring.earlier ? noise.differs(measuring.earlier, swept.network) : isDue;
    if (isChecked) {
      swept = await this.check(swept, Math.max(checkWaitMs, shortMs < Infinity ? shortMs : 0), measuring);
    }
    for (const route of routes) route.store(swept.atMs, isChecked);
    return swept;
  }

  /** Records and returns how far a state has drifted between two sweeps, in dB. Null where noise explains it all. */
  noteDrift(first: Network, again: Network): number | null {
    const change = changeBetween(first, again);
    if (this.stability.noiseDb === null) {
      this.noise.hear(change);
      this.recordNoise();
    }
    const noise = 2 * (change.separable ? this.noise.echo : noiseVariance(this.stability));
    const isReal = change.systematic > noise * scatter(change.separable ? 1 : first.frequencies.length);
    const driftDb = isReal ? powerDb(change.systematic - noise) : null;
    this.update({
      driftDb: (driftDb ?? -Infinity) < (this.earlierDriftDb ?? -Infinity) ? this.earlierDriftDb : driftDb,
    });
    return driftDb;
  }

  private async check<T extends { network: Network }>(
    first: T & Timed,
    waitMs: number,
    measuring: Measuring<T>,
  ): Promise<T & Timed> {
    const { noise, routes, clock } = this;
    const { from, to, tookMs } = this.lastMove;
    const afterMs = tookMs + first.atMs + this.lastSweep.tookMs / 2;
    const { sweeps, creep } = await stepResponse(first, (ms) => this.sweepAfter(ms, measuring), waitMs, noise);
    const settled = sweeps[sweeps.length - 1];
    this.recordNoise();
    this.waitedMs = 0;
    if (!noise.differs(first.network, settled.network)) {
      const unseen = Math.sqrt(noise.hiddenIn(changeBetween(first.network, settled.network)));
      for (const route of routes) route.vouch(unseen, this.tolerated / SPREAD / unseen, first.atMs, afterMs);
      // Noise may hide more than is tolerated, and then this state needs more time too.
      const leftMs = this.shortfallMs(settled.atMs);
      return leftMs > 0 && leftMs < Infinity ? this.sweepAfter(leftMs, measuring) : settled;
    }
    if (!measuring.moveTo) return settled;
    // A lag comes again when the step is repeated. A knock on a cable, drift or a passing echo does not.
    await measuring.moveTo(from);
    await clock.sleep(settled.atMs, measuring.signal);
    await measuring.moveTo(to);
    const comesAgain = async ({ network, atMs }: Timed): Promise<boolean> => {
      const again = (await this.sweepAfter(this.lastMove.endedAtMs + atMs - clock.now(), measuring)).network;
      const [toEarlier, toSettled] = [network, settled.network].map((each) => changeBetween(each, again).systematic);
      return toEarlier <= REPEATS * toSettled && noise.differs(settled.network, again);
    };
    const isLag = await comesAgain(first);
    // The creep at the end of a lag may be its tail, or drift that has nothing to do with it.
    if (creep && !(isLag && (await comesAgain(sweeps[sweeps.length - 2])))) noise.hearUnrest(creep);
    if (!isLag) return settled;
    const error = Math.sqrt(changeBetween(first.network, settled.network).systematic);
    return this.sweepAfter(this.slowDown(error, decayOf(sweeps, noise), first.atMs), measuring);
  }

  /**
   * Gives every later move the time that the most exposed one needs, and returns by how much that has grown. Fails if
   * that comes too late for the stored states. The first sweep was off by `error`, `stoodMs` after its move.
   */
  private slowDown(error: number, decay: Decay, stoodMs: number): number {
    const { routes, stability, bench, tolerated } = this;
    const moved = routes.filter(({ exposure }) => exposure > 0);
    const greatest = (sizeOf: (route: Route) => number): number => Math.max(...moved.map(sizeOf));
    const worse = greatest((route) => route.greatestExposure) / greatest((route) => route.exposure) || 1;
    const moreMs =
      decay.atMs + decay.timeConstantMs * Math.log(Math.max(1, (SPREAD * worse * decay.error) / tolerated));
    const addedSettleMs = roundedUp(stability.addedSettleMs + Math.max(1, stoodMs, moreMs));
    const settleMs = roundedUp(bench.description.settleMs + addedSettleMs);
    // Any of the routes may be the slow one, and the case that is kindest to the stored states counts.
    const off = moved.length > 0 ? error / greatest((route) => route.exposure / route.worstStored) : 0;
    if (off > tolerated) {
      const unsettled = this.events.report(finding("unsettled", { offDb: powerDb(off ** 2), settleMs }));
      if (objects(unsettled)) throw new CodedError(unsettled);
    }
    bench.bias.addSettling?.(addedSettleMs);
    for (const route of routes) route.forget();
    this.update({ addedSettleMs });
    this.events.report(finding("settles-slowly", { changeDb: powerDb(error ** 2), addedMs: addedSettleMs, settleMs }));
    return addedSettleMs - stability.addedSettleMs;
  }

  private shortfallMs(stoodMs: number): number {
    return Math.max(0, ...this.routes.map(({ neededMs }) => neededMs - stoodMs));
  }

  /** As an RMS error. */
  private get tolerated(): number {
    return Math.sqrt(Math.max(TOLERATED, SHARE_OF_NOISE * this.noise.white, this.noise.echo));
  }

  private async sweepAfter<T>(
    waitMs: number,
    { sweep, signal }: Measuring<T>,
    extra = true,
  ): Promise<T & { atMs: number }> {
    const { clock } = this;
    if (waitMs > 0) await clock.sleep(waitMs, signal);
    if (extra) this.countExtraSweep();
    const startedAtMs = clock.now();
    const swept = await sweep();
    this.lastSweep = { tookMs: clock.now() - startedAtMs, endedAtMs: clock.now() };
    return { ...swept, atMs: startedAtMs - this.lastMove.endedAtMs };
  }

  private recordNoise(): void {
    const { white, echo } = this.noise;
    if (white + echo > 0) this.update({ noiseDb: powerDb(white + echo) });
  }

  private update(changes: Partial<Stability>): void {
    this.stability = { ...this.stability, ...changes };
    this.events.onStability(this.stability);
  }
}

/** Rounds up to two significant digits. */
function roundedUp(ms: number): number {
  const step = 10 ** Math.max(0, Math.floor(Math.log10(ms)) - 1);
  return step * Math.ceil(ms / step);
}
