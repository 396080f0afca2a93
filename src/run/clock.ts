import { setTimeout as sleep } from "node:timers/promises";

/** The time that a run waits by, in milliseconds. */
export interface Clock {
  now(): number;
  /** Rejects as soon as `signal` fires. */
  sleep(ms: number, signal?: AbortSignal): Promise<void>;
}

export const REAL_CLOCK: Clock = {
  now: () => performance.now(),
  sleep: (ms, signal) => sleep(ms, undefined, { signal }),
};

/** A clock that adds up its waits and does not take them, for a dry run. */
export function virtualClock(): Clock {
  let elapsedMs = 0;
  return {
    now: () => elapsedMs,
    async sleep(ms) {
      elapsedMs += ms;
    },
  };
}
