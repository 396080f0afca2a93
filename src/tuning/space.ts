import { ROUNDING_VOLTS, type VoltageRange } from "../bench/limits.js";
import type { BiasScales } from "../bench/scale.js";
import { InputError } from "../errors.js";
import { varactorsOf } from "../model/board.js";
import type { FittedModel } from "../model/fitted.js";

/** The states that a table may hold: legal, within the model's curves, and within reach of the bench. */
export interface BiasSpace {
  readonly dimensions: number;
  /** Per varactor. */
  readonly ranges: readonly VoltageRange[];
  /**
   * Maps the unit cube onto the whole space, evenly in log(1 + V) across the varactors. Gives the control voltages in
   * the board's order. `snap` may move each one within the range that the earlier ones leave it.
   */
  voltsAt(unit: readonly number[], snap?: (control: number, volts: number, range: VoltageRange) => number): number[];
  across(volts: readonly number[]): number[];
  contains(volts: readonly number[]): boolean;
}

/** A varactor's two sides as indices of control voltages; ground comes after the last. */
type Sides = readonly [cathode: number, anode: number];

/** A model, or just a board where none has been fitted yet. */
export type Modelled = Pick<FittedModel, "board"> & Partial<Pick<FittedModel, "curves">>;

export function biasSpace({ board, curves }: Modelled, scales?: BiasScales): BiasSpace {
  const ground = board.controls.length;
  const indexOf = (side: string | null): number => (side === null ? ground : board.controls.indexOf(side));
  const varactors = varactorsOf(board);
  const sides = varactors.map(({ cathode, anode }): Sides => [indexOf(cathode), indexOf(anode)]);
  const ranges = varactors.map(({ maxVolts }, v) => ({
    minVolts: Math.max(0, curves?.[v].volts[0] ?? 0),
    maxVolts: Math.min(maxVolts, curves?.[v].volts.at(-1) ?? maxVolts),
  }));
  const reach = scales
    ? board.controls.map((control, index) => ({ sides: [index, ground] as const, ...scales[control] }))
    : [];
  const most = tightestBounds(ground + 1, [...ranges.map((range, v) => ({ sides: sides[v], ...range })), ...reach]);
  if (most.some((row, index) => row[index] < -ROUNDING_VOLTS)) {
    throw new InputError("The bench's bias sources reach none of the voltages that the model was fitted at.");
  }
  const order = spanningOrder(sides, ground);
  const at = (volts: readonly number[], index: number): number => (index === ground ? 0 : volts[index]);

  return {
    dimensions: ground,
    ranges,
    voltsAt(unit, snap) {
      const volts = unit.slice();
      for (let step = 0; step < ground; step++) {
        const { control, parent, sign } = order[step];
        let minVolts = -most[ground][control];
        let maxVolts = most[control][ground];
        for (let earlier = 0; earlier < step; earlier++) {
          const other = order[earlier].control;
          minVolts = Math.max(minVolts, volts[other] - most[other][control]);
          maxVolts = Math.min(maxVolts, volts[other] + most[control][other]);
        }
        const base = at(volts, parent);
        const from = 1 + sign * (minVolts - base);
        const value = base + sign * (from * ((1 + sign * (maxVolts - base)) / from) ** unit[step] - 1);
        volts[control] = snap ? snap(control, value, { minVolts, maxVolts }) : value;
      }
      return volts;
    },
    across: (volts) => sides.map((side) => at(volts, side[0]) - at(volts, side[1])),
    contains: (volts) =>
      most.every((row, i) => row.every((bound, j) => at(volts, i) - at(volts, j) <= bound + ROUNDING_VOLTS / 2)),
  };
}

/**
 * The most that voltage i can exceed voltage j (Floyd–Warshall). With the bounds closed like this, voltages can be
 * chosen one after another without ever running into a dead end.
 */
function tightestBounds(size: number, limits: readonly (VoltageRange & { readonly sides: Sides })[]): number[][] {
  const most = Array.from({ length: size }, (_, i) =>
    Array.from({ length: size }, (_, j): number => (i === j ? 0 : Infinity)),
  );
  for (const { sides, minVolts, maxVolts } of limits) {
    const [high, low] = sides;
    most[high][low] = Math.min(most[high][low], maxVolts);
    most[low][high] = Math.min(most[low][high], -minVolts);
  }
  for (let via = 0; via < size; via++) {
    for (const row of most) for (let j = 0; j < size; j++) row[j] = Math.min(row[j], row[via] + most[via][j]);
  }
  return most;
}

/** Outwards from ground: each control with the earlier one that a varactor ties it to; `sign` is 1 on a cathode. */
function spanningOrder(sides: readonly Sides[], ground: number): { control: number; parent: number; sign: number }[] {
  const order = [];
  const reached = new Set([ground]);
  for (const parent of reached) {
    for (const [cathode, anode] of sides) {
      const control = anode === parent ? cathode : anode;
      if ((cathode !== parent && anode !== parent) || reached.has(control)) continue;
      reached.add(control);
      order.push({ control, parent, sign: control === cathode ? 1 : -1 });
    }
  }
  return order;
}
