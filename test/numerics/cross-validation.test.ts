import { Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { crossValidate, dealFolds } from "../../src/numerics/cross-validation.js";
import { heldOutExcess, minimise } from "../../src/numerics/least-squares.js";
import { meanOf } from "../../src/numerics/mean.js";

const values = [2, 4, 4, 4, 5, 5, 7, 9];
const singly = values.map((_, at) => [at]);
// These have a variance of 4. Leaving one out moves the mean away from it, so that its error grows by n / (n − 1).
const LEAVE_ONE_OUT = 4 * (8 / 7) ** 2;

test("every item is held out once, together with its group, in folds of even size", () => {
  const groups = Array.from({ length: 10 }, (_, at) => [at, 10 + at]);
  const folds = dealFolds(groups, 4);
  expect(folds.map(({ length }) => length)).toEqual([6, 6, 4, 4]);
  expect(folds.flat().sort((a, b) => a - b)).toEqual([...Array(20).keys()]);
  for (const fold of folds) for (const item of fold) expect(fold).toContain((item + 10) % 20);
  expect(dealFolds(groups, 16)).toHaveLength(10);
});

test("the held-out error of a mean is that of the closed form, and there is none without folds", () => {
  const fitWithout = (held) => (item) => (values[item] - meanOf(values.filter((_, at) => !held.includes(at)))) ** 2;
  expect(crossValidate(singly, fitWithout)).toBeCloseTo(LEAVE_ONE_OUT, 12);
  expect(crossValidate([], fitWithout)).toBeUndefined();
});

test("one step without a fold is as good as a new fit, where the problem is linear", () => {
  const at = ([mean]) => ({ errors: Float64Array.from(values, (value) => mean - value) });
  const estimate = minimise({ prior: Matrix.zeros(1, 1), varianceOf: () => 1, at }, [0], { steps: 1, tolerance: 0 });
  expect(4 + heldOutExcess(estimate, singly)).toBeCloseTo(LEAVE_ONE_OUT, 6);
});
