import { InstrumentError } from "../errors.js";
import { formatBias } from "../model/board.js";
import { formatQuantity } from "../units.js";
import type { BiasChannel, ChannelReading } from "./channel.js";
import type { VoltageRange } from "./limits.js";
import { agrees, waitUntil } from "./settling.js";
import type { Position } from "./staircase.js";

/** Below this a channel counts as being at zero, and its relay may move. */
export const ZERO_VOLTS = 0.05;

/** One bias channel, with what is known of its voltage. All volts here are signed, as the board sees them. */
export class Output {
  readonly channel: BiasChannel;
  /** The setpoint; 0 while the output is off. */
  volts = 0;
  measured: number | undefined;
  /** Holds the true voltage. Undefined until the channel has answered once. */
  range: VoltageRange | undefined;
  /** Undefined while the position of the relay is unknown. */
  reversed: boolean | undefined = false;
  /** Whether the contacts have been seen to follow the coil since it last moved. */
  polarityProven = false;
  /** The highest magnitude that has read back about right. */
  provenVolts = 0;

  constructor(channel: BiasChannel) {
    this.channel = channel;
  }

  get control(): string {
    return this.channel.control;
  }

  /** `otherwise` stands in for the range of a channel that has never answered. */
  position(otherwise: VoltageRange): Position {
    const { minVolts, maxVolts } = this.range ?? otherwise;
    const { volts, measured = volts } = this;
    // The first 10 mV of a difference may be an offset, which does not grow with the setpoint.
    const excess = Math.sign(measured - volts) * Math.max(0, Math.abs(measured - volts) - 0.01);
    const ratio = Math.abs(volts) >= 0.4 && this.isPlausible(measured) ? 1 + excess / volts : 1;
    return { volts, minVolts, maxVolts, ratio, scale: this.channel.scale, eitherSign: this.reversed === undefined };
  }

  get isZero(): boolean {
    const { range } = this;
    return this.volts === 0 && range !== undefined && Math.max(-range.minVolts, range.maxVolts) < ZERO_VOLTS;
  }

  /** A write whose reply is lost may or may not have happened, so the range widens first. */
  async write(volts: number): Promise<void> {
    this.cover(volts, this.range?.minVolts ?? volts, this.range?.maxVolts ?? volts);
    this.volts = volts;
    await this.channel.write(this.reversed ? 0 - volts : volts);
  }

  async read(): Promise<ChannelReading | undefined> {
    const { measure, relay } = this.channel;
    if (!measure) return undefined;
    const { volts, fault } = await measure();
    if (relay?.sensed) this.measured = this.reversed === undefined ? Math.abs(volts) : volts;
    else this.measured = this.reversed ? 0 - volts : volts;
    return { volts: this.measured, fault };
  }

  /** Narrows the range once the output has stopped moving. Where setpoint and reading differ, either may be the truth. */
  markSettled(): void {
    const { volts, measured = volts } = this;
    const same = agrees(this.channel, volts, measured) || (volts === 0 && Math.abs(measured) < ZERO_VOLTS);
    this.cover(volts, same ? volts : measured);
  }

  async switchRelay(reversed: boolean): Promise<void> {
    const { relay } = this.channel;
    if (!relay) return;
    if (!this.isZero) throw await this.explainReading();
    this.polarityProven = false;
    try {
      await relay.set(reversed);
      this.reversed = reversed;
    } finally {
      await waitUntil(performance.now() + relay.settleMs);
    }
  }

  /** Near enough to go on, if not to store: a channel has to move before it can be calibrated. */
  isPlausible(measured: number): boolean {
    return Math.abs(measured - this.volts) <= 0.1 + 0.05 * Math.abs(this.volts);
  }

  /** Throws unless the channel is still as it was left. `exactly` applies the tolerance for a stored state. */
  async verify(exactly: boolean): Promise<void> {
    const { relay, measure, toleranceVolts } = this.channel;
    const [reading, changed, coil] = await Promise.all([
      this.read(),
      measure ? undefined : this.changedSetting(),
      relay && !relay.sensed && this.volts !== 0 ? relay.isReversed() : this.reversed,
    ]);
    const fault = reading?.fault ?? changed;
    if (fault) throw fault;
    if (relay && coil !== this.reversed) {
      const problem = `the polarity relay of ${this.control} has moved: the module was reset, or another program set it.`;
      throw new InstrumentError(relay.instrument, problem, { transient: true });
    }
    if (!reading) return;
    const right = exactly ? Math.abs(reading.volts - this.volts) <= toleranceVolts : this.isPlausible(reading.volts);
    if (!right) throw await this.explainReading();
  }

  /** Why the read-back is wrong, as far as the instruments can tell. */
  async explainReading(): Promise<InstrumentError> {
    const problem =
      `${this.describeReading()}. Check its wiring, and its gain and read-back in the bench file; ` +
      `"tunebench run calibrate-bias" measures the gain and offset.`;
    return (await this.changedSetting()) ?? new InstrumentError(this.channel.instrument, problem, { transient: true });
  }

  describeReading(): string {
    const [set, read] = [this.volts, this.measured ?? this.volts].map((volts) => formatQuantity(volts, "V", 4));
    return `${this.control} reads back ${read} but was set to ${set}`;
  }

  private async changedSetting(): Promise<InstrumentError | undefined> {
    const { instrument, scale } = this.channel;
    const { volts, fault } = await this.channel.setting();
    if (fault || Math.abs(volts - (this.reversed ? -this.volts : this.volts)) <= scale.stepVolts / 2) return fault;
    const problem =
      `it no longer holds ${formatBias({ [this.control]: this.volts })}: ` +
      "it was reset, its watchdog ran out, or another program set it.";
    return new InstrumentError(instrument, problem, { transient: true });
  }

  private cover(...levels: number[]): void {
    const all = this.reversed === undefined ? [...levels, ...levels.map((volts) => -volts)] : levels;
    this.range = { minVolts: Math.min(...all), maxVolts: Math.max(...all) };
  }
}
