import { type Bias, type Board, varactorsOf } from "../model/board.js";
import { controlRanges, isLegal, ROUNDING_VOLTS, type VoltageRange } from "./limits.js";
import { type BiasScale, type BiasScales, codeOf, roundBias, voltsOf } from "./scale.js";

/** What is known of a control voltage: its setpoint, and a range that holds its true value. */
export interface Position extends VoltageRange {
  readonly volts: number;
  readonly scale: BiasScale;
  /** True volts per volt set, where read-back has shown that they differ. */
  readonly ratio?: number;
  /** Its relay is out of reach: `volts` is a magnitude, and can only be lowered. */
  readonly eitherSign?: boolean;
}

/** Half of the 50 mV by which a true voltage may pass a limit; the other half is for settling and read-back. */
const SLACK_VOLTS = 0.025;
const GROUND: VoltageRange = { minVolts: 0, maxVolts: 0 };

/**
 * The next setpoints on the way to `goal`, for the controls that can move now; empty when none can. They may arrive in
 * any order: every mix of old and new values keeps each varactor in range, or takes it no further out than it was.
 * Controls that `goal` leaves out stay where they are.
 */
export function nextStep(board: Board, positions: Readonly<Record<string, Position>>, goal: Bias): Bias {
  const step = widestStep(board, positions, goal, 0);
  // Only a channel that reads back a little off, or two tied by opposed diodes, can block every exact step.
  return Object.keys(step).length > 0 ? step : widestStep(board, positions, goal, SLACK_VOLTS);
}

function widestStep(board: Board, positions: Readonly<Record<string, Position>>, goal: Bias, slack: number): Bias {
  const box: Record<string, VoltageRange> = { ...positions };
  const step: Record<string, number> = {};
  for (const [control, wanted] of Object.entries(goal)) {
    const position = positions[control];
    if (wanted === position.volts) continue;
    const volts = advance(position, wanted, freeRange(board, box, control, slack));
    if (volts === undefined) continue;
    step[control] = volts;
    const expected = volts * (position.ratio ?? 1);
    box[control] = {
      minVolts: Math.min(position.minVolts, volts, expected),
      maxVolts: Math.max(position.maxVolts, volts, expected),
    };
  }
  return step;
}

/** Where one control may go while the others lie anywhere in their ranges. */
function freeRange(board: Board, box: Record<string, VoltageRange>, control: string, slack: number): VoltageRange {
  let [low, high] = [-Infinity, Infinity];
  for (const { cathode, anode, maxVolts } of varactorsOf(board)) {
    if (cathode !== control && anode !== control) continue;
    const side = cathode === control ? anode : cathode;
    const other = side === null ? GROUND : box[side];
    low = Math.max(low, other.maxVolts - (cathode === control ? 0 : maxVolts));
    high = Math.min(high, other.minVolts + (cathode === control ? maxVolts : 0));
  }
  return { minVolts: low - slack, maxVolts: high + slack };
}

/** The source's step that is nearest to `wanted` without leaving `free`, if that is any progress. */
function advance(position: Position, wanted: number, free: VoltageRange): number | undefined {
  const { volts, scale, ratio = 1 } = position;
  const direction = Math.sign(wanted - volts);
  const floor = position.eitherSign ? Math.max(free.minVolts, -free.maxVolts) : free.minVolts;
  const edge = direction > 0 ? Math.min(free.maxVolts, free.maxVolts / ratio) : Math.max(floor, floor / ratio);
  const passes = (value: number): boolean => direction * (value - edge) > ROUNDING_VOLTS;
  if (!passes(wanted)) return wanted;
  if (passes(volts)) return undefined;
  let code = codeOf(scale, edge);
  while (passes(voltsOf(scale, code))) code -= direction;
  const reached = voltsOf(scale, code);
  return direction * (reached - volts) > ROUNDING_VOLTS ? reached : undefined;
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
  if (Object.values(ranges).some(({ minVolts, maxVolts }) => minVolts > maxVolts + ROUNDING_VOLTS)) return undefined;
  const clamped = board.controls.map((name) => {
    const { minVolts, maxVolts } = ranges[name];
    return [name, Math.min(maxVolts, Math.max(minVolts, near[name]))];
  });
  const pinned = { ...reach, [control]: { ...reach[control], ...GROUND } };
  const room = roundBias(board, pinned, Object.fromEntries(clamped));
  return [volts, -volts].every((level) => isLegal(board, { ...room, [control]: level })) ? room : undefined;
}
