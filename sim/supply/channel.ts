import type { SimOutput, SimSupplyOptions } from "../device.js";

interface ChannelRating {
  /** 0 by default. */
  readonly minVolts?: number;
  readonly maxVolts: number;
  readonly stepVolts: number;
  readonly minAmperes: number;
  readonly maxAmperes: number;
  readonly maxOverVolts?: number;
  /** Where the terminals sit while the output is off; 0 by default. */
  readonly offVolts?: number;
}

interface ChannelState {
  readonly volts: number;
  readonly amperes: number;
  readonly overVolts: number;
  /** Whether over-voltage protection is enabled. */
  readonly guarded: boolean;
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
    private readonly output: () => SimOutput,
    private readonly fallMs: number,
  ) {
    this.state = this.#preset();
  }

  get live(): boolean {
    return this.state.on && this.state.master && !this.state.tripped;
  }

  get limited(): boolean {
    return this.live && this.output().shorted();
  }

  /** A short takes the terminals to nearly nothing. */
  get measuredVolts(): number {
    return this.limited ? 0 : this.output().volts();
  }

  get measuredAmperes(): number {
    return this.limited ? this.state.amperes : 0;
  }

  set(change: Partial<ChannelState>): void {
    const { stepVolts, offVolts = 0 } = this.rating;
    const next = { ...this.state, ...change };
    const volts = Number((Math.round(next.volts / stepVolts) * stepVolts).toFixed(6)) + 0;
    const trips = next.on && next.master && next.guarded && Math.abs(volts) > next.overVolts;
    this.state = { ...next, volts, tripped: next.tripped || trips };
    const target = this.live ? volts : offVolts;
    if (target !== this.#driven) this.output().drive(target, this.fallMs);
    this.#driven = target;
  }

  reset(change: Partial<ChannelState> = {}): void {
    this.set({ ...this.#preset(), ...change });
  }

  #preset(): ChannelState {
    const { maxAmperes: amperes, maxOverVolts: overVolts = Infinity } = this.rating;
    return { volts: 0, amperes, overVolts, guarded: true, tripped: false, on: false, master: true };
  }
}

export function simChannels(
  options: SimSupplyOptions,
  fallMs: number,
  ratings: readonly ChannelRating[],
): SimChannel[] {
  return ratings.map((rating, index) => {
    let output: SimOutput | undefined;
    return new SimChannel(rating, () => (output ??= options.output(index + 1)), fallMs);
  });
}

/** Off, but as the last user left it: nearly full voltage, full current, and a protection level that would trip. */
export function leaveAwkward(channel: SimChannel): void {
  const { minVolts = 0, maxVolts, maxOverVolts } = channel.rating;
  channel.set({ volts: 0.9 * (maxVolts || minVolts), overVolts: maxOverVolts === undefined ? Infinity : 3.3 });
}
