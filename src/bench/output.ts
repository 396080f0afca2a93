import type { Bias } from "../base/bias.js";
import { formatBias } from "../board/board.js";
import type { VoltageRange } from "../board/limits.js";
import type { ReadBack } from "../findings/codes/bias.js";
import { InstrumentError } from "../findings/errors.js";
import { type Finding, finding } from "../findings/finding.js";
import type { Level } from "./bench.js";
import type { BiasChannel, ChannelReading } from "./channel.js";
import { beyond, ReadingErrors } from "./reading-errors.js";
import { agrees, type Settling, type Waits } from "./settling.js";
import type { Position } from "./staircase.js";

/** Below this, or within its tolerance, a channel that is set to 0 V counts as being at zero. */
export const ZERO_VOLTS = 0.05;
/** The level at which a channel's first rise is first read back. */
export const FIRST_VOLTS = 0.5;
/** Safe paths ignore this much of each channel's error, so that ordinary instruments reach the ends of a range. */
const IGNORED_VOLTS = 0.012;
/** A reading outside the tolerance may be noise, so the mean of this many decides. */
const READINGS_IN_DOUBT = 5;

/** One bias channel, with what is known of its voltage. All volts here are signed, as the board sees them. */
export class Output {
  /** The setpoint; 0 while the output is off. */
  volts = 0;
  /** False while a source that cannot be asked for its setpoint has not been written to. */
  known = true;
  /** True from the end of one step until the next is written. */
  settled = false;
  measured: number | undefined;
  /** Holds the true voltage. Undefined until the channel has answered once. */
  range: VoltageRange | undefined;
  /** Undefined while the position of the relay is unknown. */
  reversed: boolean | undefined = false;
  /** Whether the contacts have been seen to follow the coil since it last moved. */
  polarityProven = false;
  /** The highest magnitude that has read back about right. */
  provenVolts = 0;
  /** The end of its range that it last left, if it has moved only away from that end since. */
  cameFrom: "below" | "above" | undefined;
  private step: Settling["step"];
  private readonly signsSeen = new Set([0]);
  private readonly errors = new ReadingErrors();

  constructor(
    readonly channel: BiasChannel,
    private readonly listener: (level: Level) => void = () => {},
  ) {}

  get control(): string {
    return this.channel.control;
  }

  /** `otherwise` stands in for the range of a channel that has never answered. `wary` allows for errors not yet seen. */
  position(otherwise: VoltageRange, wary = false): Position {
    const { minVolts, maxVolts } = this.range ?? otherwise;
    const { volts, known, reversed, channel } = this;
    return {
      volts,
      minVolts,
      maxVolts,
      scale: channel.scale,
      stray: wary && channel.measure ? this.worstStray : this.stray,
      eitherSign: reversed === undefined,
      unknown: !known,
    };
  }

  /** The reading less the setpoint that is expected at `volts`. */
  errorAt(volts: number): number {
    const sign = this.meterSign(volts);
    return sign * this.errors.at(sign * volts);
  }

  /** How far the true voltage may be from a setpoint, if the meter is right. It is never taken to pass through 0 V. */
  readonly stray = (volts: number): number => {
    // An offset may not show at 0 V itself, so a small setpoint also allows for the error at the first level read back.
    const small = Math.abs(volts) < FIRST_VOLTS ? this.errorAt(Math.sign(volts) * FIRST_VOLTS) : 0;
    const here = this.errorAt(volts);
    const error = beyond(Math.abs(small) > Math.abs(here) ? small : here, IGNORED_VOLTS);
    return (volts + error) * volts > 0 ? error : 0 - volts;
  };

  /** Until a voltage of the same sign has been read back, the error may be as large as the tolerance. */
  private readonly worstStray = (volts: number): number =>
    this.signsSeen.has(Math.sign(volts)) ? this.stray(volts) : Math.sign(volts) * this.channel.toleranceVolts;

  get isZero(): boolean {
    const { range } = this;
    return this.volts === 0 && range !== undefined && Math.max(-range.minVolts, range.maxVolts) < ZERO_VOLTS;
  }

  /** A write whose reply is lost may or may not have happened, so the range widens first. */
  async write(volts: number): Promise<void> {
    this.cover(volts, this.range?.minVolts ?? volts, this.range?.maxVolts ?? volts);
    if (this.cameFrom === "below" ? volts < this.volts : volts > this.volts) this.cameFrom = undefined;
    const rising = Math.abs(volts) > Math.abs(this.volts);
    this.step = { volts: Math.abs(volts - this.volts), rising, at: performance.now() };
    [this.volts, this.settled] = [volts, false];
    this.tell();
    await this.channel.write(this.reversed ? 0 - volts : volts);
    this.known = true;
  }

  async read(): Promise<ChannelReading | undefined> {
    const { measure, relay } = this.channel;
    if (!measure) return undefined;
    const reading = await measure();
    const { volts } = reading;
    if (relay?.sensed) this.measured = this.reversed === undefined ? Math.abs(volts) : volts;
    else this.measured = this.reversed ? 0 - volts : volts;
    this.tell(this.measured);
    return { ...reading, volts: this.measured };
  }

  /** Tells the listener that a fault has left the output in doubt. Its next answer ends that. */
  doubt(): void {
    this.listener({ control: this.control, setVolts: null, range: null });
  }

  /** What to wait for after the last write. */
  settling(read: Settling["read"]): Settling {
    const { channel, volts, step, errors } = this;
    return { channel, volts: volts + this.errorAt(volts), setVolts: volts, step, noiseVolts: errors.noiseVolts, read };
  }

  /**
   * Narrows the range once the output has stopped moving. Where setpoint and reading differ, either may be the truth.
   * Only a `sound` reading, from an output that is on and has no fault, adds to what is known of the channel's errors.
   */
  markSettled(sound: boolean): void {
    const { volts, measured, channel } = this;
    [this.settled, this.step] = [true, undefined];
    let level = measured ?? volts;
    if (sound && measured !== undefined && this.isPlausible(measured)) {
      this.signsSeen.add(Math.sign(volts));
      // A reading that agrees ended the wait at once, so it may still have been moving.
      if (!agrees(channel, volts + this.errorAt(volts), measured)) this.learn(measured);
      level = volts + (volts === 0 ? this.errorAt(0) : this.stray(volts));
    }
    const atZero = volts === 0 && Math.abs(level) <= Math.max(ZERO_VOLTS, channel.toleranceVolts);
    if (this.known) this.cover(volts, atZero ? 0 : level);
    this.tell();
  }

  /** As `markSettled`, where only the source has arrived: behind the filter, the voltage may be anywhere on its way. */
  markPassing(sound: boolean): void {
    const way = this.range;
    this.markSettled(sound);
    this.settled = false;
    if (way && this.range) this.cover(way.minVolts, way.maxVolts, this.range.minVolts, this.range.maxVolts);
    this.tell();
  }

  async switchRelay(reversed: boolean, waits: Waits): Promise<void> {
    const { relay } = this.channel;
    if (!relay) return;
    if (!this.isZero) throw await this.explainReading();
    this.polarityProven = false;
    try {
      await relay.set(reversed);
      this.reversed = reversed;
    } finally {
      await waits.pause(relay.settleMs);
    }
  }

  /** Near enough to go on, if not to store: a channel whose gain is 10 % off has to move before it can be calibrated. */
  isPlausible(measured: number): boolean {
    return Math.abs(measured - this.volts) <= 0.05 + this.channel.toleranceVolts + 0.15 * Math.abs(this.volts);
  }

  /** Throws unless the channel is still as it was left. `exactly` applies the tolerance for a stored state. */
  async verify(exactly: boolean): Promise<void> {
    const { relay, measure } = this.channel;
    const [reading, changed, coil] = await Promise.all([
      this.read(),
      measure ? undefined : this.changedSetting(),
      relay && !relay.sensed && this.volts !== 0 ? relay.isReversed() : this.reversed,
    ]);
    const fault = reading?.fault ?? changed;
    if (fault) throw fault;
    if (relay && coil !== this.reversed) {
      const problem = `the polarity relay of ${this.control} has moved: the module was reset, or another program set it.`;
      throw new InstrumentError(relay.instrument, problem, { code: "bias-reset", transient: true });
    }
    if (!reading) return;
    let { volts } = reading;
    if (!this.isPlausible(volts)) throw await this.explainLoss(volts);
    if (exactly && !this.isWithinTolerance(volts)) {
      volts = await this.meanReading();
      if (!this.isWithinTolerance(volts)) throw await this.explainReading();
    }
    this.learn(volts);
  }

  isWithinTolerance(measured: number): boolean {
    return Math.abs(measured - this.volts) <= this.channel.toleranceVolts + 1e-9;
  }

  /** The mean of the last reading and a few more. */
  async meanReading(): Promise<number> {
    let sum = this.measured ?? 0;
    for (let count = 1; count < READINGS_IN_DOUBT; count++) sum += (await this.read())?.volts ?? 0;
    this.measured = sum / READINGS_IN_DOUBT;
    return this.measured;
  }

  /**
   * Why the read-back is wrong, as far as the instruments can tell. Unless the source has lost its setpoint, that is
   * final: the true voltage may be anything, and another attempt would put it on the board again.
   */
  async explainReading(): Promise<InstrumentError> {
    const found = this.wrongReading();
    return (await this.changedSetting()) ?? new InstrumentError(this.channel.instrument, found);
  }

  /** As `explainReading`, for an output that had arrived. One stray reading may pass, and so may a bias board's reset. */
  private async explainLoss(volts: number): Promise<InstrumentError> {
    const { instrument, resetsUnnoticed } = this.channel;
    const found = this.wrongReading();
    const changed = await this.changedSetting();
    if (changed) return changed;
    const mayBeReset = resetsUnnoticed && Math.abs(volts) < ZERO_VOLTS;
    const transient = mayBeReset || this.isPlausible((await this.read())?.volts ?? volts);
    return new InstrumentError(instrument, found, { transient });
  }

  get readBack(): ReadBack {
    return { control: this.control, setVolts: this.volts, readVolts: this.measured ?? this.volts };
  }

  /** `goal` is the state that the error keeps out of reach. */
  wrongReading(goal?: Bias): Finding {
    const { toleranceVolts, maySenseRemotely } = this.channel;
    const plausible = this.isPlausible(this.readBack.readVolts);
    const reading = { ...this.readBack, toleranceVolts, plausible, ...(maySenseRemotely && { maySenseRemotely }) };
    return finding("read-back-wrong", { ...reading, ...(goal && { goal: formatBias(goal) }) });
  }

  private tell(readVolts?: number): void {
    const { control, volts, range = null } = this;
    this.listener({ control, setVolts: range && volts, range, readVolts });
  }

  private learn(measured: number): void {
    const sign = this.meterSign(this.volts);
    this.errors.learn(sign * this.volts + 0, sign * measured);
  }

  /** A meter ahead of the relay sees only magnitudes, so its errors are mirrored for negative voltages. */
  private meterSign(volts: number): number {
    const { relay } = this.channel;
    return relay && !relay.sensed && (volts === 0 ? this.reversed : volts < 0) ? -1 : 1;
  }

  private async changedSetting(): Promise<InstrumentError | undefined> {
    const { instrument, scale } = this.channel;
    const { volts = Number.NaN, fault } = await this.channel.setting();
    if (fault || Math.abs(volts - (this.reversed ? -this.volts : this.volts)) <= scale.stepVolts / 2) return fault;
    return lostSetting(instrument, formatBias({ [this.control]: this.volts }));
  }

  private cover(...levels: number[]): void {
    const all = this.reversed === undefined ? [...levels, ...levels.map((volts) => -volts)] : levels;
    this.range = { minVolts: Math.min(...all), maxVolts: Math.max(...all) };
  }
}

export function lostSetting(instrument: string, setting: string): InstrumentError {
  const problem = `it no longer holds ${setting}: it was reset, its watchdog ran out, or another program set it.`;
  return new InstrumentError(instrument, problem, { code: "bias-reset", transient: true });
}
