import { expect, test } from "vitest";
import { seededRandom } from "../../src/base/random.js";
import { dimensionOf, nearestInHull } from "../../src/numerics/hull.js";
import { stackingShares } from "../../src/numerics/stacking.js";

const near = (values) => values.map((value) => expect.closeTo(value, 8));

test("the nearest point of a cube's hull is the target, clipped to the cube", () => {
  const random = seededRandom(1);
  const corners = Array.from({ length: 8 }, (_, corner) => [1, 2, 4].map((bit) => Number((corner & bit) > 0)));
  const points = [...Array.from({ length: 20 }, () => [random(), random(), random()]), ...corners];
  for (let trial = 0; trial < 100; trial++) {
    const target = [0, 1, 2].map(() => 2 * random() - 0.5);
    expect(nearestInHull(points, target)).toEqual(near(target.map((value) => Math.min(1, Math.max(0, value)))));
  }
});

test("a hull may be a line in space", () => {
  const line = [0, 1, 1, 2].map((value) => [value, value, 0]);
  expect(dimensionOf(line, 0.01)).toBe(1);
  expect(dimensionOf([...line, [0, 0, 1]], 0.01)).toBe(2);
  expect(nearestInHull(line, [1, 0, 5])).toEqual(near([0.5, 0.5, 0]));
  expect(nearestInHull(line, [4, 3, 0])).toEqual(near([2, 2, 0]));
});

test("stacking weighs independent errors by their inverse variances, and gives a worse copy nothing", () => {
  const errors = [Float64Array.of(1, 0), Float64Array.of(0, 2), Float64Array.of(3, 0)];
  expect(stackingShares(errors)).toEqual(near([0.8, 0.2, 0]));
});
