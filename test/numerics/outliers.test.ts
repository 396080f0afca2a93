import { expect, test } from "vitest";
import { gaussian, seededRandom } from "../../src/base/random.js";
import { outlierLimit } from "../../src/numerics/outliers.js";

/** The share of standard normal values that the test takes for outliers, in samples of `count`. */
function falseAlarmRate(count, leastDeviation) {
  const random = seededRandom(count);
  const samples = Math.ceil(200_000 / count);
  let alarms = 0;
  for (let sample = 0; sample < samples; sample++) {
    const values = Array.from({ length: count }, () => gaussian(random));
    const { median, limit } = outlierLimit(values, leastDeviation);
    alarms += values.filter((value) => Math.abs(value - median) > limit).length;
  }
  return alarms / (samples * count);
}

test.each([
  { count: 2000, leastDeviation: 0, oneIn: 2000 },
  { count: 30, leastDeviation: 0, oneIn: 300 },
  { count: 8, leastDeviation: 0, oneIn: 60 },
])("among $count values of unknown scatter, one in $oneIn is a false alarm", ({ count, leastDeviation, oneIn }) => {
  const rate = falseAlarmRate(count, leastDeviation);
  expect(rate * oneIn).toBeGreaterThan(0.7);
  expect(rate * oneIn).toBeLessThan(1.3);
});

test.each([8, 30])("among %i values whose scatter is known, at most one in 2,000 is a false alarm", (count) => {
  expect(falseAlarmRate(count, 1)).toBeLessThan(1 / 2000);
});

test("outliers do not hide each other, even if they are a third of the values", () => {
  const values = [10.1, 9.9, 10, 10.2, 9.8, 10.05, 50, 51, 52];
  const { median, limit } = outlierLimit(values, 0);
  expect(values.filter((value) => Math.abs(value - median) > limit)).toEqual([50, 51, 52]);
});

test("values that agree exactly do not make an outlier of a small difference", () => {
  expect(outlierLimit([1, 1, 1, 1.1], 0.1)).toEqual({ median: 1, limit: expect.closeTo(0.35, 12) });
});
