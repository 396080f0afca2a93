import type { Bias } from "../base/bias.js";
import type { Board } from "../board/board.js";
import { type Limit, limitsOf, ROUNDING_VOLTS, type VoltageRange } from "../board/limits.js";
import { type BiasScale, codeOf, voltsOf } from "../board/scale.js";

/** What is known of a control voltage: its setpoint, and a range that holds its true value. */
export interface Position extends VoltageRange {
  readonly volts: number;
  readonly scale: BiasScale;
  /** How far the true voltage may be from a setpoint, where read-back has shown that they differ. */
  readonly stray?: (volts: number) => number;
  /** Its setpoint is unknown, so it can only jump to its goal, and only if that is safe from anywhere. */
  readonly unknown?: boolean;
  /** Its relay is out of reach: `volts` is a magnitude, and can only be lowered. */
  readonly eitherSign?: boolean;
}

type Positions = Readonly<Record<string, Position>>;
type Box = Record<string, VoltageRange>;

/** Half of the 50 mV by which a true voltage may pass a limit; the other half is for the errors that `stray` omits. */
const SLACK_VOLTS = 0.025;
const GROUND: VoltageRange = { minVolts: 0, maxVolts: 0 };

/**
 * The next setpoints on the way to `goal`, for the controls that can move now; empty when none can. They may arrive in
 * any order: every mix of old and new values keeps each varactor in range, or takes it no further out than it was.
 * Controls that `goal` leaves out stay where they are.
 */
export function nextStep(board: Board, positions: Positions, goal: Bias): Bias {
  const limits = limitsOf(board);
  const step = widestStep(limits, positions, goal, 0);
  // Only a channel that reads back a little off, or two tied by opposed diodes, can block every exact step.
  return Object.keys(step).length > 0 ? step : widestStep(limits, positions, goal, SLACK_VOLTS);
}

function widestStep(limits: readonly Limit[], positions: Positions, goal: Bias, slack: number): Bias {
  const box: Box = { ...positions };
  const step: Record<string, number> = {};
  for (const [control, wanted] of Object.entries(goal)) {
    const position = positions[control];
    if (wanted === position.volts) continue;
    const volts = advance(position, wanted, freeRange(limits, box, control, slack));
    if (volts === undefined) continue;
    step[control] = volts;
    const expected = volts + (position.stray?.(volts) ?? 0);
    box[control] = {
      minVolts: Math.min(position.minVolts, volts, expected),
      maxVolts: Math.max(position.maxVolts, volts, expected),
    };
  }
  return step;
}

/** Where one control may go while the others lie anywhere in their ranges. */
function freeRange(limits: readonly Limit[], box: Box, control: string, slack: number): VoltageRange {
  let [low, high] = [-Infinity, Infinity];
  for (const { plus, minus, minVolts, maxVolts } of limits) {
    if (plus !== control && minus !== control) continue;
    const side = plus === control ? minus : plus;
    const other = side === null ? GROUND : box[side];
    low = Math.max(low, other.maxVolts + (plus === control ? minVolts : -maxVolts));
    high = Math.min(high, other.minVolts + (plus === control ? maxVolts : -minVolts));
  }
  return { minVolts: low - slack, maxVolts: high + slack };
}

/** The source's step that is nearest to `wanted` without leaving `free`, if that is any progress. */
function advance(position: Position, wanted: number, free: VoltageRange): number | undefined {
  const { volts, scale, stray = () => 0 } = position;
  if (position.unknown) return wanted >= free.minVolts && wanted <= free.maxVolts ? wanted : undefined;
  const direction = Math.sign(wanted - volts);
  const floor = position.eitherSign ? Math.max(free.minVolts, -free.maxVolts) : free.minVolts;
  const limit = direction > 0 ? free.maxVolts : floor;
  const overshoot = (value: number): number => Math.max(0, direction * stray(value));
  if (direction * (wanted - limit) + overshoot(wanted) <= ROUNDING_VOLTS) return wanted;
  const edge = limit - direction * Math.max(overshoot(limit), overshoot(wanted));
  const passes = (value: number): boolean => direction * (value - edge) > ROUNDING_VOLTS;
  if (passes(volts)) return undefined;
  let code = codeOf(scale, edge);
  while (passes(voltsOf(scale, code))) code -= direction;
  const reached = voltsOf(scale, code);
  return direction * (reached - volts) > ROUNDING_VOLTS ? reached : undefined;
}
