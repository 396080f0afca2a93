import type { Bias } from "../../base/bias.js";
import { type Board, zeroBias } from "../../board/board.js";
import { type Difference, differenceAt } from "../../board/bounds.js";
import { capacitance } from "../../board/parts.js";
import { fractionOf, type Tunable, tunablesOf } from "../../board/tunables.js";

// A move leaves an error of g·x·exp(−t/τ) in the trace. Its exposure x is its size in volts times the relative change of
// capacitance per volt where it ends, so a fall to 0 V is far more exposed than the rise from there. The gain g belongs
// to the circuit. A check that sees no lag bounds τ, and with it the time that any other move needs.

/** The least gain that is assumed: a change of 1 % in a capacitance moves the trace by at least 0.1 %. */
const LEAST_GAIN = 0.1;
/** Another check is worth its time only for a move that is this many times as exposed. */
const GROWTH = 2;

/** A move that was checked. Moves up to `margin` times as exposed have settled `stoodMs` after their end. */
interface Checked {
  readonly exposure: number;
  readonly margin: number;
  readonly stoodMs: number;
}

/** One way for a part to lag: by the control at one of its ends, or by both together. Each may have its own filter. */
export class Route {
  /** The greatest exposure among the states stored unchecked, less what their extra waits took away. */
  worstStored = 0;
  private checks: Checked[] = [];
  private longestMs = Infinity;
  /** The largest move since the last sweep, in volts. */
  private moved = 0;
  /** The greatest exposure that the whole way from 0 V had at a check. */
  private checkedTravel = 0;

  constructor(
    private readonly tunable: Tunable,
    private readonly lagging: Difference,
    private bias: Bias,
  ) {}

  static allOf(board: Board): Route[] {
    return tunablesOf(board).flatMap((tunable) => {
      const { plus, minus } = tunable;
      const ends = plus && minus ? [plus, minus].map((control) => ({ plus: control, minus: null })) : [];
      return [tunable, ...ends].map((lagging) => new Route(tunable, lagging, zeroBias(board)));
    });
  }

  get exposure(): number {
    return this.moved * this.slope;
  }

  /** The exposure of a move across the whole range that ends where the part is most sensitive. */
  get greatestExposure(): number {
    const { tunable } = this;
    const ends = [tunable.minVolts, tunable.maxVolts].map((volts) => slopeAt(tunable, volts));
    return (tunable.maxVolts - tunable.minVolts) * Math.max(this.slope, ...ends);
  }

  /** Without `to`, the part may have crossed its whole range. */
  noteMove(to?: Bias): void {
    const { lagging, tunable, bias } = this;
    const volts = to ? differenceAt(lagging, to) - differenceAt(lagging, bias) : tunable.maxVolts - tunable.minVolts;
    [this.moved, this.bias] = [Math.max(this.moved, Math.abs(volts)), to ?? bias];
  }

  /** How long after its end the present move is as settled as the checked ones were. Infinity if only a check can tell. */
  get neededMs(): number {
    const { exposure, longestMs, checks } = this;
    if (exposure === 0) return 0;
    if (longestMs < Infinity) {
      return Math.min(...checks.map((old) => old.stoodMs + longestMs * Math.log(exposure / old.exposure / old.margin)));
    }
    // Behind a slow filter many small moves add up, so the whole way counts until a check has ruled that filter out.
    return this.travel > GROWTH * this.checkedTravel ? Infinity : this.likeCheckedMs;
  }

  /** How soon after its end a move like the present one has been checked. Infinity if none has. */
  get likeCheckedMs(): number {
    const alike = this.checks.filter(({ exposure, margin }) => this.exposure <= exposure * Math.max(GROWTH, margin));
    return this.exposure === 0 ? 0 : Math.min(...alike.map(({ stoodMs }) => stoodMs));
  }

  /** The present move had left no more than the RMS error `unseen`, at `stoodMs` after its end and `afterMs` after its start. */
  vouch(unseen: number, margin: number, stoodMs: number, afterMs: number): void {
    const { exposure } = this;
    if (exposure === 0) return;
    this.checks.push({ exposure, margin, stoodMs });
    this.checkedTravel = Math.max(this.checkedTravel, this.travel);
    const timeConstants = Math.log((LEAST_GAIN * exposure) / unseen);
    if (timeConstants > 1) this.longestMs = Math.min(this.longestMs, afterMs / timeConstants);
  }

  /** The present state is stored, from a sweep `stoodMs` after the end of its move. */
  store(stoodMs: number, wasChecked: boolean): void {
    const left = !wasChecked && this.longestMs > 0 ? Math.exp(-stoodMs / this.longestMs) : 0;
    [this.worstStored, this.moved] = [Math.max(this.worstStored, this.exposure * left), 0];
  }

  /** Drops all that the checks have shown. */
  forget(): void {
    [this.checks, this.longestMs, this.checkedTravel, this.worstStored] = [[], Infinity, 0, 0];
  }

  private get slope(): number {
    return slopeAt(this.tunable, differenceAt(this.tunable, this.bias));
  }

  private get travel(): number {
    return Math.abs(differenceAt(this.lagging, this.bias)) * this.slope;
  }
}

/** The relative change of a varactor's capacitance per volt. For anything else, the share of its range per volt or code. */
function slopeAt(tunable: Tunable, volts: number): number {
  const { part, minVolts, maxVolts } = tunable;
  const valueAt = (at: number): number =>
    part?.kind === "varactor" ? Math.log(capacitance(part.law, at)) : fractionOf(tunable, at);
  const step = (maxVolts - minVolts) / 1000;
  const from = Math.max(minVolts, Math.min(volts, maxVolts - step));
  return Math.abs(valueAt(from + step) - valueAt(from)) / step || 0;
}
