import type { SimOutput } from "./device.js";

/** An exponential reaches 1 % of its step after this many time constants. */
const TO_ONE_PERCENT = Math.log(100);
/** Sources drive their outputs up; only the fall depends on the load. */
const RISE_MS = 20;
const ARRIVED_VOLTS = 1e-4;

export function timeConstantMs(from: number, to: number, fallMs: number): number {
  return (Math.abs(to) > Math.abs(from) ? Math.min(RISE_MS, fallMs) : fallMs) / TO_ONE_PERCENT;
}

/** The true voltage of one output. In real time it moves exponentially; otherwise at once. */
export class Terminal implements SimOutput {
  private readonly realtime: boolean;
  private readonly changed: () => void;
  private from = 0;
  private since = 0;
  private tauMs = 0;
  private short = false;
  target = 0;

  constructor(realtime: boolean, changed: () => void) {
    this.realtime = realtime;
    this.changed = changed;
  }

  drive(volts: number, fallMs: number): void {
    if (volts === this.target && fallMs > 0) return;
    const now = performance.now();
    [this.from, this.since] = [this.volts(now), now];
    this.tauMs = this.realtime ? timeConstantMs(this.from, volts, fallMs) : 0;
    this.target = volts;
    this.changed();
  }

  volts(now = performance.now()): number {
    if (this.short) return 0;
    const left = this.tauMs === 0 ? 0 : (this.from - this.target) * Math.exp((this.since - now) / this.tauMs);
    return Math.abs(left) < ARRIVED_VOLTS ? this.target : this.target + left;
  }

  isMoving(now: number): boolean {
    return !this.short && this.volts(now) !== this.target;
  }

  shorted(): boolean {
    return this.short;
  }

  setShort(short: boolean): void {
    this.short = short;
    this.changed();
  }
}
