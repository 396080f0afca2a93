import { localTime } from "../base/local-time.js";
import { InputError } from "../findings/errors.js";

/** When a run was measured. Where nobody knows that, `startedAt` is the time of its import. */
export interface Dated {
  readonly startedAt: string;
  readonly undated?: boolean;
}

/** "2026-03-31 14:05", or "imported on 2026-03-31" */
export function dateInWords({ startedAt, undated }: Dated): string {
  return undated ? `imported on ${localTime(startedAt).slice(0, 10)}` : localTime(startedAt);
}

/** Reads "2026-03-31" or "2026-03-31 14:05", in this computer's time zone unless it names one, into an instant. */
export function parseDate(text: string, timeOfDay = "00:00"): string {
  const [, day, time = timeOfDay] = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:.+))?$/.exec(text.trim()) ?? [];
  const date = new Date(`${day}T${time}`);
  // JavaScript would take 30 February for 2 March.
  if (Number.isNaN(date.getTime()) || !new Date(day).toISOString().startsWith(day)) {
    throw new InputError(`"${text}" is not a date. Write it as 2026-03-31, or as 2026-03-31 14:05.`);
  }
  return date.toISOString();
}
