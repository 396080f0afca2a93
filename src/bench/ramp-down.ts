import type { Bias } from "../base/bias.js";
import { controlRanges } from "../board/limits.js";
import { codeOf, voltsOf } from "../board/scale.js";
import type { LiveOutput } from "../findings/codes/bias.js";
import type { ChannelReading } from "./channel.js";
import type { Drive } from "./drive.js";
import { type Output, ZERO_VOLTS } from "./output.js";
import type { Settling } from "./settling.js";
import { nextStep } from "./staircase.js";
import { withSupports } from "./supports.js";

/** An unloaded output that is switched off may rest this far from zero (E3631A: 0.6 V). */
const OFF_VOLTS = 0.7;

/**
 * One attempt to bring the outputs to zero, from wherever they are found. It goes on past every failure, as far as is
 * safe with the channels that have failed.
 */
export class RampDown {
  /** The first failure of each channel. */
  readonly failures = new Map<Output, unknown>();
  /** Faults that do not stop the ramp: an output that is off, tripped or in current limit, or a relay out of reach. */
  readonly faults = new Map<Output, unknown>();
  /** The outputs whose meters failed to answer. */
  readonly unread: Output[] = [];
  private readonly unreachable = new Set<Output>();
  /** The outputs that have said where they are. */
  private found: readonly Output[] = [];
  private readonly off = new Set<Output>();

  /** The meters of the `ignored` outputs are not read: those go by their setpoints and the clock. */
  constructor(
    private readonly drive: Drive,
    private readonly ignored: ReadonlySet<Output> = new Set(),
  ) {}

  async run(): Promise<this> {
    const { limits, outputs } = this.drive;
    await this.survey();
    this.found = this.reachable(outputs);
    for (;;) {
      const free = this.reachable(outputs);
      let step = this.stepToZero(free);
      // Among sources that cannot say where they are, there may be no order that is certain to be safe.
      if (Object.keys(step).length === 0 && this.reachedAll) step = zeroes(free.filter(({ known }) => !known));
      const moving = this.reachable(withSupports(limits, outputs, step));
      if (moving.length === 0) return this;
      await Promise.all(
        moving.map((output) => this.attempt(output, () => output.write(step[output.control] ?? output.volts))),
      );
      await this.settle(moving);
    }
  }

  /** Finds where the outputs are. Another process may have died in mid-step, so they must settle first. */
  async survey(): Promise<void> {
    const { outputs, waits } = this.drive;
    await Promise.all(outputs.map((output) => this.attempt(output, () => this.find(output))));
    const falling = [...this.off].filter(({ settled }) => !settled);
    await this.settle(outputs);
    // Many supplies cannot measure an output that is off, and it may still be falling.
    if (outputs.every((output) => this.off.has(output) || output.isZero)) return;
    await waits.pause(2 * Math.max(0, ...falling.map(({ channel }) => channel.fallMs)));
  }

  get reachedAll(): boolean {
    return this.unreachable.size === 0;
  }

  /** True where the channel answered and is at zero. */
  hasZeroed(output: Output): boolean {
    return output.isZero && !this.unreachable.has(output);
  }

  /** The outputs that are not at zero, and whose meters do not show their setpoints. */
  get misreading(): Output[] {
    return this.reachable(this.drive.outputs).filter(
      (output) => !output.isZero && output.measured !== undefined && !output.isWithinTolerance(output.measured),
    );
  }

  /** The outputs that answer but take no new setpoint, as far as it is harmless for them to drop to 0 V now. */
  get refusing(): Output[] {
    const unmoved = this.found.filter((output) => this.unreachable.has(output));
    // A write of 0 V was already a safe step, and the ramp has allowed for either outcome of it since.
    const step = this.stepToZero(unmoved);
    return unmoved.filter(({ control, volts }) => volts === 0 || step[control] === 0);
  }

  /** What is known of an output that has not reached zero. */
  describe(output: Output): LiveOutput {
    const { control, range, volts, measured = 0 } = output;
    if (!range) return { control, state: "unknown" };
    const rangeVolts = [range.minVolts, range.maxVolts];
    if (this.unreachable.has(output)) return { control, state: "unreachable", rangeVolts };
    return volts === 0 ? { control, state: "misreading", readVolts: measured } : { control, state: "held", rangeVolts };
  }

  private stepToZero(moving: readonly Output[]): Bias {
    const { board, outputs } = this.drive;
    const anywhere = controlRanges(board);
    const positions = outputs.map((output) => [output.control, output.position(anywhere[output.control])]);
    return nextStep(board, Object.fromEntries(positions), zeroes(moving));
  }

  private async find(output: Output): Promise<void> {
    const { relay } = output.channel;
    const { volts, on, fault } = await output.channel.setting(true);
    if (fault) this.faults.set(output, fault);
    if (!on) this.off.add(output);
    const size = on ? (volts ?? (await this.guessSetpoint(output))) : 0;
    if (relay && on) output.reversed = await this.findPolarity(output, size);
    const found = output.reversed ? 0 - size : size;
    output.settled &&= found === output.volts && (on || output.isZero);
    [output.volts, output.polarityProven, output.cameFrom] = [found, false, undefined];
    output.known = !on || volts !== undefined || this.isMetered(output);
    if (!output.known) output.range = undefined;
  }

  /** For a source that cannot be asked. The guess is never 0 V, so that the ramp is sure to write to it. */
  private async guessSetpoint(output: Output): Promise<number> {
    const { measure, relay, scale, settleMs, fallMs } = output.channel;
    const direction = scale.maxVolts > 0 ? 1 : -1;
    if (!measure || !this.isMetered(output)) return direction > 0 ? scale.maxVolts : scale.minVolts;
    await this.drive.waits.pause(Math.max(settleMs, 2 * fallMs));
    const { volts } = await measure();
    const size = Math.min(scale.maxVolts, Math.max(scale.minVolts, relay ? Math.abs(volts) : volts));
    return voltsOf(scale, codeOf(scale, size)) || direction * scale.stepVolts;
  }

  /**
   * The contacts may be stuck, so a meter behind them overrules the coil, unless its reading is far off as well.
   * Without such a meter, the coil counts only if the trace has proved it. Otherwise the ramp allows for either sign.
   */
  private async findPolarity(output: Output, size: number): Promise<boolean | undefined> {
    const { relay, measure, toleranceVolts } = output.channel;
    try {
      const sensed = relay?.sensed && measure && this.isMetered(output) ? (await measure()).volts : 0;
      const shows = size > 0 && Math.abs(sensed) > Math.max(ZERO_VOLTS, toleranceVolts);
      if (shows && Math.abs(Math.abs(sensed) - size) <= toleranceVolts + 0.15 * size) return sensed < 0;
      const coil = await relay?.isReversed();
      if (!relay?.sensed && size > 0 && !(output.polarityProven && coil === output.reversed)) return undefined;
      return shows && coil !== sensed < 0 ? undefined : coil;
    } catch (error) {
      this.faults.set(output, error);
      return undefined;
    }
  }

  private async settle(outputs: readonly Output[]): Promise<void> {
    const reachable = this.reachable(outputs);
    const settling = (output: Output): Settling => {
      const usual: Settling = output.settling(() => this.read(output, usual.step !== undefined));
      const toleranceVolts = this.off.has(output) ? OFF_VOLTS : usual.channel.toleranceVolts;
      return { ...usual, sourceOnly: output.settled, channel: { ...usual.channel, toleranceVolts } };
    };
    await this.drive.waits.settle(reachable.map(settling));
    for (const output of reachable) {
      const { measured } = output;
      const off = this.off.has(output);
      if (off && Math.abs(measured ?? 0) < OFF_VOLTS) output.measured = undefined;
      output.markSettled(!off && !this.faults.has(output));
      output.measured = measured;
    }
  }

  /** With its read-back out of reach, a channel is still lowered, by the clock. */
  private async read(output: Output, moving: boolean): Promise<ChannelReading | undefined> {
    output.measured = undefined;
    if (!this.isMetered(output)) return undefined;
    try {
      const reading = await output.read();
      if (!reading || this.off.has(output)) return reading && { volts: reading.volts };
      if (reading.fault) this.faults.set(output, reading.fault);
      // A source that discharges a capacitor in current limit is waited for. One that is found shorted is not.
      return { ...reading, limited: reading.limited && moving && !output.isWithinTolerance(reading.volts) };
    } catch (error) {
      // A board with no power need not answer.
      if (this.off.has(output)) return undefined;
      this.unread.push(output);
      this.note(output, error);
      return undefined;
    }
  }

  private isMetered(output: Output): boolean {
    return output.channel.measure !== undefined && !this.ignored.has(output);
  }

  private reachable(outputs: readonly Output[]): Output[] {
    return outputs.filter((output) => !this.unreachable.has(output));
  }

  private async attempt(output: Output, action: () => Promise<void>): Promise<void> {
    try {
      await action();
    } catch (error) {
      this.unreachable.add(output);
      output.doubt();
      this.note(output, error);
    }
  }

  private note(output: Output, error: unknown): void {
    if (!this.failures.has(output)) this.failures.set(output, error);
  }
}

function zeroes(outputs: readonly Output[]): Bias {
  return Object.fromEntries(outputs.map(({ control }) => [control, 0]));
}
