import { errorFor, messageOf } from "../src/findings/errors.js";
import { finding } from "../src/findings/finding.js";
import { Aborted, type Steering } from "../src/run/steering.js";

export const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"] as const;

/** Makes signals and uncaught errors stop the run through its ramp down. Returns the function that undoes this. */
export function stopOnSignals(steering: Steering, note: (message: string) => void): () => void {
  const onSignal = (signal: string): void => {
    note(steering.stopped.aborted ? "Still ramping down; this cannot be skipped." : "Stopping: ramping down to zero.");
    steering.stop(new Aborted(`Stopped by ${signal === "SIGINT" ? "Ctrl-C" : signal}.`));
  };
  const onError = (error: unknown): void =>
    steering.stop(
      errorFor(finding("procedure-error", { text: `Uncaught error: ${messageOf(error)}` }), { cause: error }),
    );
  for (const signal of STOP_SIGNALS) process.on(signal, onSignal);
  process.on("uncaughtException", onError).on("unhandledRejection", onError);
  return () => {
    for (const signal of STOP_SIGNALS) process.off(signal, onSignal);
    process.off("uncaughtException", onError).off("unhandledRejection", onError);
  };
}

/** Resolves on Ctrl-C or its like. Further ones are ignored, so that the caller's clean-up is never cut short. */
export function untilSignal(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of STOP_SIGNALS) process.on(signal, () => resolve());
  });
}
