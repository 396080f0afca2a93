import { expect, it } from "vitest";
import { contentsOf } from "../../src/firmware/contents.js";
import { withKeptEntries } from "../../src/tuning/keep-entries.js";
import { piTuner } from "../support/true-board.js";

const tableOf = (band, ...biases) => {
  const entries = biases.map(([U_DC1, U_DC2, U_DC3], at) => ({
    ...{ band, scenario: `s${at}`, bias: { U_DC1, U_DC2, U_DC3 }, gainDb: -1, reflectionDb: -10 },
  }));
  return {
    ...{ bands: [{ name: band, ranges: [{ startHz: 1e9, stopHz: 1.1e9 }] }], scenarios: [], findings: [] },
    ...{ entries, acrossScenarios: [], limits: { gainDb: -1.25, reflectionDb: -6 } },
    adaptive: [{ band, entries: entries.slice(0, 1) }],
  };
};

it("keeps entries within the limits on another bench's steps, and drops those that it cannot make", () => {
  const scale = { minVolts: 0, maxVolts: 17.85, stepVolts: 0.07, offsetVolts: 0 };
  const scales = { U_DC1: { ...scale, stepVolts: 0.09 }, U_DC2: scale, U_DC3: { ...scale, stepVolts: 0.13 } };
  // The nearest steps are 4.95 and 4.97 V, which put C2 into forward bias. The bench has no negative voltage.
  const earlier = tableOf("old", [4.98, 4.98, 1.3], [6, -3, 1.3]);
  const table = withKeptEntries(tableOf("new", [0, 0, 0]), earlier, "2026-01-01", { board: piTuner, scales });
  const kept = [...table.entries, ...table.adaptive[0].entries].filter(({ band }) => band === "old");
  expect(kept).toHaveLength(2);
  for (const { codes } of kept) {
    expect(0.09 * codes.U_DC1).toBeGreaterThanOrEqual(0.07 * codes.U_DC2);
    expect(Math.abs(0.09 * codes.U_DC1 - 4.98)).toBeLessThan(0.09);
  }
  expect(table.findings).toMatchObject([{ code: "entries-dropped", values: { count: 1 } }]);
  // Without the steps, the header would have no safe steps in codes.
  const stored = { table: { ...table, adaptive: undefined, scales } };
  expect(contentsOf(stored as never, piTuner, { provenance: { findings: [] } }).scales).toEqual(scales);
});
