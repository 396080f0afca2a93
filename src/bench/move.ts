import type { Bias } from "../base/bias.js";
import { type Board, zeroBias } from "../board/board.js";
import { controlOf } from "../board/controls.js";
import { controlRanges, type Limit } from "../board/limits.js";
import { type BiasScale, type BiasScales, codeOf, roundBias, voltsOf } from "../board/scale.js";
import { InstrumentError } from "../findings/errors.js";
import { finding } from "../findings/finding.js";
import { everyOne } from "./attempts.js";
import type { ChannelReading } from "./channel.js";
import { heldBack } from "./hold-back.js";
import { FIRST_VOLTS, type Output } from "./output.js";
import type { Waits } from "./settling.js";
import { nextStep, type Position, roomAround } from "./staircase.js";
import { withSupports } from "./supports.js";

/** The level at which a polarity is confirmed, once the other controls have made room for either sign. */
const PROBE_VOLTS = 0.2;
/** Where they cannot: small enough to be harmless with the wrong sign. */
const SMALL_PROBE_VOLTS = 0.03;
/** A channel's first rise is read back at 0.5, 2 and 8 V, so that a wrong gain shows while it is harmless. */
const GROWTH = 4;

/** A control that is held back from a limit is not moved again for less than this, since its goal varies with noise. */
const NEAR_ENOUGH_VOLTS = 0.01;

/** The control voltages of a board, with their limits and their clock. */
export interface Drive {
  readonly board: Board;
  readonly limits: readonly Limit[];
  readonly outputs: readonly Output[];
  readonly waits: Waits;
}

interface Move extends Drive {
  readonly scales: BiasScales;
  /** Throws where the move should end. Called between steps. */
  checkpoint(): void;
}

/** Takes settled outputs to a legal bias that lies on their steps, or as near to it as their errors allow. */
export async function walk(move: Move, target: Bias): Promise<void> {
  await turnRound(move, target);
  await travel(move, target);
  // Small errors are held back from a limit. One beyond the tolerance would leave the state far from what was asked.
  const { outputs } = move;
  const isWrong = (output: Output): boolean => !output.isWithinTolerance(output.volts + output.errorAt(output.volts));
  if (outputs.some(({ control, volts }) => volts !== target[control]) && outputs.some(isWrong)) {
    await everyOne(outputs, (output) => output.verify(true));
  }
}

/** A part with hysteresis is repeatable only if it always comes from the same end of its range. */
async function turnRound(move: Move, target: Bias): Promise<void> {
  const { board, scales } = move;
  const sides = new Map<Output, "below" | "above">();
  let turn = target;
  for (const output of move.outputs) {
    const { control, volts, cameFrom } = output;
    const described = controlOf(board, control);
    const side = described.kind === "volts" ? described.approach : undefined;
    if (!side || (cameFrom === side && (side === "below" ? target[control] >= volts : target[control] <= volts)))
      continue;
    const pinned = Object.entries(turn).map(([name, at]) => [name, { minVolts: at, maxVolts: at }]);
    const free = controlRanges(board, { ...Object.fromEntries(pinned), [control]: scales[control] })[control];
    turn = { ...turn, [control]: side === "below" ? free.minVolts : free.maxVolts };
    sides.set(output, side);
  }
  if (sides.size > 0) await travel(move, roundBias(board, scales, turn));
  for (const [output, side] of sides) output.cameFrom = side;
}

async function travel(move: Move, target: Bias): Promise<void> {
  for (const output of move.outputs) await preparePolarity(move, output, target);
  await climb(move, target);
}

async function climb(move: Move, target: Bias): Promise<void> {
  const { board, limits, outputs, checkpoint } = move;
  for (;;) {
    // A passing step, which only shows a channel's gain or polarity, is read back and not waited for beyond that. Its
    // outputs may still be anywhere on their way, so the next step allows for that, and waits for them too.
    const underWay = Object.fromEntries(
      outputs.filter(({ settled }) => !settled).map(({ control, volts }) => [control, volts]),
    );
    // Every step teaches more about the channels' errors, so the goal is worked out afresh.
    const goal = heldBack(limits, outputs, target);
    const isHeld = (control: string): boolean => goal[control] !== target[control];
    const isThere = ({ control, volts }: Output): boolean =>
      Math.abs(volts - goal[control]) <= (isHeld(control) ? NEAR_ENOUGH_VOLTS : 0);
    const moving = outputs.filter((output) => !isThere(output));
    if (moving.length === 0 && isEmpty(underWay)) return;
    const next = Object.fromEntries(
      moving.map((output) => [output.control, withinProven(output, goal[output.control])]),
    );
    const positions = (wary: boolean): Record<string, Position> =>
      Object.fromEntries(outputs.map((output) => [output.control, output.position(output.channel.scale, wary)]));
    let step = nextStep(board, positions(true), next);
    if (isEmpty(underWay)) {
      checkpoint();
      if (isEmpty(step)) step = nextStep(board, positions(false), next);
      if (isEmpty(step)) throw blocked(outputs, target);
    }
    const passing = Object.entries(step).some(([control, volts]) => volts === next[control] && volts !== goal[control]);
    await takeStep(move, { ...underWay, ...step }, passing);
  }
}

function isEmpty(step: Bias): boolean {
  return Object.keys(step).length === 0;
}

async function takeStep({ limits, outputs, waits }: Move, step: Bias, passing: boolean): Promise<void> {
  const written = withSupports(limits, outputs, step);
  await everyOne(written, (output) => output.write(step[output.control] ?? output.volts));
  const last = new Map<Output, ChannelReading | undefined>();
  const reader = (output: Output) => async (): Promise<ChannelReading | undefined> =>
    last.set(output, await output.read()).get(output);
  await waits.settle(written.map((output) => ({ ...output.settling(reader(output)), sourceOnly: passing })));
  for (const output of written) output[passing ? "markPassing" : "markSettled"](!last.get(output)?.fault);
  for (const output of written.toReversed()) {
    const reading = last.get(output);
    if (reading?.fault) throw reading.fault;
    if (reading && !output.isPlausible(reading.volts)) throw await output.explainReading();
    output.provenVolts = Math.max(output.provenVolts, Math.abs(output.volts));
  }
}

function withinProven({ channel, provenVolts }: Output, volts: number): number {
  const most = Math.max(FIRST_VOLTS, GROWTH * provenVolts);
  return channel.measure && Math.abs(volts) > most ? nearestStep(channel.scale, Math.sign(volts) * most) : volts;
}

function nearestStep(scale: BiasScale, volts: number): number {
  let code = codeOf(scale, volts);
  while (voltsOf(scale, code) === 0) code += Math.sign(volts);
  return voltsOf(scale, code);
}

function blocked(outputs: readonly Output[], target: Bias): InstrumentError {
  const error = ({ volts, measured = volts }: Output): number => Math.abs(measured - volts);
  const [worst] = outputs.toSorted((a, b) => error(b) - error(a));
  return new InstrumentError(worst.channel.instrument, worst.wrongReading(target));
}

/** Sets a relay for the target's sign, and confirms it where it can be sensed. A target of 0 V leaves it alone. */
async function preparePolarity(move: Move, output: Output, target: Bias): Promise<void> {
  const { control, channel } = output;
  const { relay } = channel;
  if (!relay || target[control] === 0) return;
  const reversed = target[control] < 0;
  // At 0 V no reading would show that a reset has released the relay.
  const found = output.volts === 0 ? await relay.isReversed() : output.reversed;
  if (found !== output.reversed) [output.reversed, output.polarityProven] = [found, false];
  if (output.reversed === reversed && (output.polarityProven || !relay.sensed)) return;
  const reach = {
    ...move.scales,
    ...Object.fromEntries(move.outputs.map((other) => [other.control, presentReach(other)])),
  };
  const probe = nearestStep(channel.scale, PROBE_VOLTS);
  const roomy = relay.sensed ? roomAround(move.board, reach, target, { control, volts: probe }) : undefined;
  await climb(move, roomy ?? roomAround(move.board, reach, target, { control, volts: 0 }) ?? zeroBias(move.board));
  move.checkpoint();
  if (output.reversed !== reversed) await output.switchRelay(reversed, move.waits);
  if (relay.sensed) await provePolarity(move, output, roomy ? probe : nearestStep(channel.scale, SMALL_PROBE_VOLTS));
}

/** The voltages that a channel can make without moving or trusting its relay. */
function presentReach({ channel, reversed, polarityProven }: Output): BiasScale {
  const { scale, relay } = channel;
  if (!relay) return scale;
  const usable = reversed !== undefined && (polarityProven || !relay.sensed);
  return {
    ...scale,
    minVolts: usable && reversed ? scale.minVolts : 0,
    maxVolts: usable && !reversed ? scale.maxVolts : 0,
  };
}

async function provePolarity(move: Move, output: Output, magnitude: number): Promise<void> {
  const { channel, control } = output;
  const volts = output.reversed ? -magnitude : magnitude;
  const atZero = output.errorAt(0);
  output.measured = undefined;
  // A small probe is no larger than a poor meter's offset, and not much larger than its noise.
  const isLarge = magnitude > 2 * SMALL_PROBE_VOLTS;
  const failure = await takeStep(move, { [control]: volts }, isLarge).then(
    () => undefined,
    (error: unknown) => error,
  );
  const reading = failure || isLarge ? output.measured : await output.meanReading();
  const share = ((reading ?? atZero) - atZero) / volts;
  if (share < -0.5) {
    throw new InstrumentError(channel.relay?.instrument ?? channel.instrument, finding("relay-stuck", output.readBack));
  }
  if (failure) throw failure;
  if (share < 0.5) throw await output.explainReading();
  output.polarityProven = true;
}
