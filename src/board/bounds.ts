import type { Bias } from "../base/bias.js";

/** Volts. Forgives floating-point rounding and nothing else. */
export const ROUNDING_VOLTS = 1e-9;

/** Voltages this close count as one: two sources, each rounding to its own steps, can differ by this much. */
export const SAME_VOLTS = 0.02;

export interface VoltageRange {
  readonly minVolts: number;
  readonly maxVolts: number;
}

/** The value of one control less that of another. Null stands for ground. */
export interface Difference {
  readonly plus: string | null;
  readonly minus: string | null;
}

export function differenceAt({ plus, minus }: Difference, bias: Bias): number {
  return (plus === null ? 0 : bias[plus]) - (minus === null ? 0 : bias[minus]);
}

/** Gives a function that records that a difference is fixed. It returns false if that follows from the earlier ones. */
export function createTies(): (difference: Difference) => boolean {
  const parents = new Map<string | null, string | null>();
  const root = (side: string | null): string | null => (parents.has(side) ? root(parents.get(side) ?? null) : side);
  return ({ plus, minus }) => root(plus) !== root(minus) && Boolean(parents.set(root(plus), root(minus)));
}

/**
 * The tightest bounds that follow from limits on the differences between controls. Every limit is passed on to all
 * pairs (as in the Floyd–Warshall algorithm), so controls can be chosen one after another without reaching a dead end.
 */
export class Bounds {
  /** most[i][j] is the most by which control i can exceed control j. Ground comes after the last control. */
  readonly most: number[][];

  constructor(
    private readonly controls: readonly string[],
    limits: readonly (Difference & VoltageRange)[],
  ) {
    const sides = [...controls, null];
    this.most = sides.map((a) => sides.map((b) => (a === b ? 0 : Infinity)));
    for (const limit of limits) this.confine(limit, limit);
  }

  /** True if the limits contradict each other. */
  get isEmpty(): boolean {
    return this.most.some((row, index) => row[index] < -ROUNDING_VOLTS);
  }

  indexOf(side: string | null): number {
    return side === null ? this.controls.length : this.controls.indexOf(side);
  }

  rangeOf({ plus, minus }: Difference): VoltageRange {
    const [high, low] = [this.indexOf(plus), this.indexOf(minus)];
    return { minVolts: 0 - this.most[low][high], maxVolts: this.most[high][low] };
  }

  confine({ plus, minus }: Difference, { minVolts, maxVolts }: VoltageRange): void {
    const [high, low] = [this.indexOf(plus), this.indexOf(minus)];
    this.tighten(high, low, maxVolts);
    this.tighten(low, high, -minVolts);
  }

  private tighten(high: number, low: number, volts: number): void {
    const onward = [...this.most[low]];
    for (const row of this.most) {
      const through = row[high] + volts;
      for (const j of row.keys()) row[j] = Math.min(row[j], through + onward[j]);
    }
  }
}
