import type { Bias } from "../base/bias.js";
import { type BiasScale, type BiasScales, codeOf, voltsOf } from "../board/scale.js";
import { InstrumentError } from "../findings/errors.js";
import type { ProveRelay } from "./bench.js";
import type { ChannelReading } from "./channel.js";
import type { Drive } from "./drive.js";
import { heldBack } from "./hold-back.js";
import { FIRST_VOLTS, type Output } from "./output.js";
import { sendStep } from "./send-step.js";
import { nextStep, type Position } from "./staircase.js";

/** A channel's first rise is read back at 0.5, 2 and 8 V, so that a wrong gain shows while it is harmless. */
const GROWTH = 4;

/** A control that is held back from a limit is not moved again for less than this, since its goal varies with noise. */
const NEAR_ENOUGH_VOLTS = 0.01;

export interface Move extends Drive {
  readonly scales: BiasScales;
  /** Throws where the move should end. Called between steps. */
  checkpoint(): void;
  /** Without it, a relay that has no meter behind it is taken to follow its coil. */
  readonly prove?: ProveRelay;
}

/** Walks a safe staircase, with every relay as it stands. */
export async function climb(move: Move, target: Bias): Promise<void> {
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

/** Writes one stair, waits for it, and throws unless it reads back. */
export async function takeStep(move: Move, step: Bias, passing: boolean): Promise<void> {
  const { waits } = move;
  const written = await sendStep(move, step);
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

/** The nearest step of a source that is not 0 V. */
export function nearestStep(scale: BiasScale, volts: number): number {
  let code = codeOf(scale, volts);
  while (voltsOf(scale, code) === 0) code += Math.sign(volts);
  return voltsOf(scale, code);
}

function blocked(outputs: readonly Output[], target: Bias): InstrumentError {
  const error = ({ volts, measured = volts }: Output): number => Math.abs(measured - volts);
  const [worst] = outputs.toSorted((a, b) => error(b) - error(a));
  return new InstrumentError(worst.channel.instrument, worst.wrongReading(target));
}
