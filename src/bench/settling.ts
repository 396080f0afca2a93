import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import type { BiasChannel, ChannelReading } from "./channel.js";

/** What may be left of a step when the sweep starts. Near 0 V, 5 mV already moves a trace by about −53 dB. */
export const SETTLED_VOLTS = 0.001;
/** Sources drive their outputs up, so a rise to within 1 % takes no longer than this. */
const RISE_MS = 20;
/** A reading that has stopped moving this close to its goal is accepted almost at once. */
const CLOSE_VOLTS = 0.02;
const PROGRESS_VOLTS = 0.001;
/** How long a reading may stand still inside the tolerance, and outside it. A slow meter updates once a second. */
const [PATIENCE_MS, LONG_PATIENCE_MS] = [250, 1200];
/** The longest pause between readings. It is short because a reading also shows a current limit. */
const LONGEST_PAUSE_MS = 10;
const LONGEST_WAIT_MS = 60_000;
/** A `settle` that covers a step of 10 V to within a millivolt is this many time constants of its filter. */
const FILTER_TIME_CONSTANTS = 9;

/** An output on its way to a new setpoint. */
export interface Settling {
  readonly channel: Pick<BiasChannel, "settleMs" | "fallMs" | "scale" | "toleranceVolts" | "blindVolts" | "measure">;
  /** The reading that is expected once it has arrived. */
  readonly volts: number;
  /** The setpoint, where that differs from the expected reading. */
  readonly setVolts?: number;
  /** The step, if it is known: its size, whether it leads away from 0 V, and the time just before it was written. */
  readonly step?: { readonly volts: number; readonly rising: boolean; readonly at: number };
  /** True where `settleMs` is not waited for: it has passed already, or a later step will wait for it. */
  readonly sourceOnly?: boolean;
  /** The scatter of the meter's readings. */
  readonly noiseVolts?: number;
  /** Resolves to undefined where there is no reading, so that only the clock can tell. */
  read(): Promise<ChannelReading | undefined>;
}

/** Where the bias control spends its time. A dry run adds the time up instead. */
export interface Waits {
  /** Added to the end of every step. */
  addedMs: number;
  settle(outputs: readonly Settling[]): Promise<void>;
  pause(ms: number): Promise<void>;
}

export function realWaits(): Waits {
  const waits: Waits = {
    addedMs: 0,
    settle: (outputs) => settle(outputs, waits.addedMs),
    pause: (ms) => waitUntil(performance.now() + ms),
  };
  return waits;
}

/** True where two voltages are as near as a good source and meter can agree: 5 mV, or up to 10 mV on a coarse one. */
export function agrees({ scale }: Pick<BiasChannel, "scale">, volts: number, measured: number): boolean {
  const allowed = Math.max(0.005, 4e-4 * Math.abs(volts), scale.stepVolts);
  return Math.abs(measured - volts) <= Math.min(allowed, 0.01) + 1e-6;
}

/** The time constant of a source, from its time to fall to 1 % of a step. */
export function timeConstantMs(fallMs: number, rising: boolean): number {
  return (rising ? Math.min(RISE_MS, fallMs) : fallMs) / Math.log(100);
}

/**
 * Waits until every output has arrived or has stopped getting closer, however slowly it moves, and until each
 * channel's `settleMs` has passed, and then for `addedMs`. The readings are asked for together, so that one message can serve several.
 */
export async function settle(outputs: readonly Settling[], addedMs = 0): Promise<void> {
  const start = performance.now();
  const all = outputs.map((output) => new Watch(output, start));
  const readyAt = (): number => Math.max(start, ...all.map((watch) => watch.readyAt));
  for (let waiting = all; waiting.length > 0; ) {
    const asked = performance.now();
    const readings = await Promise.all(waiting.map(({ output }) => output.read()));
    waiting = waiting.filter((watch, index) => watch.goesOn(readings[index], asked));
    // The pause is 1 % of the wait so far. It is longer while every output is still far off at its present pace, and
    // while much of a `settle` is left, which has to pass in any case.
    const waitedMs = performance.now() - start;
    const soonestMs = Math.min(...waiting.map((watch) => watch.msToComeClose()));
    const spareMs = (readyAt() - start - waitedMs) / 20;
    const pauseMs = Math.max(
      waitedMs / 100,
      Math.min(Math.max(Math.min(soonestMs / 2, waitedMs), spareMs), LONGEST_PAUSE_MS),
    );
    if (waiting.length > 0 && pauseMs >= 1) await sleep(pauseMs);
  }
  await waitUntil(readyAt());
  if (addedMs > 0 && !outputs.every(({ sourceOnly }) => sourceOnly)) await waitUntil(performance.now() + addedMs);
}

/** Follows the readings of one output, and works out when the voltage at the board will have settled. */
class Watch {
  readyAt: number;
  /** Each reading that came closer than all before it. */
  private readonly progress: { readonly at: number; readonly distance: number }[] = [];
  private longestGapMs = 0;
  private wasLimited = false;
  private readonly settleMs: number;

  constructor(
    readonly output: Settling,
    private readonly start: number,
  ) {
    this.settleMs = output.sourceOnly ? 0 : output.channel.settleMs;
    this.readyAt = start + this.settleMs;
  }

  /** Takes a reading that was asked for at `asked`, and says whether another is needed. */
  goesOn(reading: ChannelReading | undefined, asked: number): boolean {
    const { channel, volts, step } = this.output;
    if (!reading) {
      // Two fall times leave 0.01 % of a step.
      if (channel.measure && step) this.delayTo(this.start + 2 * channel.fallMs);
      return false;
    }
    const distance = Math.abs(reading.volts - volts);
    if (agrees(channel, volts, reading.volts) && !reading.fault) {
      this.allowForFilter(0, this.arrival(distance, asked));
      // A capacitor charges at full speed to the very end, so the filter may still have most of its work before it.
      if (this.wasLimited) this.delayTo(asked + this.settleMs);
      return false;
    }
    this.wasLimited ||= reading.limited ?? false;
    const last = this.progress.at(-1);
    if (!last || distance < last.distance - PROGRESS_VOLTS) {
      this.longestGapMs = Math.max(this.longestGapMs, asked - (last?.at ?? asked));
      this.progress.push({ at: asked, distance });
    }
    const stillMs = asked - this.progress[this.progress.length - 1].at;
    if (stillMs <= this.patienceMs(reading, distance) && asked - this.start < LONGEST_WAIT_MS) return true;
    this.allowForFilter(distance, this.start);
    return false;
  }

  /** At the pace of the last two readings that made progress; 0 if there is no such pace. */
  msToComeClose(): number {
    const [before, last] = this.progress.slice(-2);
    if (!last) return 0;
    return (Math.max(0, last.distance - CLOSE_VOLTS) * (last.at - before.at)) / (before.distance - last.distance);
  }

  /** How long a reading may stand still before it counts as final. */
  private patienceMs({ volts, fault, limited }: ChannelReading, distance: number): number {
    const { channel, step, setVolts = this.output.volts } = this.output;
    // A slow meter or a charging capacitor keeps the reading between the step's ends. A short or a reset need not.
    const onItsWay = distance <= (step?.volts ?? Infinity) + channel.toleranceVolts;
    let leastMs = PATIENCE_MS;
    if (fault) leastMs = limited && onItsWay ? LONG_PATIENCE_MS : 0;
    else if (distance <= CLOSE_VOLTS) leastMs = 0;
    else if (Math.min(distance, Math.abs(volts - setVolts)) > channel.toleranceVolts && onItsWay)
      leastMs = LONG_PATIENCE_MS;
    return Math.max(leastMs, channel.fallMs / 4, 2 * this.longestGapMs);
  }

  /**
   * When the source is within a millivolt. No meter can be trusted with the last millivolts, so their time is
   * extrapolated from the readings so far, taken as an exponential.
   */
  private arrival(distance: number, asked: number): number {
    const { channel, step, noiseVolts = 0 } = this.output;
    const { blindVolts = 0, fallMs } = channel;
    const left = Math.min(Math.max(distance, blindVolts, noiseVolts), step?.volts ?? Infinity);
    if (left <= SETTLED_VOLTS) return asked;
    const at = blindVolts > 0 ? performance.now() : asked;
    const since = (from: { at: number; distance: number }): number => (at - from.at) / Math.log(from.distance / left);
    const earlier = this.progress.findLast((point) => point.distance >= 3 * left);
    let tauMs = earlier ? since(earlier) : 0;
    if (!earlier && step && blindVolts > 0) {
      // The meter has shown little or nothing of the step, so the data sheet has to tell.
      const usualMs = timeConstantMs(fallMs, step.rising && this.progress.length === 0);
      tauMs = Math.min(usualMs, since({ at: step.at, distance: step.volts }));
    }
    return at + tauMs * Math.log(left / SETTLED_VOLTS);
  }

  /** A filter cannot pass on what the source has not yet given it, so a slow source extends its time. */
  private allowForFilter(finalDistance: number, sourceReadyAt: number): void {
    const tauMs = this.settleMs / FILTER_TIME_CONSTANTS;
    this.delayTo(sourceReadyAt + (this.progress.length > 0 ? tauMs : 0));
    for (const { at, distance } of this.progress) {
      const left = distance - finalDistance;
      if (left > CLOSE_VOLTS) this.delayTo(at + Math.min(this.settleMs, tauMs * Math.log(left / SETTLED_VOLTS)));
    }
  }

  private delayTo(time: number): void {
    this.readyAt = Math.max(this.readyAt, time);
  }
}

/** Timers are a millisecond or so off either way, which would add up over a run, so the last 2 ms are polled. */
async function waitUntil(time: number): Promise<void> {
  for (let left = time - performance.now(); left > 0; left = time - performance.now()) {
    await (left > 2 ? sleep(left - 1) : nextTurn());
  }
}
