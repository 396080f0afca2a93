import type { Bias } from "../base/bias.js";
import { type Board, zeroBias } from "../board/board.js";
import { type Difference, differenceAt } from "../board/bounds.js";
import { fractionOf, type Tunable, tunablesOf } from "../board/tunables.js";
import type { Network } from "../rf/network.js";
import { changeBetween } from "./trace-change.js";

// Only a few states can be checked for settling, so they must be those that would show a lag most. A state's exposure
// is the error that it would have if the whole of its move were still missing, at the slope where that move ends. A
// varactor that falls to 0 V is over ten times as exposed as one that has risen from there.

/** Below this share of a part's range, a move may be too small to show in the trace. */
const SMALL_MOVE = 0.02;
/** Keeps the checks few, since a move that is much like one already checked is not checked again. */
const LEAST_GROWTH = 1.5;
/** The trace can hide how exposed a state is, so this much growth by the part's law alone is always checked. */
const LAW_GROWTH = 6;
/** Where several parts have moved, any one of them may have caused twice its share of the change in the trace. */
const LEAST_SHARE = 0.5;
/** The RMS change of a trace per whole range of a part: as assumed until two states have shown it, and at the most. */
const [USUAL_SENSITIVITY, GREAT_SENSITIVITY] = [0.3, 1.5];

/** One way for a part to lag: by the control at one of its ends, or by both together. Each may have its own filter. */
interface Route {
  readonly tunable: Tunable;
  readonly lagging: Difference;
  /** The largest moves in volts: since the last sweep, and among those that were checked. */
  moved: number;
  checked: number;
  /** The present exposure: as a share of the part's range, and its likely and its greatest size in the trace. */
  now: { byLaw: number; likely: number; most: number };
  /** The greatest exposures that checks have shown to be harmless. */
  readonly vouched: { byLaw: number; inTrace: number };
  /** The longest time constant that its filter can have, given that those checks saw no lag. */
  longestMs: number;
  /** The greatest likely exposure of the stored states, by the milliseconds for which their sweep was put off. */
  readonly stored: Map<number, number>;
}

/** Follows a run's moves and traces, and says which states need more time or a check. */
export class LagExposure {
  private readonly tunables: readonly Tunable[];
  private readonly routes: readonly Route[];
  private bias: Bias;
  private checkedAt: Bias;
  private lastSwept: { bias: Bias; network: Network } | undefined;
  private sensitivity = USUAL_SENSITIVITY;

  constructor(board: Board) {
    this.bias = this.checkedAt = zeroBias(board);
    this.tunables = tunablesOf(board);
    this.routes = this.tunables.flatMap(routesOf);
  }

  /** The voltages have come down from somewhere unknown, so any part may have crossed its whole range. */
  doubt(): void {
    for (const route of this.routes) route.moved = spanOf(route.tunable);
  }

  /** Returns false if the bias was there already. */
  noteMove(to: Bias): boolean {
    const moves = this.routes.some((route) => distance(route, this.bias, to) > 0);
    for (const route of this.routes) route.moved = Math.max(route.moved, distance(route, this.bias, to));
    this.bias = to;
    return moves;
  }

  /**
   * How much longer the present move must be given, to be as settled as the checked ones were. Infinity where a filter
   * may have any time constant.
   */
  get shortfallMs(): number {
    const needs = this.routes.map((route) => {
      const { vouched, longestMs } = route;
      const byLaw = this.moveOf(route) * slopeOf(route, this.bias);
      const most = (byLaw * GREAT_SENSITIVITY) / this.shareOf(route);
      const excess = Math.max(byLaw / (LAW_GROWTH * vouched.byLaw), most / vouched.inTrace);
      return excess > 1 ? longestMs * Math.log(excess) : 0;
    });
    return Math.max(0, ...needs);
  }

  /**
   * The parts' laws give the slopes, and the change since the last state says how much they matter to the trace here.
   * The move was given `extraMs` more than usual.
   */
  noteTrace(network: Network, extraMs: number): void {
    const steps = this.allSteps();
    const change = this.lastSwept && steps > 1e-3 ? changeBetween(this.lastSwept.network, network).systematic : 0;
    if (change > 0) this.sensitivity = Math.sqrt(change) / steps;
    for (const route of this.routes) {
      const byLaw = this.moveOf(route) * slopeOf(route, this.bias) * Math.exp(-extraMs / route.longestMs);
      const likely = byLaw * this.sensitivity;
      route.now = { byLaw, likely, most: likely / (change > 0 ? this.shareOf(route) : LEAST_SHARE) };
    }
  }

  get needsCheck(): boolean {
    return this.routes.some(({ now, vouched }) => now.byLaw > LAW_GROWTH * vouched.byLaw || now.most > vouched.inTrace);
  }

  /** How many times as exposed as the present state a later one may be. */
  get headroom(): number {
    // Its move may span the whole range, and may end where the trace is twenty times as sensitive to the voltage.
    return 20 / Math.max(SMALL_MOVE, ...this.routes.map(({ moved, tunable }) => moved / spanOf(tunable)));
  }

  /**
   * The worst lag among the stored states, as a share of the present one. The slow filter may be on any one control that
   * has just moved, or on all of them, and the case that is kindest to the stored states counts.
   */
  storedShare(timeConstantMs: number): number {
    const alone = Object.keys(this.bias).map((control) =>
      this.routes.filter(({ lagging: { plus, minus } }) => (plus ?? minus) === control && !(plus && minus)),
    );
    const together = this.routes.filter(({ lagging, tunable }) => lagging === tunable);
    const shares = [...alone, together].flatMap((routes) => {
      const now = Math.max(0, ...routes.map(({ now }) => now.likely));
      const stored = routes.flatMap((route) => [...route.stored]);
      const left = stored.map(([lateMs, likely]) => likely * Math.exp(-lateMs / timeConstantMs));
      return now > 0 ? Math.max(0, ...left) / now : [];
    });
    return shares.length === 0 ? 0 : Math.min(...shares);
  }

  /** The present state was checked, and states up to `margin` times as exposed need no check. */
  vouch(margin: number): void {
    for (const route of this.routes) {
      const { now, vouched } = route;
      route.checked = Math.max(route.checked, this.moveOf(route));
      vouched.byLaw = Math.max(vouched.byLaw, now.byLaw);
      vouched.inTrace = Math.max(vouched.inTrace, now.likely * margin, now.most * LEAST_GROWTH);
    }
    this.checkedAt = this.bias;
  }

  /** No lag larger than `unseen` was left `afterMs` after the present move began. */
  boundFilters(unseen: number, afterMs: number): void {
    for (const route of this.routes)
      route.longestMs = Math.min(route.longestMs, longestFilterMs(route, unseen, afterMs));
  }

  /** The longest time constant that can have left just this `error`, `afterMs` after the present move began. */
  timeConstantFor(error: number, afterMs: number): number {
    const moved = this.routes.filter(({ now }) => now.likely > 0);
    return moved.length === 0 ? Infinity : Math.max(...moved.map((route) => longestFilterMs(route, error, afterMs)));
  }

  /** Makes the next move of every part due for a check. */
  distrustChecks(): void {
    for (const route of this.routes) [route.vouched.inTrace, route.longestMs] = [0, Infinity];
  }

  /** Moves are given more time from now on, so what is known of earlier ones no longer applies. */
  forget(): void {
    this.distrustChecks();
    for (const { stored } of this.routes) stored.clear();
  }

  /** The present state is stored, from a sweep that a check or a retry has put off by `delayMs`. */
  store(network: Network, delayMs: number): void {
    // Rounding down to a power of two keeps the record short.
    const lateMs = delayMs < 1 ? 0 : 2 ** Math.floor(Math.log2(delayMs));
    for (const route of this.routes) {
      route.stored.set(lateMs, Math.max(route.stored.get(lateMs) ?? 0, route.now.likely));
      route.moved = 0;
    }
    this.lastSwept = { bias: this.bias, network: { ...network, s: network.s.slice() } };
  }

  /** How far a part has moved since the last state, as a share of its range. */
  private stepOf(tunable: Tunable): number {
    const ends = [this.bias, this.lastSwept?.bias ?? this.bias];
    const [now, before] = ends.map((bias) => fractionOf(tunable, differenceAt(tunable, bias)));
    return Math.abs(now - before);
  }

  private allSteps(): number {
    return Math.hypot(...this.tunables.map((tunable) => this.stepOf(tunable)));
  }

  /** The share of the change since the last state that a route's part is taken to have caused. */
  private shareOf({ tunable }: Route): number {
    return Math.max(LEAST_SHARE, this.stepOf(tunable) / this.allSteps() || 0);
  }

  /** The lag of many small moves adds up, so until a sizeable one has been checked, the whole way since then counts. */
  private moveOf(route: Route): number {
    if (route.checked >= SMALL_MOVE * spanOf(route.tunable)) return route.moved;
    return Math.max(route.moved, distance(route, this.checkedAt, this.bias));
  }
}

function routesOf(tunable: Tunable): Route[] {
  const { plus, minus } = tunable;
  const ends = plus && minus ? [plus, minus].map((control) => ({ plus: control, minus: null })) : [];
  return [tunable, ...ends].map((lagging) => ({
    tunable,
    lagging,
    moved: 0,
    checked: 0,
    now: { byLaw: 0, likely: 0, most: 0 },
    vouched: { byLaw: 0, inTrace: 0 },
    longestMs: Infinity,
    stored: new Map(),
  }));
}

function longestFilterMs({ now }: Route, error: number, afterMs: number): number {
  // The exposure is an estimate, and is taken as a third of its likely size.
  const timeConstants = Math.log(now.likely / 3 / error);
  return timeConstants > 2 ? Math.max(1, afterMs) / timeConstants : Infinity;
}

function distance({ lagging }: Route, from: Bias, to: Bias): number {
  return Math.abs(differenceAt(lagging, to) - differenceAt(lagging, from));
}

/** How fast a part changes at a bias, in shares of its range per volt. */
function slopeOf({ tunable }: Route, bias: Bias): number {
  const [volts, step] = [differenceAt(tunable, bias), 0.01];
  return (fractionOf(tunable, volts + step) - fractionOf(tunable, volts - step)) / (2 * step);
}

function spanOf({ minVolts, maxVolts }: Tunable): number {
  return maxVolts - minVolts || 1;
}
