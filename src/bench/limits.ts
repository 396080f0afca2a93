import { InputError } from "../errors.js";
import { type Bias, type Board, formatBias, reverseVolts, varactorsOf } from "../model/board.js";
import type { Varactor } from "../model/parts.js";
import { suggest } from "../suggest.js";

/** Volts. Forgives floating-point rounding and nothing else. */
export const ROUNDING_VOLTS = 1e-9;

export interface VoltageRange {
  readonly minVolts: number;
  readonly maxVolts: number;
}

/** The first varactor that a bias takes out of its range by more than `slackVolts`, if any. */
export function violated(board: Board, bias: Bias, slackVolts = ROUNDING_VOLTS): Varactor | undefined {
  return varactorsOf(board).find((varactor) => {
    const volts = reverseVolts(varactor, bias);
    return !(volts >= -slackVolts && volts <= varactor.maxVolts + slackVolts);
  });
}

export function isLegal(board: Board, bias: Bias): boolean {
  return violated(board, bias) === undefined;
}

/** Checks that a bias names exactly the board's control voltages and is legal, and puts them in the board's order. */
export function legalBias(board: Board, bias: Bias): Bias {
  const unknown = Object.keys(bias).find((control) => !board.controls.includes(control));
  if (unknown !== undefined) {
    throw new InputError(
      `Board ${board.name} has no control voltage "${unknown}". ${suggest(unknown, board.controls)}`,
    );
  }
  const missing = board.controls.find((control) => !Number.isFinite(bias[control]));
  if (missing !== undefined) {
    throw new InputError(
      `${missing} is ${bias[missing] === undefined ? "missing" : `"${bias[missing]}"`}: ` +
        `board ${board.name} needs a number of volts for each of ${board.controls.join(", ")}.`,
    );
  }
  const varactor = violated(board, bias);
  if (varactor) throw new InputError(explainViolation(varactor, bias));
  return Object.fromEntries(board.controls.map((control) => [control, bias[control] + 0]));
}

export function explainViolation(varactor: Varactor, bias: Bias): string {
  const { name, cathode, anode, maxVolts } = varactor;
  const volts = Number(reverseVolts(varactor, bias).toFixed(6));
  const setting = [anode, cathode].flatMap((side) => (side === null ? [] : formatBias({ [side]: bias[side] })));
  const effect = volts < 0 ? `be forward-biased by ${-volts} V` : `see ${volts} V`;
  let advice = `Keep ${cathode} between 0 and ${maxVolts} V`;
  if (cathode === null) advice = `Keep ${anode} between -${maxVolts} and 0 V`;
  else if (anode !== null) {
    advice = volts < 0 ? `Keep ${anode} at or below ${cathode}` : `Keep ${anode} within ${maxVolts} V of ${cathode}`;
  }
  return `Cannot set ${setting.join(" while ")}: ${name} would ${effect} (allowed: 0 to ${maxVolts} V reverse). ${advice}.`;
}

/**
 * How far each control voltage can go when the others make room for it, each within its `reach`. With `spanning`, one
 * control must be free to lie anywhere in ±`volts`; a range whose ends have crossed then means that it cannot.
 */
export function controlRanges(
  board: Board,
  reach: Readonly<Record<string, VoltageRange>> = {},
  spanning?: { readonly control: string; readonly volts: number },
): Record<string, VoltageRange> {
  // The limits are difference constraints, so each bound is a shortest path from ground (Bellman–Ford).
  const varactors = varactorsOf(board);
  const highest = (sign: 1 | -1): Map<string | null, number> => {
    const bound = new Map<string | null, number>([[null, 0]]);
    for (const [control, range] of Object.entries(reach))
      bound.set(control, sign > 0 ? range.maxVolts : -range.minVolts);
    if (spanning) bound.set(spanning.control, 0);
    const tighten = (side: string | null, from: string | null, by: number): void => {
      const margin = spanning && [side, from].includes(spanning.control) ? spanning.volts : 0;
      bound.set(side, Math.min(bound.get(side) ?? Infinity, (bound.get(from) ?? Infinity) + by - margin));
    };
    for (let pass = 0; pass < board.controls.length; pass++) {
      for (const { cathode, anode, maxVolts } of varactors) {
        tighten(cathode, anode, sign > 0 ? maxVolts : 0);
        tighten(anode, cathode, sign > 0 ? 0 : maxVolts);
      }
    }
    return bound;
  };
  const [up, down] = [highest(1), highest(-1)];
  return Object.fromEntries(
    board.controls.map((control) => [
      control,
      { minVolts: 0 - (down.get(control) ?? 0), maxVolts: up.get(control) ?? 0 },
    ]),
  );
}

/**
 * The control voltages that follow from some reverse voltages (by varactor name) and some known controls. Varactors
 * earlier on the board win where several share their voltages; a control that nothing determines is left out.
 */
export function biasFromAcross(board: Board, across: Readonly<Record<string, number>>, known: Bias = {}): Bias {
  const volts = new Map<string | null, number>([[null, 0], ...Object.entries(known)]);
  const given = varactorsOf(board).filter(({ name }) => across[name] !== undefined);
  for (let pass = 0; pass < given.length; pass++) {
    for (const { name, cathode, anode } of given) {
      const [high, low] = [volts.get(cathode), volts.get(anode)];
      if (high === undefined && low !== undefined) volts.set(cathode, low + across[name]);
      if (low === undefined && high !== undefined) volts.set(anode, high - across[name]);
    }
  }
  return Object.fromEntries(board.controls.flatMap((name) => (volts.has(name) ? [[name, volts.get(name) ?? 0]] : [])));
}
