import { expect, it } from "vitest";
import { blankColumns, withRidge } from "../../src/numerics/ridge.js";

it("solves a complex ridge regression as its normal equations do", () => {
  // The columns (1, j) and (1, 0), each with a ridge of 1, give [[3, 1], [1, 2]]·x = (5, 2) for the errors (2, 3j).
  const columns = blankColumns(2, 2);
  columns[0].set([1, 0, 0, 1]);
  columns[1].set([1, 0, 0, 0]);
  const errors = Float64Array.of(2, 0, 0, 3, 0, 0, 0, 0);
  const ridge = withRidge(columns, [1, 1]);
  ridge.project(errors);
  const close = (values) => values.map((value) => expect.closeTo(value, 12));
  expect([...ridge.steps(errors)]).toEqual(close([-1.6, 0, -0.2, 0]));
  expect([...errors.subarray(0, 4)]).toEqual(close([0.2, 0, 0, 1.4]));
});
