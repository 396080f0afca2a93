import type { Board } from "../board/board.js";
import { isCode } from "../board/controls.js";
import { controlRanges, ROUNDING_VOLTS, type VoltageRange } from "../board/limits.js";
import { type BiasScale, type BiasScales, codeOf, voltsOf } from "../board/scale.js";
import { InputError } from "../findings/errors.js";
import type { Point } from "./climb.js";
import type { Score } from "./objective.js";
import type { BiasSpace } from "./space.js";

/** States this close to the best count as equally good. */
export const TIE_DB = 0.01;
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

/** The best state on the steps of `scales` beside a `maximum`, which has that maximum's score and the nearest steps' voltages. */
export function onSteps(space: BiasSpace, scales: readonly BiasScale[], score: Score, maximum: Point): Point {
  const height = heightOn(space, scales, score);
  const at = codesAt(scales, maximum.at);
  const start = { at, value: height(at) };
  const isClose = start.value >= maximum.value - NEGLIGIBLE_DB;
  const best = isClose ? start : walk(height, start, offsets(space, space.dimensions > 3 ? 1 : 2));
  return { at: voltsAt(scales, best.at), value: best.value };
}

/** Of the states within 0.01 dB of the best of some `maxima` on steps, the one that does best when its voltages are off. */
export function leastSensitive(
  space: BiasSpace,
  scales: readonly BiasScale[],
  score: Score,
  maxima: readonly Point[],
): Point {
  const height = heightOn(space, scales, score);
  const floor = Math.max(...maxima.map(({ value }) => value)) - TIE_DB;
  if (!Number.isFinite(floor)) {
    throw new InputError("The bias sources have no legal step within the voltages that the model was fitted at.");
  }

  const robustHeight: Height = (codes) => {
    const value = height(codes);
    return value >= floor ? value - sensitivityDb(space, score, voltsAt(scales, codes), value) : -Infinity;
  };
  const directions = offsets(space, 1).filter((move) => move.filter(Boolean).length <= 2);
  let best: Point = maxima
    .map(({ at }) => codesAt(scales, at))
    .map((at) => ({ at, value: robustHeight(at) }))
    .reduce((a, b) => (b.value > a.value ? b : a));
  for (const volts of STRIDES_VOLTS) {
    const strides = scales.map(({ stepVolts }) => Math.max(1, Math.round(volts / stepVolts)));
    best = walk(
      robustHeight,
      best,
      directions.map((move) => move.map((sign, control) => sign * strides[control])),
    );
  }
  return { at: voltsAt(scales, best.at), value: height(best.at) };
}

function heightOn(space: BiasSpace, scales: readonly BiasScale[], score: Score): Height {
  return (codes) => {
    const volts = voltsAt(scales, codes);
    return space.contains(volts) ? score(space.across(volts)) : -Infinity;
  };
}

function voltsAt(scales: readonly BiasScale[], codes: readonly number[]): number[] {
  return codes.map((code, control) => voltsOf(scales[control], code));
}

function codesAt(scales: readonly BiasScale[], volts: readonly number[]): number[] {
  return volts.map((value, control) => codeOf(scales[control], value));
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
