import type { Bias } from "../base/bias.js";
import type { Bench } from "../bench/bench.js";
import { CodedError } from "../findings/errors.js";
import { type Finding, finding, objects } from "../findings/finding.js";
import type { Stability } from "../records/setup.js";
import { powerDb } from "../rf/complex.js";
import type { Network } from "../rf/network.js";
import type { Clock } from "./clock.js";
import { LagExposure } from "./lag-exposure.js";
import { changeBetween, noiseIn, scatter } from "./trace-change.js";
import { isSteady, type Lag, SETTLED, type Timed, untilSteady } from "./until-steady.js";

// A meter sits at the source, and the board's bias filter lies behind it. Only the trace can show whether the voltage
// has reached the varactors. So after the first move of each control, the state is swept again a little later. A move
// that would show a lag more than those checked so far is given more time, or is checked as well.

/** Stored states that may be off by more than this fail the run. */
const TOLERATED_DB = -55;
/** A check vouches for moves that would show a lag so many times as much: the quieter the trace, the more. */
const [LEAST_MARGIN, MOST_MARGIN] = [2, 30];
const FIRST_WAIT_MS = 100;
/** A shorter delay between a move and its sweep is the host's own. */
const LEAST_DELAY_MS = 15;

export interface SettlingEvents {
  onStability(stability: Stability): void;
  /** Returns the finding, marked if the user has accepted it. */
  report(found: Finding): Finding;
}

export class SettlingCheck {
  private readonly bench: Bench;
  private readonly clock: Clock;
  private readonly events: SettlingEvents;
  private readonly exposure: LagExposure;
  private stability: Stability;
  /** How long the last move took that changed a voltage, and when it ended. */
  private lastMoveMs = 0;
  private movedAtMs = 0;
  /** The longest time for which a checked state had stood before its first sweep. */
  private checkedAfterMs = 0;
  private lastSweepMs = 0;
  /** The extra waits since the last check. */
  private waitsMs: number[] = [];
  /** What changes even between sweeps that follow each other at once: drift, and noise that cannot be told apart. */
  private floor = 0;

  /** `earlier` is what a resumed run had found before it was interrupted. */
  constructor(bench: Bench, clock: Clock, events: SettlingEvents, earlier?: Stability) {
    [this.bench, this.clock, this.events] = [bench, clock, events];
    this.exposure = new LagExposure(bench.description.board);
    this.stability = earlier ?? { noiseDb: null, extraSweeps: 0, addedSettleMs: 0 };
    if (earlier?.addedSettleMs) bench.bias.addSettling?.(earlier.addedSettleMs);
  }

  /** Makes the next state due for a check, because the voltages have come down from somewhere unknown. */
  doubt(): void {
    this.exposure.doubt();
  }

  countExtraSweep(): void {
    this.update({ extraSweeps: this.stability.extraSweeps + 1 });
  }

  noteMove(to: Bias, tookMs: number): void {
    if (this.exposure.noteMove(to)) [this.lastMoveMs, this.movedAtMs] = [tookMs, this.clock.now()];
  }

  /**
   * Sweeps, and where a check is due, sweeps again until the trace has stopped changing. For a state that was measured
   * before, a check is due only if the trace differs from `earlier`.
   */
  async sweep<T extends { network: Network }>(
    sweep: () => Promise<T>,
    signal: AbortSignal,
    earlier?: Network,
  ): Promise<T> {
    const timed = async (extra: boolean): Promise<T & Timed> => {
      if (extra) this.countExtraSweep();
      return { atMs: this.clock.now(), ...(await sweep()) };
    };
    // A retry or a procedure's own wait gives a state time to settle. Its check then says nothing of a prompter sweep.
    const stoodMs = this.clock.now() - this.movedAtMs;
    if (this.checkedAfterMs > 2 * stoodMs + Math.max(LEAST_DELAY_MS, this.lastMoveMs / 10)) {
      this.exposure.distrustChecks();
      this.checkedAfterMs = 0;
    }
    // A bench whose moves take long may have a filter that is as slow.
    const waitMs = Math.max(FIRST_WAIT_MS, this.lastMoveMs / 4);
    const { shortfallMs } = this.exposure;
    const outweighed = this.isCheckCheaper(shortfallMs, waitMs + this.lastSweepMs);
    const extraMs = outweighed ? 0 : shortfallMs;
    if (extraMs > 0) {
      this.waitsMs.push(extraMs);
      await this.clock.sleep(extraMs, signal);
    }
    let swept = await timed(earlier !== undefined);
    const firstAtMs = swept.atMs;
    this.lastSweepMs = this.clock.now() - firstAtMs;
    this.exposure.noteTrace(swept.network, extraMs);
    const isDue = this.exposure.needsCheck || (outweighed && shortfallMs < Infinity);
    if (earlier ? !isSteady(changeBetween(earlier, swept.network), this.floor) : isDue) {
      const sweepAfter = (ms: number): Promise<T & Timed> => this.clock.sleep(ms, signal).then(() => timed(true));
      const { last, noise, floor, lag, unseen } = await untilSteady(swept, sweepAfter, { waitMs, floor: this.floor });
      [swept, this.floor] = [last, floor];
      if (noise > 0) this.update({ noiseDb: powerDb(noise) });
      this.exposure.noteTrace(last.network, extraMs);
      this.waitsMs = [];
      this.checkedAfterMs = Math.max(this.checkedAfterMs, stoodMs);
      const afterMs = this.lastMoveMs + stoodMs + extraMs + this.lastSweepMs / 2;
      if (lag) this.slowDown(lag, afterMs, extraMs);
      else this.exposure.boundFilters(Math.sqrt(unseen), afterMs);
      const margin = lag ? LEAST_MARGIN : Math.max(LEAST_MARGIN, Math.sqrt(SETTLED / unseen));
      this.exposure.vouch(Math.min(MOST_MARGIN, margin));
    }
    this.exposure.store(swept.network, stoodMs + swept.atMs - firstAtMs);
    return swept;
  }

  /** Records and returns how far a state has drifted between two sweeps, in dB. Null where noise explains it all. */
  noteDrift(first: Network, again: Network): number | null {
    const change = changeBetween(first, again);
    const white = noiseIn(change);
    if (this.stability.noiseDb === null && white > 0) this.update({ noiseDb: powerDb(white) });
    const noise = this.stability.noiseDb === null ? 0 : 2 * 10 ** (this.stability.noiseDb / 10);
    const beyondNoise = change.total > scatter(change) * noise ? change.total - noise : 0;
    const drift = change.separable ? change.systematic : beyondNoise;
    const driftDb = drift > 0 ? powerDb(drift) : null;
    this.update({ driftDb });
    return driftDb;
  }

  /**
   * A little more time saves a check. But a check also vouches for later moves, so it is the better bargain once the waits
   * have cost as much, or when a long wait comes again, as it will on every row of a grid.
   */
  private isCheckCheaper(waitMs: number, checkMs: number): boolean {
    const recurs = waitMs > checkMs / 10 && this.waitsMs.some((earlier) => Math.abs(earlier / waitMs - 1) < 0.01);
    return recurs || this.waitsMs.reduce((sum, earlier) => sum + earlier, waitMs) > checkMs;
  }

  /**
   * Gives every later move the time that this one turned out to need, or fails if that comes too late. The lag showed
   * `afterMs` after the move began, of which `extraMs` were an extra wait.
   */
  private slowDown({ error, mayBeCable, timeConstantMs, neededMs }: Lag, afterMs: number, extraMs: number): void {
    const moreMs = extraMs + neededMs(this.exposure.headroom, this.exposure.timeConstantFor(error, afterMs));
    const addedSettleMs = roundedUp(this.stability.addedSettleMs + moreMs);
    const settleMs = roundedUp(this.bench.description.settleMs + addedSettleMs);
    const offDb = powerDb((error * this.exposure.storedShare(timeConstantMs / 2)) ** 2);
    if (offDb > TOLERATED_DB && !mayBeCable) {
      const unsettled = this.events.report(finding("unsettled", { offDb, settleMs }));
      if (objects(unsettled)) throw new CodedError(unsettled);
    }
    this.bench.bias.addSettling?.(addedSettleMs);
    this.exposure.forget();
    this.update({ addedSettleMs });
    this.events.report(finding("settles-slowly", { changeDb: powerDb(error ** 2), addedMs: addedSettleMs, settleMs }));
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
