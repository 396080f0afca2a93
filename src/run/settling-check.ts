import type { Bias } from "../base/bias.js";
import { errorInWords } from "../base/error-size.js";
import type { Bench } from "../bench/bench.js";
import { zeroBias } from "../board/board.js";
import { differenceAt } from "../board/bounds.js";
import { controlRanges } from "../board/limits.js";
import { fractionOf, type Tunable, tunablesOf } from "../board/tunables.js";
import type { Stability } from "../records/stability.js";
import { powerDb } from "../rf/complex.js";
import type { Network } from "../rf/network.js";
import type { Clock } from "./clock.js";
import { changeBetween, noiseIn, scatter } from "./trace-change.js";
import { isSteady, type Lag, SETTLED, type Timed, untilSteady } from "./until-steady.js";

// A meter sits at the source, and the board's bias filter lies behind it. Only the trace can show whether the voltage
// has reached the varactors. So after the first move of each control, and after any move that would show a lag far more
// than those checked so far, the state is swept again a little later.

/** Stored states that may be off by more than this fail the run. */
const TOLERATED_DB = -55;
/** A check vouches for moves that would show a lag so many times as much: the quieter the trace, the more. */
const [LEAST_MARGIN, MOST_MARGIN] = [2, 30];
/** Keeps the checks few, since a move that is much like one already checked is not checked again. */
const LEAST_GROWTH = 1.5;
const FIRST_WAIT_MS = 100;
/** Below this share of a control's range, a move may be too small to show in the trace. */
const SMALL_MOVE = 0.02;

export interface SettlingEvents {
  onStability(stability: Stability): void;
  warn(message: string): void;
}

export class SettlingCheck {
  private readonly bench: Bench;
  private readonly clock: Clock;
  private readonly events: SettlingEvents;
  private readonly spans: readonly number[];
  private readonly tunables: readonly Tunable[];
  private stability: Stability;
  // Positions and moves are lists with an entry per control, as shares of its range.
  private position: readonly number[];
  private checkedAt: readonly number[];
  /** The largest moves: since the last sweep, among those that were checked, and among those that were not. */
  private moved: readonly number[];
  private checked: readonly number[];
  private unchecked: readonly number[];
  /** How much a lag would show in the trace: now, at most among the unchecked moves, and as far as checks vouch for. */
  private exposure = { now: 0, unchecked: 0, vouched: 0 };
  private bias: Bias;
  private cameFrom: Bias;
  private lastSwept: { bias: Bias; network: Network } | undefined;
  private lastMoveMs = 0;
  private checks = 0;
  /** What changes even between sweeps that follow each other at once: drift, and noise that cannot be told apart. */
  private floor = 0;

  /** `earlier` is what a resumed run had found before it was interrupted. */
  constructor(bench: Bench, clock: Clock, events: SettlingEvents, earlier?: Stability) {
    const { board } = bench.description;
    const ranges = controlRanges(board);
    [this.bench, this.clock, this.events] = [bench, clock, events];
    this.spans = board.controls.map((control) => ranges[control].maxVolts - ranges[control].minVolts || 1);
    this.tunables = tunablesOf(board);
    this.bias = this.cameFrom = zeroBias(board);
    this.position = this.checkedAt = this.positionOf(this.bias);
    this.moved = this.checked = this.unchecked = this.spans.map(() => 0);
    this.stability = earlier ?? { noiseDb: null, extraSweeps: 0, addedSettleMs: 0 };
    if (earlier?.addedSettleMs) bench.bias.addSettling?.(earlier.addedSettleMs);
  }

  /** Makes the next state due for a check, because the voltages have come down from somewhere unknown. */
  doubt(): void {
    this.moved = this.moved.map(() => 1);
  }

  noteMove(to: Bias, tookMs: number): void {
    const next = this.positionOf(to);
    this.moved = next.map((share, at) => Math.max(this.moved[at], Math.abs(share - this.position[at])));
    [this.cameFrom, this.bias, this.position] = [this.bias, to, next];
    this.lastMoveMs = tookMs;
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
      if (extra) this.update({ extraSweeps: this.stability.extraSweeps + 1 });
      return { atMs: this.clock.now(), ...(await sweep()) };
    };
    let swept = await timed(earlier !== undefined);
    const moves = this.movesToJudge();
    this.exposure.now = this.exposureAt(swept.network).most;
    if (earlier ? !isSteady(changeBetween(earlier, swept.network), this.floor) : this.isDue(moves)) {
      const sweepAfter = (ms: number): Promise<T & Timed> => this.clock.sleep(ms, signal).then(() => timed(true));
      // A bench whose moves take long may have a filter that is as slow.
      const waitMs = Math.max(FIRST_WAIT_MS, this.lastMoveMs / 4);
      const { last, noise, floor, lag, unseen } = await untilSteady(swept, sweepAfter, { waitMs, floor: this.floor });
      [swept, this.floor] = [last, floor];
      if (noise > 0) this.update({ noiseDb: powerDb(noise) });
      if (lag) this.slowDown(lag);
      this.checks++;
      const margin = lag ? LEAST_MARGIN : Math.max(LEAST_MARGIN, Math.sqrt(SETTLED / unseen));
      const vouched = this.exposureAt(last.network).least * Math.min(MOST_MARGIN, margin);
      this.exposure.vouched = Math.max(this.exposure.vouched, vouched, this.exposure.now * LEAST_GROWTH);
      this.checked = largest(this.checked, moves);
      this.checkedAt = this.position;
    } else {
      this.unchecked = largest(this.unchecked, this.moved);
      this.exposure.unchecked = Math.max(this.exposure.unchecked, this.exposure.now);
    }
    this.moved = this.moved.map(() => 0);
    this.lastSwept = { bias: this.bias, network: { ...swept.network, s: swept.network.s.slice() } };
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

  private positionOf(bias: Bias): number[] {
    return this.bench.description.board.controls.map((control, at) => bias[control] / this.spans[at]);
  }

  /** The lag of many small moves adds up, so until a control has made a sizeable one, its whole way counts. */
  private movesToJudge(): number[] {
    return this.moved.map((move, at) =>
      this.checked[at] < SMALL_MOVE ? Math.max(move, Math.abs(this.position[at] - this.checkedAt[at])) : move,
    );
  }

  private isDue(moves: readonly number[]): boolean {
    const growth = this.checks < 2 ? 3 : 8;
    return this.exposure.now > this.exposure.vouched || moves.some((move, at) => move > growth * this.checked[at]);
  }

  /**
   * The error that the trace would have if the whole of the last move were still missing, at the slope where it ends.
   * The parts' laws give that slope, and the change since the last state says how much they matter to the trace here.
   * Where several parts have moved, the change may be due to any of them, which gives a least and a most.
   */
  private exposureAt(network: Network): { least: number; most: number } {
    if (!this.lastSwept) return { least: 0, most: 0 };
    const { bias, network: before } = this.lastSwept;
    const slopes = this.tunables.flatMap((tunable) => {
      const [from, to] = [bias, this.bias].map((at) => fractionOf(tunable, differenceAt(tunable, at)));
      return Math.abs(to - from) > 1e-3 ? exposureOf(tunable, this.cameFrom, this.bias) / Math.abs(to - from) : [];
    });
    if (slopes.length === 0) return { least: 0, most: 0 };
    const change = Math.sqrt(changeBetween(before, network).systematic);
    return { least: change * Math.min(...slopes), most: change * Math.max(...slopes) };
  }

  /** Gives every later move the time that this one turned out to need, or fails if that comes too late. */
  private slowDown({ error, mayBeCable, neededMs }: Lag): void {
    // A later move may span the whole range, and may end where the trace is twenty times as sensitive to the voltage.
    const worse = 20 / Math.max(SMALL_MOVE, ...this.moved);
    const addedSettleMs = roundedUp(this.stability.addedSettleMs + neededMs(worse));
    const advice =
      `Write "settle: ${roundedUp(this.bench.description.settleMs + addedSettleMs)}ms" in each entry under "bias" ` +
      "in the bench file.";
    const finding = `The trace was still changing after the bias was set, by ${errorInWords(powerDb(error ** 2))}.`;

    const storedDb = powerDb((error * this.uncheckedShare()) ** 2);
    if (storedDb > TOLERATED_DB && !mayBeCable) {
      this.update({ unsettled: true });
      throw new Error(
        `${finding} The states stored so far had not settled, and may be off by ${errorInWords(storedDb)}. ` +
          `${advice} Then start a new run.`,
      );
    }
    this.bench.bias.addSettling?.(addedSettleMs);
    this.unchecked = this.unchecked.map(() => 0);
    [this.exposure.unchecked, this.exposure.vouched] = [0, 0];
    this.update({ addedSettleMs });
    this.events.warn(`${finding} From now on each move is given ${addedSettleMs} ms more to settle. ${advice}`);
  }

  /** The lag of the states that were stored without a check, as a share of the present one. It errs on the low side. */
  private uncheckedShare(): number {
    // A control that moves for the first time may have the only slow filter.
    if (this.moved.some((move, at) => move > 0 && this.checked[at] === 0)) return 0;
    const shares = this.moved.flatMap((move, at) =>
      move > 0 && this.unchecked[at] > 0 ? this.unchecked[at] / move : [],
    );
    return shares.length === 0 ? 0 : Math.min(1, this.exposure.unchecked / this.exposure.now || 0, ...shares);
  }

  private update(changes: Partial<Stability>): void {
    this.stability = { ...this.stability, ...changes };
    this.events.onStability(this.stability);
  }
}

/**
 * The size of a move times the part's sensitivity where it ends. A varactor that falls to 0 V shows a lag over ten
 * times as much as one that has risen from there.
 */
function exposureOf(tunable: Tunable, from: Bias, to: Bias): number {
  const [start, end] = [differenceAt(tunable, from), differenceAt(tunable, to)];
  return 100 * Math.abs(fractionOf(tunable, end + (start - end) / 100) - fractionOf(tunable, end));
}

function largest(a: readonly number[], b: readonly number[]): number[] {
  return a.map((value, at) => Math.max(value, b[at]));
}

/** Rounds up to two significant digits. */
function roundedUp(ms: number): number {
  const step = 10 ** Math.max(0, Math.floor(Math.log10(ms)) - 1);
  return step * Math.ceil(ms / step);
}
