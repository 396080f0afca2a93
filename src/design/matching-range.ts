import { linear } from "../base/spacing.js";
import type { Complex } from "../rf/complex.js";
import { GAIN_LIMIT_DB } from "../tuning/table.js";
import { checkPath, matchedAmong } from "./matchable.js";
import { forEachInFifty, type TunerStates } from "./tuner-states.js";

/** Antenna reflections in 50 Ω, from a square grid over the Smith chart. */
export interface MatchingRange {
  /** The side of one square. */
  readonly step: number;
  /** Some state brings the input reflection to −6 dB. Losses alone can do that. */
  readonly matched: readonly Complex[];
  /** Some state has a transducer gain of at least −1.25 dB. */
  readonly delivered: readonly Complex[];
}

/** What a tuner can do at one frequency, with `cells` points along a diameter. Of several elements, the first. */
export function matchingRange(tuner: TunerStates, hz: number, cells: number): MatchingRange {
  checkPath(tuner, 0);
  const axis = linear(-1, 1, cells);
  const square = axis.flatMap((im) => axis.map((re): Complex => [re, im]));
  const isPassive = (reflection: Complex): boolean => Math.hypot(...reflection) < 1;
  const reached = deliveredCells(tuner, hz, cells);
  return {
    step: 2 / (cells - 1),
    matched: matchedAmong(square.filter(isPassive), tuner, hz, 0),
    delivered: square.filter((reflection, cell) => reached[cell] === 1 && isPassive(reflection)),
  };
}

/** |S21|²·(1 − |Γ|²) ≥ g·|1 − S22·Γ|² holds inside one disc per state. Each is painted onto the grid, row by row. */
function deliveredCells(tuner: TunerStates, hz: number, cells: number): Uint8Array {
  const { z0, radioPorts } = tuner;
  const size = z0.length;
  const [i21, i22] = [0, radioPorts].map((column) => 2 * (radioPorts * size + column));
  const g = 10 ** (GAIN_LIMIT_DB / 10);
  const half = (cells - 1) / 2;
  const reached = new Uint8Array(cells * cells);
  forEachInFifty(tuner, hz, (s) => {
    const through = s[i21] ** 2 + s[i21 + 1] ** 2;
    const divisor = through + g * (s[i22] ** 2 + s[i22 + 1] ** 2);
    const [re, im] = [(g * s[i22]) / divisor, (-g * s[i22 + 1]) / divisor];
    const radius = half * Math.sqrt(re * re + im * im + (through - g) / divisor);
    const [x, y] = [half * (1 + re), half * (1 + im)];
    // A state that cannot reach the gain has no real radius, and so no rows.
    for (let row = Math.max(0, Math.ceil(y - radius)); row <= Math.min(cells - 1, y + radius); row++) {
      const reach = Math.sqrt(radius * radius - (row - y) ** 2);
      const [from, to] = [Math.max(0, Math.ceil(x - reach)), Math.min(cells - 1, Math.floor(x + reach))];
      if (from <= to) reached.fill(1, row * cells + from, row * cells + to + 1);
    }
  });
  return reached;
}
