import { biasFromAcross, ROUNDING_VOLTS } from "../bench/limits.js";
import { acrossVaractors, type Bias, type Board, varactorsOf } from "../model/board.js";
import type { BoardModel, VaractorCurve } from "../model/multilinear.js";
import type { Varactor } from "../model/parts.js";
import { linear } from "../spacing.js";

/** Each varactor's reverse voltage, in the board's order, for every state to try. */
type StateGrid = readonly (readonly number[])[];

export type VoltageLimits = readonly (readonly [low: number, high: number])[];

/** About this many states are tried: 36 values for each of three varactors. */
const STATES = 36 ** 3;

/** The legal states of a grid that is even in log C. `limits` narrows a varactor's range to what a fit has seen. */
export function stateGrid(
  model: BoardModel,
  board: Board,
  limits: VoltageLimits = varactorsOf(board).map(({ maxVolts }) => [0, maxVolts]),
  states = STATES,
): StateGrid {
  const varactors = varactorsOf(board);
  // Varactors that share their control voltages leave fewer axes than there are varactors.
  const free: number[] = [];
  const biasOf = (volts: readonly number[]): Bias =>
    biasFromAcross(board, Object.fromEntries(volts.map((value, axis) => [varactors[free[axis]].name, value])));
  for (const v of varactors.keys()) {
    free.push(v);
    if (closesLoop(free.map((index) => varactors[index]))) free.pop();
  }
  const count = Math.min(400, Math.round(states ** (1 / Math.max(1, free.length))));
  const grid = free.reduce<number[][]>(
    (rows, v) => {
      const axis = evenInLogC(model.curves[v], limits[v], count);
      return rows.flatMap((row) => axis.map((volts) => [...row, volts]));
    },
    [[]],
  );
  if (free.length === varactors.length) return grid;
  return grid
    .map((row) => acrossVaractors(board, biasOf(row)))
    .filter((across) =>
      across.every((volts, v) => volts >= limits[v][0] - ROUNDING_VOLTS && volts <= limits[v][1] + ROUNDING_VOLTS),
    );
}

function closesLoop(varactors: readonly Varactor[]): boolean {
  const last = varactors[varactors.length - 1];
  const reached = new Set([last.cathode]);
  for (const side of reached) {
    for (const { cathode, anode } of varactors.slice(0, -1)) {
      if (cathode === side) reached.add(anode);
      if (anode === side) reached.add(cathode);
    }
  }
  return reached.has(last.anode);
}

function evenInLogC(curve: VaractorCurve, [low, high]: VoltageLimits[number], count: number): number[] {
  const logC = (volts: number): number => Math.log(curve(volts).farads);
  const falling = logC(high) < logC(low);
  return linear(logC(low), logC(high), count).map((wanted) => {
    let [below, above] = [low, high];
    for (let halving = 0; halving < 30; halving++) {
      const middle = (below + above) / 2;
      if (logC(middle) > wanted === falling) below = middle;
      else above = middle;
    }
    return below;
  });
}
