import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../findings/errors.js";
import type { Steering } from "./steering.js";

/**
 * A commit blocks the process, and a `settle` counts from the moment that the source's reply is seen. So on a bench that
 * takes longer than `SLOW_MS` a state, the commit stands back for this long, to let that reply in first.
 */
const [REPLY_MS, SLOW_MS] = [3, 30];

/** Runs a procedure's steps in the order asked. Any failure but a refusal ends the run, even if it is caught. */
export interface Turns {
  /** Runs a step once those before it have ended. */
  inTurn<T>(step: () => T | Promise<T>): Promise<T>;
  /**
   * Runs a measurement, which returns the function that commits it. If another measurement is waiting, that one starts
   * before the commit, so that its bias settles while the disk is written. Commits keep their order.
   */
  overlapped<T>(step: () => Promise<() => T>): Promise<T>;
  /** Resolves when no step is under way or waiting. */
  idle(): Promise<void>;
}

export function createTurns(steering: Steering): Turns {
  let instrumentsFree: Promise<unknown> = Promise.resolve();
  let allEnded: Promise<unknown> = Promise.resolve();
  let waiting = 0;
  const over = (step: Promise<unknown>): Promise<unknown> =>
    step.then(
      () => {},
      (error) => (error instanceof InputError ? undefined : steering.stop(error)),
    );

  return {
    inTurn(step) {
      const result = allEnded.then(() => {
        steering.stopped.throwIfAborted();
        return step();
      });
      allEnded = over(result);
      instrumentsFree = allEnded;
      return result;
    },
    overlapped(step) {
      const earlier = allEnded;
      let startMs = 0;
      waiting++;
      const measured = instrumentsFree.then(() => {
        waiting--;
        startMs = performance.now();
        steering.stopped.throwIfAborted();
        return step();
      });
      const result = measured.then(async (commit) => {
        await earlier;
        if (waiting > 0) await (performance.now() - startMs > SLOW_MS ? sleep(REPLY_MS) : nextTurn());
        return commit();
      });
      instrumentsFree = over(measured);
      allEnded = over(result).then(() => earlier);
      return result;
    },
    async idle() {
      for (let awaited: Promise<unknown> | undefined; awaited !== allEnded; await awaited) awaited = allEnded;
    },
  };
}
