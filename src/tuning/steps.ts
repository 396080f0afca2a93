import type { Board } from "../board/board.js";
import { isCode } from "../board/controls.js";
import { controlRanges, ROUNDING_VOLTS, type VoltageRange } from "../board/limits.js";
import { type BiasScale, type BiasScales, codeOf, voltsOf } from "../board/scale.js";
import { InputError } from "../findings/errors.js";
import type { Point } from "./climb.js";
import type { Score } from "./objective.js";
import type { BiasSpace } from "./space.js";

/** States this close to the best count as equally good. */
const TIE_DB = 0.01;
/** The error of one control voltage that a state should withstand. */
const ERROR_VOLTS = 0.05;
const STRIDES_VOLTS = [0.8, 0.2, 0.05];
/** Rounding that costs less than this leaves nothing to look for on the neighbouring steps. */
const NEGLIGIBLE_DB = 5e-4;

const WHOLE_CODES = { stepVolts: 1, offsetVolts: 0 };

type Height = (codes: readonly number[]) => number;

/** The steps of each control, in the board's order: the bench's `scales`, or millivolts without them. */
export function stepsOf(board: Board, scales?: BiasScales): BiasScale[] {
  const ranges = controlRanges(board);
  return board.controls.map((control) => {
    const scale = scales ? scales[control] : { ...ranges[control], stepVolts: 1e-3, offsetVolts: 0 };
    if (!scale) throw new InputError(`The bench has no source for ${control} of board ${board.name}.`);
    return isCode(board, control) ? { ...scale, ...WHOLE_CODES } : scale;
  });
}

/**
 * The control voltages to use, on the steps of `scales`: of the states within 0.01 dB of the best, the one that
 * does best when its voltages are off. Each of `starts` is a maximum's score, and the voltages on steps beside it.
 */
export function settleOnSteps(
  space: BiasSpace,
  scales: readonly BiasScale[],
  score: Score,
  starts: readonly Point[],
): number[] {
  const voltsAt = (codes: readonly number[]): number[] => codes.map((code, control) => voltsOf(scales[control], code));
  const height: Height = (codes) => {
    const volts = voltsAt(codes);
    return space.contains(volts) ? score(space.across(volts)) : -Infinity;
  };
  const rounded = starts.map((maximum) => {
    const at = maximum.at.map((value, control) => codeOf(scales[control], value));
    const start = { at, value: height(at) };
    if (start.value >= maximum.value - NEGLIGIBLE_DB) return start;
    return walk(height, start, offsets(space, space.dimensions > 3 ? 1 : 2));
  });
  const floor = Math.max(...rounded.map(({ value }) => value)) - TIE_DB;
  if (!Number.isFinite(floor)) {
    throw new InputError("The bias sources have no legal step within the voltages that the model was fitted at.");
  }

  const robustHeight: Height = (codes) => {
    const value = height(codes);
    return value >= floor ? value - sensitivityDb(space, score, voltsAt(codes), value) : -Infinity;
  };
  const directions = offsets(space, 1).filter((move) => move.filter(Boolean).length <= 2);
  let best = rounded.map(({ at }) => ({ at, value: robustHeight(at) })).reduce((a, b) => (b.value > a.value ? b : a));
  for (const volts of STRIDES_VOLTS) {
    const strides = scales.map(({ stepVolts }) => Math.max(1, Math.round(volts / stepVolts)));
    best = walk(
      robustHeight,
      best,
      directions.map((move) => move.map((sign, control) => sign * strides[control])),
    );
  }
  return voltsAt(best.at);
}

/** The change of score when one control voltage is off either way, summed over the controls. */
function sensitivityDb(space: BiasSpace, score: Score, volts: readonly number[], value: number): number {
  const change = (control: number, error: number): number => {
    if (takesCode(space, control)) return 0;
    const across = space
      .across(volts.with(control, volts[control] + error))
      .map((reverse, v) => Math.min(space.ranges[v].maxVolts, Math.max(space.ranges[v].minVolts, reverse)));
    return Math.abs(score(across) - value);
  };
  return volts.reduce(
    (total, _, control) => total + Math.max(change(control, ERROR_VOLTS), change(control, -ERROR_VOLTS)),
    0,
  );
}

export function nearestStep(scale: BiasScale, volts: number, { minVolts, maxVolts }: VoltageRange): number {
  const code = codeOf(scale, volts);
  const nearest = voltsOf(scale, code);
  if (nearest > maxVolts + ROUNDING_VOLTS / 2) return voltsOf(scale, code - 1);
  return nearest < minVolts - ROUNDING_VOLTS / 2 ? voltsOf(scale, code + 1) : nearest;
}

/** Takes the best of `moves` for as long as one gains. */
function walk(height: Height, start: Point, moves: readonly (readonly number[])[]): Point {
  for (let here = start; ; ) {
    let best = here;
    for (const move of moves) {
      const at = here.at.map((code, control) => code + move[control]);
      const value = height(at);
      if (value > best.value) best = { at, value };
    }
    if (!(best.value > here.value + NEGLIGIBLE_DB / 10)) return best;
    here = best;
  }
}

function takesCode(space: BiasSpace, control: number): boolean {
  return space.codes.some((code) => code.control === control);
}

/** Every move of up to `reach` steps of each voltage. The codes have been chosen already, and stay. */
function offsets(space: BiasSpace, reach: number): number[][] {
  let moves: number[][] = [[]];
  const steps = Array.from({ length: 2 * reach + 1 }, (_, index) => index - reach);
  for (let control = 0; control < space.dimensions; control++) {
    moves = moves.flatMap((move) => (takesCode(space, control) ? [0] : steps).map((step) => [...move, step]));
  }
  return moves.filter((move) => move.some(Boolean));
}
