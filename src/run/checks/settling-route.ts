import type { Bias } from "../../base/bias.js";
import { type Board, zeroBias } from "../../board/board.js";
import { type Difference, differenceAt, SAME_VOLTS } from "../../board/bounds.js";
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
  /** The longest time constant that the check allows. */
  readonly longestMs: number;
  /** The exposure of the whole way from 0 V. */
  readonly travel: number;
  /** True if a lag would have taken the part out of its range, where a diode conducts and hides it. */
  readonly outward: boolean;
}

/** One way for a part to lag: by the control at one of its ends, or by both together. Each may have its own filter. */
export class Route {
  /** The greatest exposure among the states stored unchecked, less what their extra waits took away. */
  worstStored = 0;
  private checks: Checked[] = [];
  /** The largest move since the last sweep, in volts and with its sign. */
  private moved = 0;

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
    return Math.abs(this.moved) * this.slope;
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
    [this.moved, this.bias] = [Math.abs(volts) > Math.abs(this.moved) ? volts : this.moved, to ?? bias];
  }

  /** How long after its end the present move is as settled as the checked ones were. Infinity if only a check can tell. */
  get neededMs(): number {
    const { exposure, longestMs, telling } = this;
    if (exposure === 0) return 0;
    if (longestMs < Infinity) {
      return Math.min(
        ...telling.map((old) => old.stoodMs + longestMs * Math.log(exposure / old.exposure / old.margin)),
      );
    }
    // Behind a slow filter many small moves add up, so the whole way counts until a check has ruled that filter out.
    return telling.every(({ travel }) => this.travel > GROWTH * travel) ? Infinity : this.likeCheckedMs;
  }

  /** How soon after its end a move like the present one has been checked. Infinity if none has. */
  get likeCheckedMs(): number {
    const alike = this.telling.filter(({ exposure, margin }) => this.exposure <= exposure * Math.max(GROWTH, margin));
    return this.exposure === 0 ? 0 : Math.min(...alike.map(({ stoodMs }) => stoodMs));
  }

  /** The present move had left no more than the RMS error `unseen`, at `stoodMs` after its end and `afterMs` after its start. */
  vouch(unseen: number, margin: number, stoodMs: number, afterMs: number): void {
    const { exposure, travel, outward } = this;
    const timeConstants = Math.log((LEAST_GAIN * exposure) / unseen);
    const longestMs = timeConstants > 1 ? afterMs / timeConstants : Infinity;
    if (exposure > 0) this.checks.push({ exposure, margin, stoodMs, longestMs, travel, outward });
  }

  /** The present state is stored, from a sweep `stoodMs` after the end of its move. */
  store(stoodMs: number, wasChecked: boolean): void {
    const left = !wasChecked && this.longestMs > 0 ? Math.exp(-stoodMs / this.longestMs) : 0;
    [this.worstStored, this.moved] = [Math.max(this.worstStored, this.exposure * left), 0];
  }

  /** Drops all that the checks have shown. */
  forget(): void {
    [this.checks, this.worstStored] = [[], 0];
  }

  /** The checks that say something about the present move. */
  private get telling(): Checked[] {
    return this.outward ? this.checks : this.checks.filter(({ outward }) => !outward);
  }

  private get longestMs(): number {
    return Math.min(...this.telling.map(({ longestMs }) => longestMs));
  }

  private get outward(): boolean {
    const { tunable, lagging, bias, moved } = this;
    const rose = lagging.plus === tunable.minus ? moved < 0 : moved > 0;
    const end = rose ? tunable.minVolts : tunable.maxVolts;
    return lagging !== tunable && Math.abs(differenceAt(tunable, bias) - end) < SAME_VOLTS;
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
