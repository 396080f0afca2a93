import { InstrumentError } from "../errors.js";
import { type Bias, type Board, formatBias } from "../model/board.js";
import type { ChannelReading } from "./channel.js";
import type { Output } from "./output.js";
import { type BiasScale, codeOf, voltsOf } from "./scale.js";
import { settle } from "./settling.js";
import { nextStep, roomAround } from "./staircase.js";
import { withSupports } from "./supports.js";

/** The level at which a polarity is confirmed, once the other controls have made room for either sign. */
const PROBE_VOLTS = 0.2;
/** Where they cannot: small enough to be harmless with the wrong sign. */
const SMALL_PROBE_VOLTS = 0.03;
/** A channel's first rise is read back at 0.5, 2 and 8 V, so that a wrong gain shows while it is harmless. */
const FIRST_VOLTS = 0.5;
const GROWTH = 4;

interface Move {
  readonly board: Board;
  readonly outputs: readonly Output[];
  /** Throws where the move should end. Called between steps. */
  checkpoint(): void;
}

/** Takes settled outputs to a legal bias that lies on their steps. */
export async function walk(move: Move, target: Bias): Promise<void> {
  for (const output of move.outputs) await preparePolarity(move, output, target);
  await climb(move, target);
}

async function climb(move: Move, target: Bias): Promise<void> {
  const { board, outputs, checkpoint } = move;
  while (outputs.some(({ control, volts }) => volts !== target[control])) {
    checkpoint();
    const positions = Object.fromEntries(outputs.map((out) => [out.control, out.position(out.channel.scale)]));
    const goal = Object.fromEntries(outputs.map((out) => [out.control, withinProven(out, target[out.control])]));
    const step = nextStep(board, positions, goal);
    if (Object.keys(step).length === 0) throw blocked(outputs, target);
    await takeStep(move, step);
  }
}

async function takeStep({ board, outputs }: Move, step: Bias): Promise<void> {
  const written = withSupports(board, outputs, step);
  // Every write has ended, one way or the other, before a failure is passed on.
  const results = await Promise.allSettled(written.map((output) => output.write(step[output.control] ?? output.volts)));
  for (const result of results) if (result.status === "rejected") throw result.reason;
  await arrive(written);
}

async function arrive(moving: readonly Output[]): Promise<void> {
  const last = new Map<Output, ChannelReading | undefined>();
  const reader = (output: Output) => async (): Promise<ChannelReading | undefined> =>
    last.set(output, await output.read()).get(output);
  await settle(moving.map((output) => ({ channel: output.channel, volts: output.volts, read: reader(output) })));
  for (const output of moving) {
    const reading = last.get(output);
    output.markSettled();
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
  return new InstrumentError(
    worst.channel.instrument,
    `${worst.describeReading()}, so going on to ${formatBias(target)} could take a varactor out of range. ` +
      `"tunebench run calibrate-bias" measures the gain and offset for the bench file.`,
  );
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
  const reach = Object.fromEntries(move.outputs.map((other) => [other.control, presentReach(other)]));
  const probe = nearestStep(channel.scale, PROBE_VOLTS);
  const roomy = relay.sensed ? roomAround(move.board, reach, target, { control, volts: probe }) : undefined;
  const zeroes = Object.fromEntries(move.outputs.map((other) => [other.control, 0]));
  await climb(move, roomy ?? roomAround(move.board, reach, target, { control, volts: 0 }) ?? zeroes);
  move.checkpoint();
  if (output.reversed !== reversed) await output.switchRelay(reversed);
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
  output.measured = undefined;
  const failure = await takeStep(move, { [control]: volts }).then(
    () => undefined,
    (error: unknown) => error,
  );
  const share = (output.measured ?? 0) / volts;
  if (share < -0.5) {
    throw new InstrumentError(
      channel.relay?.instrument ?? channel.instrument,
      `the polarity relay of ${control} is stuck, or wired the other way round: ${output.describeReading()}.`,
    );
  }
  if (failure) throw failure;
  if (share < 0.5) throw await output.explainReading();
  output.polarityProven = true;
}
