import { expect } from "vitest";

/** Matches a finding by its code and some of its values. */
export const found = (code, values = {}) => expect.objectContaining({ code, values: expect.objectContaining(values) });

/** For `toThrow`: matches an error by its finding. `more` holds other keys of the error, such as `transient`. */
export const coded = (code, values = {}, more = {}) =>
  expect.objectContaining({ finding: found(code, values), ...more });

/** Sets an analyser up, and gives its set-up with what it reported. */
export async function configured(vna, settings) {
  const findings = [];
  return { setup: await vna.configure(settings, (each) => findings.push(each)), findings };
}
