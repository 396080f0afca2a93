import { expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { linear } from "../../src/base/spacing.js";
import { matchingRange } from "../../src/design/matching-range.js";
import { nominalStates } from "../../src/design/tuner-states.js";
import { power } from "../../src/rf/complex.js";
import { inputReflection, transducerGain } from "../../src/rf/merit.js";

test.each([800e6, 2e9])("at %d Hz both areas are what trying every state on every antenna gives", (hz) => {
  const tuner = nominalStates(loadBoard("pi-tuner"), 6 ** 3);
  const states = [];
  tuner.forEach(hz, (data) => states.push({ rows: 2, columns: 2, data: data.slice() }));
  const axis = linear(-1, 1, 21);
  const chart = axis.flatMap((im) => axis.map((re) => [re, im])).filter((load) => Math.hypot(...load) < 1);
  const where = (holds) => chart.filter((load) => states.some((s) => holds(s, load)));
  const { matched, delivered } = matchingRange(tuner, hz, 21);
  expect(matched).toEqual(where((s, load) => power(inputReflection(s, load)) <= 10 ** -0.6));
  expect(delivered).toEqual(where((s, load) => transducerGain(s, load) >= 10 ** -0.125));
  expect(delivered.length).toBeGreaterThan(0);
  expect(delivered.length).toBeLessThan(matched.length);
});
