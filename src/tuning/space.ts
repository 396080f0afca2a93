import { ROUNDING_VOLTS, stateBounds, type VoltageRange } from "../board/limits.js";
import type { BiasScales } from "../board/scale.js";
import { asCount, fractionOf, tunablesOf, voltsAt } from "../board/tunables.js";
import { InputError } from "../findings/errors.js";
import { type FittedModel, fittedRanges } from "../model/fitted.js";
import { isCount } from "../model/region.js";

/** The states that a table may hold: legal, within what the model was fitted to, and within reach of the bench. */
export interface BiasSpace {
  readonly dimensions: number;
  /** Per tunable. */
  readonly ranges: readonly VoltageRange[];
  /** Per control, how far its least and its greatest value lie apart. */
  readonly widths: readonly number[];
  /** The controls whose codes are tried one by one: each one's index among the controls, its axis of the unit cube, and how many codes it has. */
  readonly codes: readonly { readonly control: number; readonly axis: number; readonly count: number }[];
  /**
   * Maps the unit cube onto the whole space, evenly on each tunable's scale. Gives the controls' values in the board's
   * order. `snap` may move each one within the range that the earlier ones leave it.
   */
  voltsAt(unit: readonly number[], snap?: (control: number, volts: number, range: VoltageRange) => number): number[];
  /** The inverse of `voltsAt`. A state outside the space gives a point on the cube's surface. */
  unitOf(volts: readonly number[]): number[];
  across(volts: readonly number[]): number[];
  /** The inverse of `across`. */
  voltsOf(across: readonly number[]): number[];
  contains(volts: readonly number[]): boolean;
}

/** A tunable's two sides as indices of controls; ground comes after the last. */
type Sides = readonly [plus: number, minus: number];

/** A model, or just a board where none has been fitted yet. */
export type Modelled = Pick<FittedModel, "board"> & Partial<Pick<FittedModel, "curves" | "ranges">>;

export function biasSpace(model: Modelled, scales?: BiasScales): BiasSpace {
  const { board, curves } = model;
  const ground = board.controls.length;
  const tunables = tunablesOf(board);
  const known = curves ? fittedRanges({ ...model, curves }) : tunables;
  const ranges = tunables.map(({ minVolts, maxVolts }, v) => ({
    minVolts: Math.max(minVolts, known[v].minVolts),
    maxVolts: Math.min(maxVolts, known[v].maxVolts),
  }));
  const bounds = stateBounds(board, ranges);
  for (const plus of board.controls) if (scales?.[plus]) bounds.confine({ plus, minus: null }, scales[plus]);
  if (bounds.isEmpty) {
    throw new InputError("The bench's bias sources reach none of the voltages that the model was fitted at.");
  }
  const { most } = bounds;
  const spans = tunables.map((tunable, v) => (curves && isCount({ board, curves }, v) ? asCount(tunable) : tunable));
  const sides = tunables.map(({ plus, minus }): Sides => [bounds.indexOf(plus), bounds.indexOf(minus)]);
  const order = spanningOrder(sides, ground);
  const at = (volts: readonly number[], index: number): number => (index === ground ? 0 : volts[index]);
  /** The range that the controls before it in `order` leave the control of `step`. */
  const rangeAt = (volts: readonly number[], step: number): VoltageRange => {
    const { control } = order[step];
    let minVolts = 0 - most[ground][control];
    let maxVolts = most[control][ground];
    for (let earlier = 0; earlier < step; earlier++) {
      const other = order[earlier].control;
      minVolts = Math.max(minVolts, volts[other] - most[other][control]);
      maxVolts = Math.min(maxVolts, volts[other] + most[control][other]);
    }
    return { minVolts, maxVolts };
  };
  const widths = board.controls.map((_, control) => most[control][ground] + most[ground][control]);

  return {
    dimensions: ground,
    ranges,
    widths,
    codes: order.flatMap(({ control, tunable }, axis) =>
      spans[tunable].bits ? { control, axis, count: widths[control] + 1 } : [],
    ),
    voltsAt(unit, snap) {
      const volts = unit.slice();
      for (let step = 0; step < ground; step++) {
        const { control, parent, sign, tunable } = order[step];
        const { minVolts, maxVolts } = rangeAt(volts, step);
        const base = at(volts, parent);
        const { kneeVolts, bits } = spans[tunable];
        const room = { minVolts: sign * (minVolts - base), maxVolts: sign * (maxVolts - base), kneeVolts, bits };
        const value = base + sign * voltsAt(room, unit[step]);
        volts[control] = snap ? snap(control, value, { minVolts, maxVolts }) : value;
      }
      return volts;
    },
    unitOf: (volts) =>
      order.map(({ control, parent, tunable }, step) => {
        const { minVolts, maxVolts } = rangeAt(volts, step);
        const { kneeVolts, bits } = spans[tunable];
        const base = at(volts, parent);
        // A tunable's scale is odd, so a control on its minus side needs no mirror.
        const share = bits
          ? (volts[control] - minVolts + 0.5) / (maxVolts - minVolts + 1)
          : fractionOf({ minVolts: minVolts - base, maxVolts: maxVolts - base, kneeVolts }, volts[control] - base);
        return Math.min(1, Math.max(0, share));
      }),
    across: (volts) => sides.map((side) => at(volts, side[0]) - at(volts, side[1])),
    voltsOf(across) {
      const volts = Array<number>(ground);
      for (const { control, parent, sign, tunable } of order)
        volts[control] = at(volts, parent) + sign * across[tunable];
      return volts;
    },
    contains: (volts) =>
      most.every((row, i) => row.every((bound, j) => at(volts, i) - at(volts, j) <= bound + ROUNDING_VOLTS / 2)),
  };
}

interface Link {
  readonly control: number;
  readonly parent: number;
  readonly tunable: number;
  /** 1 if the control is on the tunable's plus side, else −1. */
  readonly sign: number;
}

/** Outwards from ground: each control with the earlier one that a tunable ties it to. */
function spanningOrder(sides: readonly Sides[], ground: number): Link[] {
  const order = [];
  const reached = new Set([ground]);
  for (const parent of reached) {
    for (const [tunable, [plus, minus]] of sides.entries()) {
      const control = minus === parent ? plus : minus;
      if ((plus !== parent && minus !== parent) || reached.has(control)) continue;
      reached.add(control);
      order.push({ control, parent, tunable, sign: control === plus ? 1 : -1 });
    }
  }
  return order;
}
