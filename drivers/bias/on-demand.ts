import { type InstrumentError, isTransient } from "../../src/errors.js";

/**
 * An instrument that is connected when first needed and serves one task at a time. After a passing fault, every task
 * fails at once with that fault until `retry`: a dead instrument then costs one timeout, not one per channel.
 */
export class OnDemand<T> {
  private readonly open: () => Promise<T>;
  private readonly reopen: (opened: T) => Promise<void>;
  private queue: Promise<unknown> = Promise.resolve();
  private failure: InstrumentError | undefined;
  private stale = false;
  opened: T | undefined;

  constructor(open: () => Promise<T>, reopen: (opened: T) => Promise<void> = async () => {}) {
    this.open = open;
    this.reopen = reopen;
  }

  use<Result>(task: (opened: T) => Promise<Result>): Promise<Result> {
    const result = this.queue.then(async () => {
      if (this.failure) throw this.failure;
      try {
        if (this.opened !== undefined && this.stale) await this.reopen(this.opened);
        this.stale = false;
        this.opened ??= await this.open();
        return await task(this.opened);
      } catch (error) {
        if (isTransient(error)) [this.failure, this.stale] = [error, true];
        throw error;
      }
    });
    this.queue = result.catch(() => {});
    return result;
  }

  retry(): void {
    this.failure = undefined;
  }

  /** Resolves once the tasks given so far have ended. */
  async idle(): Promise<void> {
    await this.queue;
  }
}
