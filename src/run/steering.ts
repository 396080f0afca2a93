import { unlessAborted } from "../base/unless-aborted.js";

/** The reason of a run that was stopped on request. */
export class Aborted extends Error {
  override readonly name: string = "Aborted";
}

/** How pause, continue and abort reach a run, from a signal, a command or the dashboard. */
export interface Steering {
  readonly paused: boolean;
  /** Fires once the run is to end. Its reason is `Aborted`, or the error that ends it. */
  readonly stopped: AbortSignal;
  /** Fires on a stop or a pause, to cut short the move or sweep under way. A new one follows each `continue`. */
  readonly interrupted: AbortSignal;
  pause(): void;
  continue(): void;
  /** Calls `listener` at the start of each pause, and at once if the run is paused already. */
  onPause(listener: () => void): void;
  /** Only the first reason counts. */
  stop(reason: unknown): void;
  /** Resolves on `continue`; rejects on `stop`. */
  continued(): Promise<void>;
}

export function createSteering(): Steering {
  const stop = new AbortController();
  let interrupt = new AbortController();
  let release: (() => void) | undefined;
  let pause: Promise<void> | undefined;
  let onPause: (() => void) | undefined;
  return {
    get paused() {
      return pause !== undefined;
    },
    stopped: stop.signal,
    get interrupted() {
      return interrupt.signal;
    },
    pause() {
      if (pause) return;
      pause = new Promise((resolve) => {
        release = resolve;
      });
      interrupt.abort(new Error("paused"));
      onPause?.();
    },
    onPause(listener) {
      onPause = listener;
      if (pause) listener();
    },
    continue() {
      if (!pause || stop.signal.aborted) return;
      pause = undefined;
      interrupt = new AbortController();
      release?.();
    },
    stop(reason) {
      stop.abort(reason);
      interrupt.abort(reason);
    },
    continued: () => unlessAborted(pause ?? Promise.resolve(), stop.signal),
  };
}
