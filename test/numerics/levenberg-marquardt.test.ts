import { expect, test } from "vitest";
import { levenbergMarquardt } from "../../src/numerics/levenberg-marquardt.js";

test("after many easy steps, a fit that needs damping again gets it", () => {
  // Each step halves the cost, but from the twentieth on only if it is damped.
  const linearise = (count) => ({
    cost: 2 ** -count,
    step: (damping) => ({ point: count + 1, cost: count < 20 || damping >= 10 ? 2 ** -(count + 1) : 1 }),
  });
  expect(levenbergMarquardt(linearise, 0, { steps: 30, tolerance: 0.01, damping: 1 })).toBe(30);
});
