import { expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { parseBands } from "../../src/rf/bands.js";
import { buildTable } from "../../src/tuning/build-table.js";
import { withRadiation } from "../../src/tuning/scenarios.js";
import { exactModel } from "../support/true-board.js";

const model = exactModel(loadBoard("pi-tuner"));
const bands = parseBands("ISM=860MHz:880MHz", []);
const frequencies = Float64Array.from({ length: 31 }, (_, at) => 7e8 + 1e7 * at);
const antenna = (name, re) => ({
  name,
  file: `${name}.s1p`,
  antenna: { frequencies, z0: [50], s: Float64Array.from({ length: 62 }, (_, at) => (at % 2 ? 0 : re)) },
});
const files = {
  "half.csv": "MHz,Efficiency (%)\n700,50\n1000,50\n",
  "falling.csv": "MHz,Efficiency (%)\n860,40\n880,10\n",
  "short.csv": "MHz,Efficiency (%)\n700,50\n870,50\n",
};
const given = (...texts) =>
  withRadiation([antenna("free", 0.6), antenna("hand", -0.5)], texts, (file) => new TextEncoder().encode(files[file]));
const db = (share) => 10 * Math.log10(share);

test("the total efficiency is the gain times the radiation efficiency, at the band's worst frequency", async () => {
  const { entries, acrossScenarios } = buildTable(model, {
    bands,
    scenarios: await given("free=half.csv", "hand=falling.csv"),
  });
  expect(entries[0].totalEfficiencyDb).toBeCloseTo(entries[0].gainDb + db(0.5), 9);
  expect(entries.map(({ untuned }) => untuned.totalEfficiencyDb)).toEqual([
    expect.closeTo(db((1 - 0.6 ** 2) * 0.5), 9),
    expect.closeTo(db((1 - 0.5 ** 2) * 0.1), 9),
  ]);
  expect(acrossScenarios[0].untuned.totalEfficiencyDb).toBeCloseTo(db(0.075), 9);
});

test("an entry that serves a scenario with no radiation efficiency has no total efficiency", async () => {
  const { entries, acrossScenarios } = buildTable(model, { bands, scenarios: await given("free=half.csv") });
  expect([...entries, ...acrossScenarios].map((entry) => "totalEfficiencyDb" in entry)).toEqual([true, false, false]);
});

test("a file that ends inside a band, or is for no scenario, is refused", async () => {
  const scenarios = await given("hand=short.csv");
  expect(() => buildTable(model, { bands, scenarios })).toThrow(/short\.csv runs from 700 MHz to 870 MHz/);
  await expect(given("hnad=half.csv")).rejects.toThrow(/Did you mean "hand"/);
});
