import type { Finding } from "../../src/findings/finding.js";
import { lastingFault, problemOf } from "../faults.js";

/** One thing that was tried on an instrument. */
export interface StepResult {
  readonly step: string;
  /** What was seen, in words. */
  readonly details: string;
  /** Null where it passed. */
  readonly problem: Finding | null;
}

/** Tries things on one instrument and keeps the results. */
export class Steps {
  readonly results: StepResult[] = [];

  constructor(
    private readonly instrument: string,
    /** Ends the attempts, but not the tidying up. */
    readonly stopped?: AbortSignal,
  ) {}

  /** Gives whether it passed. `work` may say what it saw. A step that is cut short by a stop has no result. */
  async attempt(step: string, work: () => Promise<unknown>): Promise<boolean> {
    return !this.stopped?.aborted && this.record(step, work, this.stopped);
  }

  /** A step that puts something back, and so is made even after a stop. */
  tidy(step: string, work: () => Promise<unknown>): Promise<boolean> {
    return this.record(step, work);
  }

  private async record(step: string, work: () => Promise<unknown>, excused?: AbortSignal): Promise<boolean> {
    try {
      const seen = await work();
      this.results.push({ step, details: typeof seen === "string" ? seen : "", problem: null });
      return true;
    } catch (error) {
      if (!excused?.aborted) this.results.push({ step, details: "", problem: problemOf(error) });
      return false;
    }
  }

  /** Fails the step under way unless `holds`. */
  demand(holds: boolean, otherwise: string): void {
    if (!holds) throw lastingFault(this.instrument, "misbehaves", otherwise);
  }
}
