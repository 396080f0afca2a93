import { formatQuantity } from "../../base/units.js";
import { acceptAdvice, asWritten, fails, notes, refuses, stops } from "../kind.js";

/** A condition's read-back beside its wanted value. */
export interface Astray {
  readonly name: string;
  readonly unit: string;
  readonly value: number;
  readonly read: number;
  readonly tolerance: number;
}

function figures({ unit, value, read, tolerance }: Astray): string[] {
  return [read, tolerance, value].map((each) => `${Number(each.toPrecision(6))} ${unit}`.trim());
}

function astray(values: Astray): string {
  const [now, within, wanted] = figures(values);
  return `it reads ${now}, and must be within ${within} of ${wanted}`;
}

/** What setting conditions, taking readings and querying other instruments can run into. */
export const CONDITIONS = {
  /** A condition is unknown, or its value is out of range. */
  "bad-condition": refuses("operator", asWritten),
  /** A procedure's query names no instrument that it may ask, or would set what only the run may set. */
  "bad-query": refuses("operator", asWritten),
  "condition-not-reached": fails(
    "bench",
    (values: Astray & { seconds: number; hasArrived: boolean }) =>
      `The condition ${values.name} ${values.hasArrived ? "does not stay within its tolerance" : "has not arrived"} ` +
      `after ${formatQuantity(Math.round(10 * values.seconds) / 10, "")} s: ${astray(values)}.`,
    "Check that its instrument is running and takes remote commands. If it is only slow, give the condition a longer " +
      "timeout in the bench file.",
  ),
  "condition-lost": fails(
    "bench",
    (values: Astray) => `The condition ${values.name} has left its tolerance: ${astray(values)}.`,
    "The state under way was not stored. Look for an open door or a tripped instrument, or give the condition a longer " +
      "soak or a wider tolerance in the bench file.",
  ),
  "condition-astray": notes(
    "bench",
    (values: Astray) => {
      const [now, , rest] = figures(values);
      return `This run does not set ${values.name}, which reads ${now} and not its rest of ${rest}.`;
    },
    ({ name, value }, at) => `To wait for it and store it with the states, use ${at.set(name, String(value))}.`,
  ),
  "not-at-rest": fails(
    "bench",
    ({ names, causes }: { names: readonly string[]; causes: readonly string[] }) =>
      [`Could not send ${names.join(" or ")} to its rest, so it may still be at its last value.`, ...causes].join(" "),
    "Set it by hand.",
  ),
  "unrecorded-reading": stops(
    "operator",
    ({ procedure }: { procedure: string }) =>
      `Procedure ${procedure} heard from another instrument or program outside record() while its stored states were ` +
      "replayed. The bias was then at zero, so a reading is not that of its state.",
    (_, at) =>
      "Read it inside record(), and start a new run. If the answer does not depend on the board, " +
      `${acceptAdvice(at, ["unrecorded-reading"])}.`,
  ),
  "conditions-ignored": stops(
    "operator",
    ({ procedure, conditions }: { procedure: string; conditions: string }) =>
      `Procedure ${procedure} never used the bench at ${conditions}, which you asked for.`,
    "A procedure that calls bench.setConditions must do so for each of its context's conditions.",
  ),
};
