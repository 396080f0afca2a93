import { ARRIVED_VOLTS } from "./terminal.js";

/** After this many time constants the filter has forgotten its past. */
const MEMORY = 20;
const LONGEST_STEP_MS = 0.5;

/** An RC low-pass filter. It must be read just before its input changes course, as it looks back along that course. */
export class RcFilter {
  private output = 0;
  private at = performance.now();

  constructor(
    private readonly tauMs: number,
    private readonly input: (time: number) => number,
  ) {}

  volts(now: number): number {
    const { tauMs, input } = this;
    if (tauMs === 0) return input(now);
    const start = Math.max(this.at, now - MEMORY * tauMs);
    let before = input(start);
    if (start > this.at) this.output = before;
    const steps = before === input(now) ? 1 : Math.ceil((now - start) / Math.min(LONGEST_STEP_MS, tauMs / 4));
    const stepMs = (now - start) / steps;
    for (let step = 1; step <= steps && stepMs > 0; step++) {
      // Exact for an input that is a straight line during the step: the output trails it by slope × τ.
      const after = input(start + step * stepMs);
      const trail = ((after - before) / stepMs) * tauMs;
      this.output = after - trail + (this.output - before + trail) * Math.exp(-stepMs / tauMs);
      before = after;
    }
    this.at = Math.max(this.at, now);
    return Math.abs(this.output - before) < ARRIVED_VOLTS ? before : this.output;
  }
}
