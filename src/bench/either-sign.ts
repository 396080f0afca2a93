import type { Bias } from "../base/bias.js";
import { type Board, formatBias, varactorsOf, zeroBias } from "../board/board.js";
import { controlRanges, isLegal, ROUNDING_VOLTS, type VoltageRange, violated } from "../board/limits.js";
import { isDiode } from "../board/parts.js";
import { type BiasScales, roundBias } from "../board/scale.js";

// The states that a stuck polarity relay cannot make harmful. They follow from the board's limits alone.

/** A relay is probed with these shares of the widest swing that is harmless, which leaves room for a wrong gain. */
const [FIRST_SHARE, LATER_SHARE] = [1 / 4, 1 / 2];
/** Where a probe shows nothing, the other controls go this share of the way to an end of their ranges. */
const OTHER_SHARE = 1 / 3;

/** True if a bias keeps every limit whichever signs these controls really have. */
export function isLegalEitherWay(board: Board, bias: Bias, [control, ...others]: readonly string[]): boolean {
  if (control === undefined) return violated(board, bias) === undefined;
  return [1, -1].every((sign) => isLegalEitherWay(board, { ...bias, [control]: sign * bias[control] }, others));
}

/** The greatest magnitude, to a millivolt, that a control can take with either sign while the others stay put. */
export function widestSwing(board: Board, reach: BiasScales, control: string): number {
  const { minVolts, maxVolts } = controlRanges(board)[control];
  let [low, high] = [0, Math.max(0, Math.min(maxVolts, -minVolts))];
  while (high - low > 1e-3) {
    const volts = (low + high) / 2;
    if (isEmpty(controlRanges(board, reach, { control, volts }))) high = volts;
    else low = volts;
  }
  return low;
}

/** A bias at which a control can swing by ±`volts` about 0 V. */
export interface Room {
  readonly bias: Bias;
  readonly volts: number;
}

/**
 * The states for probing a control's relay, the likeliest to show it first. A diode shows a swing best with little
 * voltage across it. A capacitor that takes either sign shows it only off centre, so then the first is near the `target`.
 * The others swing further, for noise, and for a narrow sweep at whose frequencies another part may hide this one.
 */
export function probeRooms(board: Board, reach: BiasScales, control: string, target: Bias, staying: Bias = {}): Room[] {
  const swing = widestSwing(board, reach, control);
  const isBipolar = varactorsOf(board).some((part) => !isDiode(part) && [part.cathode, part.anode].includes(control));
  const ranges = Object.entries(controlRanges(board));
  const partWayTo = (end: keyof VoltageRange): Bias =>
    Object.fromEntries(ranges.map(([name, range]) => [name, OTHER_SHARE * range[end]]));
  const rooms = [isBipolar ? target : zeroBias(board), partWayTo("maxVolts"), partWayTo("minVolts")].flatMap(
    (near, at): Room[] => {
      const volts = (at === 0 ? FIRST_SHARE : LATER_SHARE) * swing;
      const bias = roomAround(board, reach, { ...near, ...staying }, { control, volts });
      return bias && volts >= reach[control].stepVolts ? [{ bias, volts }] : [];
    },
  );
  return [...new Map(rooms.map((room) => [formatBias({ ...room.bias, [control]: room.volts }), room])).values()];
}

/**
 * The bias nearest to `near`, within `reach`, that has `control` at zero and stays legal while that control is
 * anywhere in ±`volts`. With 0 volts there always is one.
 */
export function roomAround(
  board: Board,
  reach: BiasScales,
  near: Bias,
  { control, volts }: { control: string; volts: number },
): Bias | undefined {
  // Legal biases form a lattice, so clamping a legal one between the least and the greatest keeps it legal.
  const ranges = controlRanges(board, reach, { control, volts: 1.5 * volts });
  if (isEmpty(ranges)) return undefined;
  const clamped = board.controls.map((name) => {
    const { minVolts, maxVolts } = ranges[name];
    return [name, Math.min(maxVolts, Math.max(minVolts, near[name]))];
  });
  const pinned = { ...reach, [control]: { ...reach[control], minVolts: 0, maxVolts: 0 } };
  const room = roundBias(board, pinned, Object.fromEntries(clamped));
  return [volts, -volts].every((level) => isLegal(board, { ...room, [control]: level })) ? room : undefined;
}

function isEmpty(ranges: Record<string, VoltageRange>): boolean {
  return Object.values(ranges).some(({ minVolts, maxVolts }) => minVolts > maxVolts + ROUNDING_VOLTS);
}
