import { errorInWords } from "../base/error-size.js";
import { type Finding, finding } from "../findings/finding.js";
import type { Stability } from "./setup.js";

/** A change of 1 % in the S-parameters, which is about 0.6° of phase or 0.09 dB. */
const LARGE_DRIFT_DB = -40;

/** The variance of one measured value, or 0 while it is not known. */
export function noiseVariance(stability: Stability | undefined): number {
  return 10 ** ((stability?.noiseDb ?? -Infinity) / 10);
}

/** A run's noise, drift and added settling time in a sentence or two. Empty where nothing was measured. */
export function describeStability({ noiseDb, driftDb, addedSettleMs }: Stability): string {
  const drift =
    driftDb === null ? "No drift showed" : driftDb !== undefined && `The drift was ${errorInWords(driftDb)}`;
  return [
    noiseDb !== null && `The noise of a sweep was ${errorInWords(noiseDb)}.`,
    drift && `${drift} when the first state was measured again.`,
    addedSettleMs > 0 && `Each move was given ${addedSettleMs} ms more to settle than the bench file says.`,
  ]
    .filter(Boolean)
    .join(" ");
}

export function driftFindings(driftDb: Stability["driftDb"]): Finding[] {
  return typeof driftDb === "number" && driftDb > LARGE_DRIFT_DB ? [finding("drifted", { driftDb })] : [];
}
