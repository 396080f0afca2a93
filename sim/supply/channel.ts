import { seededRandom } from "../../src/base/random.js";
import { type Accuracy, ChannelErrors, NO_FLAWS } from "../flaws.js";
import type { SimConditions } from "../harness.js";
import type { SimOutput } from "../terminal.js";

export interface SimSupplyOptions extends Partial<SimConditions> {
  /** Called once for the terminals of each channel, counted from 1. */
  readonly output: (channel: number) => SimOutput;
  /** Takes the other reading of every unconfirmed fact. */
  readonly alternate?: boolean;
}

const COMPLIANCE_VOLTS = 7;
const SWITCH_PRESET = { guarded: true, fused: false, sourcesCurrent: false, tripped: false, on: false, master: true };
const MODE_PRESET = { sensesRemotely: false, programmed: false, disconnected: false, misreads: false };
/** What a left-over list or timer plays, as a share of full scale, and what a left-over offset adds to a reading. */
const [PROGRAMMED_SHARE, MISREAD_VOLTS] = [0.9, 1.5];

/** The least voltage and current are 0 by default. */
export interface ChannelRating {
  readonly minVolts?: number;
  readonly maxVolts: number;
  readonly stepVolts: number;
  readonly minAmperes?: number;
  readonly maxAmperes: number;
  readonly maxOverVolts?: number;
  readonly accuracy: Accuracy;
  /** Where the terminals sit while the output is off; 0 by default. */
  readonly offVolts?: number;
  /** How far above its setting the output rises when it senses through leads that are not there; 1 V by default. */
  readonly openSenseVolts?: number;
}

export interface ChannelState {
  readonly volts: number;
  readonly amperes: number;
  readonly overVolts: number;
  /** Whether over-voltage protection is enabled. */
  readonly guarded: boolean;
  /** Whether over-current protection is armed: it switches the output off as soon as the current limit acts. */
  readonly fused: boolean;
  /** Whether a source-measure unit is sourcing current, which takes an open output to its compliance voltage. */
  readonly sourcesCurrent: boolean;
  /** Whether it regulates by its sense terminals, to which nothing is connected. */
  readonly sensesRemotely: boolean;
  /** Whether a list, sweep, timer or analogue input overrules the setting. */
  readonly programmed: boolean;
  /** Whether the voltage misses the board: it is held back by a delay, or goes to the other terminals. */
  readonly disconnected: boolean;
  /** Whether an offset, a formula or another unit is applied to its readings. */
  readonly misreads: boolean;
  readonly tripped: boolean;
  /** Its own switch, and the one that it shares with the other channels. */
  readonly on: boolean;
  readonly master: boolean;
}

/** The regulator behind one pair of terminals, whatever protocol sets it. */
export class SimChannel {
  state: ChannelState;
  #driven = 0;

  constructor(
    readonly rating: ChannelRating,
    private readonly output: SimOutput,
    private readonly fallMs: number,
    private readonly errors: ChannelErrors,
  ) {
    this.state = this.#preset();
  }

  get live(): boolean {
    return this.state.on && this.state.master && !this.state.tripped;
  }

  get limited(): boolean {
    return this.live && (this.starved || this.output.shorted() || (this.output.charging?.() ?? false));
  }

  /** True where the current limit is set so low that its error leaves no current at all. */
  private get starved(): boolean {
    return this.state.volts !== 0 && this.state.amperes <= this.errors.missingAmperes;
  }

  /** A short takes the terminals to nearly nothing. */
  get measuredVolts(): number {
    const { sensesRemotely, disconnected, misreads, volts } = this.state;
    const seen = this.live && disconnected ? volts : this.output.volts();
    const blind = this.live && (sensesRemotely || this.output.shorted());
    return this.errors.reading(blind ? 0 : seen) + (misreads ? MISREAD_VOLTS : 0);
  }

  get measuredAmperes(): number {
    return this.limited ? this.state.amperes : 0;
  }

  set(change: Partial<ChannelState>): void {
    const { stepVolts, maxVolts, offVolts = 0, openSenseVolts = 1 } = this.rating;
    const next = { ...this.state, ...change };
    const volts = Number((Math.round(next.volts / stepVolts) * stepVolts).toFixed(6)) + 0;
    const trips = next.on && next.master && next.guarded && Math.abs(volts) > next.overVolts;
    this.state = { ...next, volts, tripped: next.tripped || trips };
    const level = next.programmed ? PROGRAMMED_SHARE * maxVolts : volts;
    const runaway = next.sensesRemotely ? Math.sign(level) * openSenseVolts : 0;
    const wanted = next.sourcesCurrent ? COMPLIANCE_VOLTS : level + runaway;
    const target = this.live && !next.disconnected ? this.errors.output(this.starved ? 0 : wanted) : offVolts;
    const { bypass } = this.errors.flaws;
    const voltsPerMs = bypass > 0 ? (next.amperes - this.errors.missingAmperes) / bypass / 1000 : undefined;
    if (target !== this.#driven) this.output.drive(target, this.fallMs, voltsPerMs);
    this.#driven = target;
    if (next.fused && this.limited) this.set({ on: false });
  }

  reset(change: Partial<ChannelState> = {}): void {
    this.set({ ...this.#preset(), ...change });
  }

  #preset(): ChannelState {
    const { maxAmperes: amperes, maxOverVolts: overVolts = Infinity } = this.rating;
    return { ...SWITCH_PRESET, ...MODE_PRESET, volts: 0, amperes, overVolts };
  }
}

export function simChannels(options: SimSupplyOptions, fallMs: number, ratings: ChannelRating[]): SimChannel[] {
  const { flaws = NO_FLAWS, random = seededRandom(1) } = options;
  return ratings.map((rating, index) => {
    const errors = new ChannelErrors(flaws, rating.accuracy, random);
    return new SimChannel(rating, options.output(index + 1), fallMs, errors);
  });
}

/** Off, but as the last user left it: nearly full voltage, full current, and a protection level that would trip. */
export function leaveAwkward(channel: SimChannel): void {
  const { minVolts = 0, maxVolts, maxOverVolts } = channel.rating;
  channel.set({ volts: 0.9 * (maxVolts || minVolts), overVolts: maxOverVolts === undefined ? Infinity : 3.3 });
}
