import { expect, onTestFinished, test, vi } from "vitest";
import { CableErrors } from "../../sim/cable-errors.js";
import { RcFilter } from "../../sim/filter.js";
import { flawsOf, NO_FLAWS, parseFlaw } from "../../sim/flaws.js";
import { STANDARDS } from "../../sim/standards.js";
import { Terminal } from "../../sim/terminal.js";
import { seededRandom } from "../../src/base/random.js";

function frozenClock() {
  const clock = vi.spyOn(performance, "now").mockReturnValue(0);
  onTestFinished(() => clock.mockRestore());
  return clock;
}

test("a filter behind an exponential source follows the textbook response of two poles", () => {
  frozenClock();
  const filter = new RcFilter(20, (ms) => 1 - Math.exp(-ms / 5));
  for (const ms of [3, 10, 60, 150]) {
    expect(filter.volts(ms)).toBeCloseTo(1 - (20 * Math.exp(-ms / 20) - 5 * Math.exp(-ms / 5)) / 15, 3);
  }
});

test("5 mA charges 100 µF by 50 mV a millisecond, in current limit", () => {
  const clock = frozenClock();
  const terminal = new Terminal(true, () => {});
  terminal.drive(10, 300, 0.05);
  clock.mockReturnValue(100);
  expect([terminal.volts(), terminal.charging()]).toEqual([5, true]);
  clock.mockReturnValue(201);
  expect([terminal.volts(), terminal.charging()]).toEqual([10, false]);
});

test("the residue shows as the directivity on a load, and the drift as a phase that grows with frequency", () => {
  const clock = frozenClock();
  const axis = Float64Array.of(1e9, 2e9);
  const errors = new CableErrors({ residue: -40, drift: 1e-12 }, seededRandom(1));
  const load = STANDARDS.load(axis);
  errors.addResidue(load, axis);
  expect([Math.hypot(load.s[0], load.s[1]), load.s[2]]).toEqual([expect.closeTo(0.01, 9), 0]);
  clock.mockReturnValue(6000);
  const { s } = errors.drifted(STANDARDS.open(axis));
  // After a tenth of a minute, 0.1 ps there and back.
  expect([s[1], s[9]]).toEqual([1e9, 2e9].map((hz) => expect.closeTo(-2 * Math.PI * hz * 0.2e-12, 5)));
});

test("flaws that need time act only in real time, and each can be switched off", () => {
  expect(flawsOf({ filter: 0.05 }, false).filter).toBe(0);
  expect(flawsOf(parseFlaw("filter=50ms", true), true).filter).toBe(0.05);
  expect(parseFlaw("residue=off", false)).toEqual({ residue: NO_FLAWS.residue });
  expect(() => parseFlaw("filter=50ms", false)).toThrow("acts only with --realtime");
  expect(() => parseFlaw("filter=50", true)).toThrow("from 0 to 2 s");
  expect(() => parseFlaw("fliter=1ms", true)).toThrow('Did you mean "filter"');
});
