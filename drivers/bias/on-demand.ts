import pLimit from "p-limit";
import { findingOf, type InstrumentError, isTransient } from "../../src/findings/errors.js";
import { isA } from "../../src/findings/finding.js";

/**
 * An instrument that is connected when first needed and serves one task at a time. After a fault of its link, every task
 * fails at once with that fault until `retry`: a dead instrument then costs one timeout, not one per channel.
 */
export class OnDemand<T> {
  private readonly inTurn = pLimit(1);
  private failure: InstrumentError | undefined;
  private stale = false;
  opened: T | undefined;

  constructor(
    private readonly open: () => Promise<T>,
    private readonly reopen: (opened: T) => Promise<void> = async () => {},
  ) {}

  use<Result>(task: (opened: T) => Promise<Result>): Promise<Result> {
    return this.inTurn(async () => {
      if (this.failure) throw this.failure;
      try {
        if (this.opened !== undefined && this.stale) await this.reopen(this.opened);
        this.stale = false;
        this.opened ??= await this.open();
        return await task(this.opened);
      } catch (error) {
        const found = findingOf(error);
        // A supply whose replies are still in step can serve its other channels.
        const usable = isA("setting-not-taken")(found) && found.values.inStep;
        if (isTransient(error)) [this.failure, this.stale] = [usable ? undefined : error, true];
        throw error;
      }
    });
  }

  retry(): void {
    this.failure = undefined;
  }

  /** Resolves once the tasks given so far have ended. */
  async idle(): Promise<void> {
    await this.inTurn(() => {});
  }
}
