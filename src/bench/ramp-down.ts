import { messageOf } from "../errors.js";
import type { Board } from "../model/board.js";
import { formatQuantity } from "../units.js";
import type { ChannelReading } from "./channel.js";
import { controlRanges } from "./limits.js";
import { type Output, ZERO_VOLTS } from "./output.js";
import { settle, waitUntil } from "./settling.js";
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
  /** What does not stand in the way to zero: an output off, tripped or in current limit, a relay out of reach. */
  readonly faults = new Map<Output, unknown>();
  private readonly unreachable = new Set<Output>();
  private readonly off = new Set<Output>();
  private readonly board: Board;
  private readonly outputs: readonly Output[];

  constructor(board: Board, outputs: readonly Output[]) {
    this.board = board;
    this.outputs = outputs;
  }

  async run(): Promise<this> {
    await this.survey();
    const anywhere = controlRanges(this.board);
    for (;;) {
      const free = this.outputs.filter((output) => !this.unreachable.has(output));
      const positions = this.outputs.map((output) => [output.control, output.position(anywhere[output.control])]);
      const goal = Object.fromEntries(free.map(({ control }) => [control, 0]));
      const step = nextStep(this.board, Object.fromEntries(positions), goal);
      const moving = withSupports(this.board, this.outputs, step).filter((output) => free.includes(output));
      if (moving.length === 0) return this;
      await Promise.all(
        moving.map((output) => this.attempt(output, () => output.write(step[output.control] ?? output.volts))),
      );
      await this.settle(moving);
    }
  }

  /** True where the channel answered and is at zero. */
  hasZeroed(output: Output): boolean {
    return output.isZero && !this.unreachable.has(output);
  }

  /** For the user: "U_DC1 (last known at 12 V)". */
  describe(output: Output): string {
    const { control, range, volts, measured } = output;
    if (!range) return `${control} (level unknown)`;
    const ends = new Set([range.minVolts, range.maxVolts].map((level) => formatQuantity(level, "V", 4)));
    const level = [...ends].join(" to ");
    if (this.unreachable.has(output)) return `${control} (last known at ${level})`;
    if (volts !== 0) return `${control} (held at ${level}, as going further could harm a varactor)`;
    return `${control} (set to 0 V, but it reads ${formatQuantity(measured ?? 0, "V", 4)})`;
  }

  /** The distinct messages of the failures. */
  get reasons(): string[] {
    return [...new Set([...this.failures.values()].map(messageOf))];
  }

  /** Another process may have died in mid-step, so what the setpoints say holds only once everything has settled. */
  private async survey(): Promise<void> {
    const start = performance.now();
    await Promise.all(this.outputs.map((output) => this.attempt(output, () => this.find(output))));
    await this.settle(this.outputs);
    // Many supplies cannot measure an output that is off, and it may still be falling.
    if (this.outputs.every((output) => this.off.has(output) || output.isZero)) return;
    await waitUntil(start + 2 * Math.max(0, ...[...this.off].map(({ channel }) => channel.settleMs)));
  }

  private async find(output: Output): Promise<void> {
    const { relay } = output.channel;
    const { volts, on, fault } = await output.channel.setting(true);
    if (fault) this.faults.set(output, fault);
    if (!on) this.off.add(output);
    output.polarityProven = false;
    if (relay && on) output.reversed = await this.findPolarity(output);
    output.volts = on ? (output.reversed ? 0 - volts : volts) : 0;
  }

  private async findPolarity(output: Output): Promise<boolean | undefined> {
    const { relay, measure } = output.channel;
    try {
      // The contacts count, and they may be stuck.
      const sensed = relay?.sensed && measure ? (await measure()).volts : 0;
      return Math.abs(sensed) >= ZERO_VOLTS ? sensed < 0 : await relay?.isReversed();
    } catch (error) {
      this.faults.set(output, error);
      return undefined;
    }
  }

  private async settle(outputs: readonly Output[]): Promise<void> {
    const reachable = outputs.filter((output) => !this.unreachable.has(output));
    await settle(reachable.map((out) => ({ channel: out.channel, volts: out.volts, read: () => this.read(out) })));
    for (const output of reachable) {
      if (this.off.has(output) && Math.abs(output.measured ?? 0) < OFF_VOLTS) output.measured = undefined;
      output.markSettled();
    }
  }

  /** With its read-back out of reach, a channel is still lowered, by the clock. */
  private async read(output: Output): Promise<ChannelReading | undefined> {
    try {
      const reading = await output.read();
      if (this.off.has(output)) return reading && { volts: reading.volts };
      if (reading?.fault) this.faults.set(output, reading.fault);
      return reading;
    } catch (error) {
      output.measured = undefined;
      // A board with no power need not answer.
      if (!this.off.has(output)) this.note(output, error);
      return undefined;
    }
  }

  private async attempt(output: Output, action: () => Promise<void>): Promise<void> {
    try {
      await action();
    } catch (error) {
      this.unreachable.add(output);
      this.note(output, error);
    }
  }

  private note(output: Output, error: unknown): void {
    if (!this.failures.has(output)) this.failures.set(output, error);
  }
}
