import { expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { openStore } from "../../db/open.js";
import { adaptiveMaps } from "../../src/analysis/views/adaptive-maps.js";
import { allBandsPlots } from "../../src/analysis/views/all-bands.js";
import { parseBands } from "../../src/rf/bands.js";
import { buildTable } from "../../src/tuning/build-table.js";
import { exactModel } from "../support/true-board.js";

const board = loadBoard("pi-tuner");
const model = exactModel(board);
const { frequencies } = model;
const antenna = {
  frequencies,
  z0: [50],
  s: Float64Array.from({ length: 2 * frequencies.length }, (_, at) => (at % 2 ? 0 : 0.6)),
};
const radiation = { file: "half.csv", frequencies: Float64Array.of(6e8, 3e9), shares: [0.5, 0.5] };

function stored(bands, options) {
  const store = openStore(":memory:");
  const run = store.createRun({ procedure: "import", status: "done", board });
  const scenarios = [{ name: "hand", file: "hand.s1p", antenna, radiation }];
  const table = buildTable(model, { scenarios, bands: parseBands(bands, []), ...options });
  return { store, table, id: store.addTable(store.addModel(run, model), table, null) };
}

test("all bands lie on one axis, each at its own entry and beside the untuned antenna, also where they overlap", () => {
  const { store, table, id } = stored("A=800MHz:860MHz,B=850MHz:900MHz,C=2300MHz:2400MHz");
  const plots = allBandsPlots(store, { id });
  expect(plots.map(({ key }) => key)).toEqual(["gainDb", "totalEfficiencyDb", "reflectionDb"]);
  const [first, second, untuned] = plots[0].lines;
  const least = ({ x, y }, from, to) => Math.min(...y.filter((_, at) => x[at] >= from && x[at] <= to));
  expect([least(first, 8e8, 86e7), least(second, 85e7, 9e8), least(first, 23e8, 24e8)]).toEqual(
    table.entries.map(({ gainDb }) => expect.closeTo(gainDb, 9)),
  );
  expect(first.gaps.map((at) => first.x[at])).toEqual([86e7]);
  for (const db of untuned.y) expect(db).toBeCloseTo(10 * Math.log10(1 - 0.6 ** 2), 9);
  for (const db of plots[1].lines[2].y) expect(db).toBeCloseTo(10 * Math.log10(0.5 * (1 - 0.6 ** 2)), 9);
});

test("the map with adapting has fewer loads at the bottom of its scale, and both mark the antenna", () => {
  const { store, id } = stored("A=860MHz:870MHz", { adaptive: true });
  const maps = adaptiveMaps(store, { id, band: "A" });
  // The chart's first cell lies at its rim, where no state delivers much.
  const [fixed, adapting] = maps.map(({ regions }) => regions[0].cells.length);
  expect(adapting).toBeLessThan(0.8 * fixed);
  expect(maps[1].loci[0].trace).toEqual([expect.closeTo(0.6, 9), expect.closeTo(0, 9)]);
  expect(() => adaptiveMaps(store, { id, band: "B" })).toThrow(/no adaptive entries/);
});
