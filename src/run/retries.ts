import { isTransient } from "../findings/errors.js";
import { type Finding, finding, sentenceOf } from "../findings/finding.js";
import type { Clock } from "./clock.js";

/** The waits before each retry of one step. */
const RETRY_WAITS_MS = [20, 100, 300, 1000, 2000];
/** Each try on a frozen analyser costs a timeout, so after its first retry none starts later than this. */
const ANALYSER_PATIENCE_MS = 4500;

/**
 * Returns a function to call with each failure of one step. It says which side to set up again and how long to wait
 * first, or throws the failure if another attempt cannot mend it.
 */
export function createRetries(
  analyser: string,
  clock: Clock,
  report: (found: Finding) => void,
): (error: unknown) => { culprit: "vna" | "bias"; waitMs: number } {
  let [retry, firstFaultMs] = [0, 0];
  return (error) => {
    if (!isTransient(error)) throw error;
    const culprit = error.instrument === analyser ? "vna" : "bias";
    if (retry === 0) firstFaultMs = clock.now();
    const most = RETRY_WAITS_MS.length;
    if (retry === most || (culprit === "vna" && clock.now() - firstFaultMs > ANALYSER_PATIENCE_MS)) throw error;
    const waitMs = RETRY_WAITS_MS[retry++];
    report(finding("retried", { code: error.code, cause: sentence(sentenceOf(error.finding)), retry, most }));
    return { culprit, waitMs };
  };
}

function sentence(text: string): string {
  return /[.?!]$/.test(text) ? text : `${text}.`;
}
