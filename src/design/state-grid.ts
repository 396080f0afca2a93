import { linear } from "../base/spacing.js";
import type { Board } from "../board/board.js";
import { createTies, ROUNDING_VOLTS, type VoltageRange } from "../board/bounds.js";
import { biasFromAcross, isLegal } from "../board/limits.js";
import { acrossTunables, type Span, tunablesOf, voltsAt } from "../board/tunables.js";
import type { LoadCurve } from "../model/loads.js";
import type { BoardModel } from "../model/multilinear.js";

/** The value of each tunable, in the board's order, for every state to try. */
export type StateGrid = readonly (readonly number[])[];

/** About this many states are tried: 36 values for each of three varactors. */
const STATES = 36 ** 3;
const MOST_PER_AXIS = 400;
const CURVE_SAMPLES = 2000;

/** The legal states of a grid that is even in log C. `ranges` narrows the tunables to what a fit has seen. */
export function stateGrid(
  model: BoardModel,
  board: Board,
  ranges: readonly VoltageRange[] = tunablesOf(board),
  states = STATES,
): StateGrid {
  const tunables = tunablesOf(board).map((tunable, v) => ({ ...tunable, ...ranges[v] }));
  // Tunables that share their controls leave fewer axes than there are tunables.
  const free = tunables.filter(createTies());
  const count = Math.min(MOST_PER_AXIS, Math.round(states ** (1 / Math.max(1, free.length))));
  const grid = free.reduce<number[][]>(
    (rows, tunable) => {
      const v = tunables.indexOf(tunable);
      const axis = axisOf(tunable, count, model.curves[model.follows?.indexOf(v) ?? v]);
      return rows.flatMap((row) => axis.map((value) => [...row, value]));
    },
    [[]],
  );
  if (free.length === tunables.length && !board.declared) return grid;
  const isWithin = (value: number, v: number): boolean =>
    value >= ranges[v].minVolts - ROUNDING_VOLTS && value <= ranges[v].maxVolts + ROUNDING_VOLTS;
  return grid
    .map((row) => biasFromAcross(board, Object.fromEntries(row.map((value, axis) => [free[axis].name, value]))))
    .filter((bias) => isLegal(board, bias))
    .map((bias) => acrossTunables(board, bias))
    .filter((across) => across.every(isWithin));
}

/** At most `count` values, from the one of the most capacitance to that of the least. With no curve, even on the span's scale. */
function axisOf(span: Span, count: number, curve: LoadCurve | undefined): number[] {
  const spaced = (size: number): number[] => [...new Set(linear(0, 1, size).map((at) => voltsAt(span, at)))];
  if (!curve || span.bits) return spaced(count);
  const samples = spaced(CURVE_SAMPLES).map((volts) => ({ volts, logC: Math.log(curve(volts).farads) }));
  samples.sort((a, b) => b.logC - a.logC);
  const last = samples[samples.length - 1];
  const wanted = linear(samples[0].logC, last.logC, count);
  return [...new Set(wanted.map((logC) => (samples.find((sample) => sample.logC <= logC) ?? last).volts))];
}
