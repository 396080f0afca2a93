/** An exponential reaches 1 % of its step after this many time constants. */
const TO_ONE_PERCENT = Math.log(100);
/** Sources drive their outputs up; only the fall depends on the load. */
const RISE_MS = 20;
export const ARRIVED_VOLTS = 1e-4;

/** The terminals of one supply channel or DAC output. */
export type SimOutput = Pick<Terminal, "drive" | "volts" | "shorted"> & Partial<Pick<Terminal, "charging">>;

export function timeConstantMs(from: number, to: number, fallMs: number): number {
  return (Math.abs(to) > Math.abs(from) ? Math.min(RISE_MS, fallMs) : fallMs) / TO_ONE_PERCENT;
}

/** The true voltage of one output. In real time it moves exponentially; otherwise at once. */
export class Terminal {
  private from = 0;
  private since = 0;
  private tauMs = 0;
  private voltsPerMs = Infinity;
  private short = false;
  target = 0;

  /** `changing` is called just before each change of course, and `changed` just after it. */
  constructor(
    private readonly realtime: boolean,
    private readonly changed: () => void,
    private readonly changing: () => void = () => {},
  ) {}

  /** Heads for `volts`. `fallMs` is the unloaded time to 1 %, and a current limit caps the rise at `voltsPerMs`. */
  drive(volts: number, fallMs: number, voltsPerMs = Infinity): void {
    if (volts === this.target && fallMs > 0) return;
    this.changing();
    const now = performance.now();
    [this.from, this.since] = [this.volts(now), now];
    this.tauMs = this.realtime ? timeConstantMs(this.from, volts, fallMs) : 0;
    this.voltsPerMs = Math.abs(volts) > Math.abs(this.from) ? voltsPerMs : Infinity;
    this.target = volts;
    this.changed();
  }

  volts(now = performance.now()): number {
    if (this.short) return 0;
    const left = Math.max(...this.voltsLeft(now));
    return left < ARRIVED_VOLTS ? this.target : this.target + Math.sign(this.from - this.target) * left;
  }

  /** True while the current limit is what holds back a rise. */
  charging(): boolean {
    const [free, limited] = this.voltsLeft(performance.now());
    return limited > free;
  }

  isMoving(now: number): boolean {
    return !this.short && this.volts(now) !== this.target;
  }

  /** True while the load would draw more than any current limit. */
  shorted(): boolean {
    return this.short;
  }

  setShort(short: boolean): void {
    this.changing();
    this.short = short;
    this.changed();
  }

  /** What is left of the step, by the regulator's own speed and by the current limit. */
  private voltsLeft(now: number): [free: number, limited: number] {
    if (this.tauMs === 0) return [0, 0];
    const [step, elapsedMs] = [Math.abs(this.from - this.target), Math.max(0, now - this.since)];
    const limited = this.voltsPerMs === Infinity ? 0 : step - this.voltsPerMs * elapsedMs;
    return [step * Math.exp(-elapsedMs / this.tauMs), limited];
  }
}
