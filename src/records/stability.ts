import { errorInWords } from "../base/error-size.js";

/** How steady the bench was during a run, as found by sweeping some states more than once. */
export interface Stability {
  /** The RMS noise of one sweep over all measured S-parameters. Null where none was measured, or there is none. */
  readonly noiseDb: number | null;
  /** How far the first state had moved by the end, RMS and beyond the noise. Null: not at all. Absent: not measured. */
  readonly driftDb?: number | null;
  /** The sweeps that this took. They are not stored as states. */
  readonly extraSweeps: number;
  /** How much longer than the bench file says each move was given, because the trace was still changing. */
  readonly addedSettleMs: number;
  /** True where states were stored before it showed that they had not settled. */
  readonly unsettled?: boolean;
}

/** A change of 1 % in the S-parameters, which is about 0.6° of phase or 0.09 dB. */
export const LARGE_DRIFT_DB = -40;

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

/** The warning for a run whose drift is large, with the remedy. */
export function driftWarning({ driftDb }: Stability): string | undefined {
  if ((driftDb ?? Number.NEGATIVE_INFINITY) <= LARGE_DRIFT_DB) return undefined;
  return (
    `The set-up drifted during the run: the first state changed by ${errorInWords(driftDb ?? 0)}. Early and late states ` +
    "differ by as much. Let the analyser and the board warm up, and keep the cables still."
  );
}
