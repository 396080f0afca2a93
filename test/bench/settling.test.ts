import { expect, test } from "vitest";
import { settle } from "../../src/bench/settling.js";

test("a fall is waited out to a millivolt, although the meter is trusted only to five", async () => {
  const start = performance.now();
  const trueVolts = () => 12 * Math.exp((start - performance.now()) / 20);
  const read = () => new Promise((resolve) => setImmediate(() => resolve({ volts: trueVolts() })));
  await settle([
    {
      channel: { settleMs: 0, fallMs: 100, toleranceVolts: 0.05, scale: { stepVolts: 0.002 }, measure: read },
      volts: 0,
      read,
    },
  ]);
  expect(trueVolts()).toBeLessThan(0.0015);
});

test("a source that answers at once is not asked thousands of times while it is still far off", async () => {
  const start = performance.now();
  const trueVolts = () => Math.max(0, 12 - (performance.now() - start) / 25);
  let readings = 0;
  const read = () => {
    readings++;
    return new Promise((resolve) => setImmediate(() => resolve({ volts: trueVolts() })));
  };
  await settle([
    {
      channel: { settleMs: 0, fallMs: 300, toleranceVolts: 0.05, scale: { stepVolts: 0.002 }, measure: read },
      volts: 0,
      read,
    },
  ]);
  expect(trueVolts()).toBeLessThan(0.0015);
  expect(readings).toBeLessThan(1000);
});
