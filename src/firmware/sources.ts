import type { Board } from "../board/board.js";
import { controlsOf, isCode } from "../board/controls.js";
import { controlRanges, limitsOf } from "../board/limits.js";
import { type BiasScale, codeOf } from "../board/scale.js";
import { nearestStep } from "../tuning/steps.js";
import type { Contents } from "./contents.js";

/** A `struct tuner_limit`. A side is the index of a control, or −1 for ground. */
export interface WholeLimit {
  readonly name: string;
  readonly plus: number;
  readonly minus: number;
  readonly min: number;
  readonly max: number;
}

/** How one control's whole numbers, millivolts or codes, stand for volts. */
export interface Source {
  readonly offsetPicovolts: number;
  readonly stepPicovolts: number;
  /** The numbers for 0 V, for the ends of the range, and for the end that a control with `approach` comes from. */
  readonly zero: number;
  readonly least: number;
  readonly most: number;
  readonly turn: number;
  /** A number larger than this is no voltage that the board could have, but a variable that was never set. */
  readonly absurd: number;
  /** The way in which it must arrive: 1 rising, −1 falling, 0 either. */
  readonly approach: number;
  readonly isBank: boolean;
}

const MILLIVOLTS = { stepVolts: 1e-3, offsetVolts: 0 };

/** The board's limits in millivolts, rounded inward, and then each bank's codes. */
export function wholeLimits(board: Board): WholeLimit[] {
  const indexOf = (side: string | null): number => (side === null ? -1 : board.controls.indexOf(side));
  const inward = (volts: number): number => Math.trunc(Number((1000 * volts).toFixed(6))) + 0;
  // A limit may be open on one side, but no difference exceeds this.
  const widest = 2 * largestOf(board);
  return [
    ...limitsOf(board).map(({ name, plus, minus, minVolts, maxVolts }) => ({
      ...{ name, plus: indexOf(plus), minus: indexOf(minus) },
      ...{ min: inward(Math.max(minVolts, -widest)), max: inward(Math.min(maxVolts, widest)) },
    })),
    ...controlsOf(board).flatMap((control, plus) =>
      control.kind === "code" ? { name: control.name, plus, minus: -1, min: 0, max: control.maxCode } : [],
    ),
  ];
}

/** The largest magnitude that any control may have. */
function largestOf(board: Board): number {
  const ranges = Object.entries(controlRanges(board)).filter(([control]) => !isCode(board, control));
  return Math.max(0, ...ranges.flatMap(([, { minVolts, maxVolts }]) => [-minVolts, maxVolts]));
}

/** Undefined for codes where the DACs' steps are not known. */
export function sourcesOf({ board, scales, banks }: Contents, unit: "millivolts" | "codes"): Source[] | undefined {
  if (unit === "codes" && !scales && banks.length < board.controls.length) return undefined;
  const [legal, reached] = [controlRanges(board), controlRanges(board, scales)];
  return controlsOf(board).map((control): Source => {
    if (control.kind === "code") {
      const range = { zero: 0, least: 0, most: control.maxCode, turn: 0, absurd: 0 };
      return { offsetPicovolts: 0, stepPicovolts: 1e9, ...range, approach: 0, isBank: true };
    }
    const dac = unit === "codes" ? scales?.[control.name] : undefined;
    const scale: BiasScale = dac ?? { ...legal[control.name], ...MILLIVOLTS };
    const zero = scale.zeroCount ?? 0;
    const end = reached[control.name][control.approach === "above" ? "maxVolts" : "minVolts"];
    return {
      offsetPicovolts: Math.round(1e12 * scale.offsetVolts),
      stepPicovolts: Math.round(1e12 * scale.stepVolts),
      zero,
      least: zero + Math.min(0, codeOf(scale, scale.minVolts)),
      most: zero + Math.max(0, codeOf(scale, scale.maxVolts)),
      turn: zero + codeOf(scale, nearestStep(scale, end, reached[control.name])),
      absurd: 2 * zero + codeOf(scale, 10 * Math.max(largestOf(board), scale.maxVolts, -scale.minVolts)),
      approach: control.approach ? { below: 1, above: -1 }[control.approach] : 0,
      isBank: false,
    };
  });
}
