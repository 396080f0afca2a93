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

  constructor(private readonly instrument: string) {}

  /** Gives whether it passed. `work` may say what it saw. */
  async attempt(step: string, work: () => Promise<unknown>): Promise<boolean> {
    try {
      const seen = await work();
      this.results.push({ step, details: typeof seen === "string" ? seen : "", problem: null });
      return true;
    } catch (error) {
      this.results.push({ step, details: "", problem: problemOf(error) });
      return false;
    }
  }

  /** Fails the step under way unless `holds`. */
  demand(holds: boolean, otherwise: string): void {
    if (!holds) throw lastingFault(this.instrument, "misbehaves", otherwise);
  }
}
