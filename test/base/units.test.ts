import fc from "fast-check";
import { expect, test } from "vitest";
import { formatQuantity, parseQuantity } from "../../src/base/units.js";

test.each([
  ["690MHz", "Hz", 690e6],
  [" 2.7 ghz ", "Hz", 2.7e9],
  ["900mhz", "Hz", 900e6],
  ["10k", "Hz", 1e4],
  ["1.5e3kHz", "Hz", 1.5e6],
  ["2,7 nH", "H", 2.7e-9],
  ["0,125nH", "H", 0.125e-9],
  ["4.7pF", "F", 4.7e-12],
  ["4.7pf", "F", 4.7e-12],
  ["50fF", "F", 50e-15],
  ["1µF", "F", 1e-6],
  ["−1.5 V", "V", -1.5],
  ["500mV", "V", 0.5],
  [".5", "V", 0.5],
  ["1 kohm", "Ω", 1000],
  ["1MΩ", "Ω", 1e6],
  ["50ms", "s", 0.05],
  ["-10dBm", "dBm", -10],
])("%s in %s is %d", (text, unit, value) => {
  expect(parseQuantity(text, unit)).toBe(value);
});

test.each([
  ["", "V"],
  ["1,000", "Hz"],
  ["1.2.3", "V"],
  ["5pF", "H"],
  ["5MHz", "H"],
  ["5f", "F"],
  ["-10dBm", "dB"],
  ["3mdB", "dB"],
  ["0x10", ""],
  ["1e999", "V"],
  ["NaN", "V"],
  ["5 constructor", "V"],
])('"%s" in %s is refused', (text, unit) => {
  expect(parseQuantity(text, unit)).toBeUndefined();
});

test.each([
  [6.9e8, "Hz", "690 MHz"],
  [999_999_999.9, "Hz", "1 GHz"],
  [1e-9, "H", "1 nH"],
  [0.47e-12, "F", "470 fF"],
  [0, "Hz", "0 Hz"],
  [-0.005, "V", "-0.005 V"],
  [1500, "Ω", "1500 Ω"],
])("%d %s is written %s", (value, unit, text) => {
  expect(formatQuantity(value, unit)).toBe(text);
});

test("what is written reads back to six digits", () => {
  fc.assert(
    fc.property(
      fc.double({ min: -16, max: 12, noNaN: true }),
      fc.constantFrom("F", "H", "s", "V", "Ω"),
      (log, unit) => {
        expect(parseQuantity(formatQuantity(10 ** log, unit), unit) / 10 ** log).toBeCloseTo(1, 4.9);
      },
    ),
  );
});
