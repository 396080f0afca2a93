import { Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { dot } from "../../src/numerics/dot.js";
import { covarianceOf, minimise } from "../../src/numerics/least-squares.js";

const numbered = (count, value) => Array.from({ length: count }, (_, at) => value(at + 1));

function fit(residuals, start, { prior = Matrix.zeros(start.length, start.length), varianceOf = (_) => 1 } = {}) {
  const at = (x) => ({ errors: Float64Array.from(residuals(x)) });
  return minimise({ prior, varianceOf, at }, start, { steps: 500, tolerance: 1e-12, damping: 1 });
}

// The starts and least sums of squares are those of Moré, Garbow and Hillstrom (1981).
test.each([
  { name: "Rosenbrock", start: [-1.2, 1], least: 0, residuals: ([a, b]) => [10 * (b - a * a), 1 - a] },
  {
    name: "Powell, whose Jacobian is singular at the optimum",
    start: [3, -1, 0, 1],
    least: 0,
    residuals: ([a, b, c, d]) => [a + 10 * b, 5 ** 0.5 * (c - d), (b - 2 * c) ** 2, 10 ** 0.5 * (a - d) ** 2],
  },
  {
    name: "Jennrich and Sampson",
    start: [0.3, 0.4],
    least: 124.362,
    residuals: ([a, b]) => numbered(10, (i) => 2 + 2 * i - Math.exp(i * a) - Math.exp(i * b)),
  },
  {
    name: "Brown and Dennis, whose residuals stay large",
    start: [25, 5, -5, -1],
    least: 85822.2,
    residuals: ([a, b, c, d]) =>
      numbered(20, (i) => (a + (i / 5) * b - Math.exp(i / 5)) ** 2 + (c + d * Math.sin(i / 5) - Math.cos(i / 5)) ** 2),
  },
])("it reaches the published optimum of $name", ({ start, least, residuals }) => {
  const { errors } = fit(residuals, start);
  expect(Math.abs(dot(errors, errors) - least)).toBeLessThan(1e-5 * least + 1e-10);
});

test("it gives NIST's certified values and standard deviations for the data set Misra1a", () => {
  const x = [77.6, 114.9, 141.1, 190.8, 239.9, 289, 332.8, 378.4, 434.8, 477.3, 536.8, 593.1, 689.1, 760];
  const y = [10.07, 14.73, 17.94, 23.93, 29.61, 35.18, 40.02, 44.82, 50.76, 55.05, 61.01, 66.4, 75.47, 81.78];
  const scales = [100, 1e-4];
  const estimate = fit(
    ([a, b]) => x.map((p, at) => scales[0] * a * (1 - Math.exp(-scales[1] * b * p)) - y[at]),
    [5, 1],
    {
      varianceOf: (errors) => dot(errors, errors) / (x.length - 2),
    },
  );
  const deviations = covarianceOf(estimate).diag().map(Math.sqrt);
  for (const [at, [value, deviation]] of [
    [238.94212918, 2.7070075241],
    [5.5015643181e-4, 7.2668688436e-6],
  ].entries()) {
    expect((scales[at] * estimate.x[at]) / value).toBeCloseTo(1, 5);
    expect((scales[at] * deviations[at]) / deviation).toBeCloseTo(1, 3);
  }
});

test("a prior and a measurement of equal variance meet half way, with half that variance", () => {
  const estimate = fit(([a]) => [a - 3], [0], { prior: Matrix.eye(1) });
  expect([estimate.x[0], covarianceOf(estimate).get(0, 0)]).toEqual([expect.closeTo(1.5, 6), expect.closeTo(0.5, 6)]);
});

test("it steps back from where the residuals are not numbers, and stays at a start that has none", () => {
  const residuals = ([a]) => [100 * Math.log(a)];
  expect(fit(residuals, [20]).x[0]).toBeCloseTo(1, 6);
  expect(fit(residuals, [-1]).x).toEqual([-1]);
});
