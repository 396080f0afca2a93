import { expect } from "vitest";
import { matrixOf } from "../../src/rf/matrix.js";

/** From rows whose entries are real numbers or [re, im]. */
export function matrix(rows) {
  return matrixOf(rows.length, rows[0].length, (m, n) => (Array.isArray(rows[m][n]) ? rows[m][n] : [rows[m][n], 0]));
}

/** Compares matrices, or lists of numbers, entry by entry. */
export function expectClose(actual, expected, digits = 9) {
  const values = (from) => Array.from(from.data ?? from);
  expect(values(actual)).toEqual(values(expected).map((value) => expect.closeTo(value, digits)));
}
