import { expect, test } from "vitest";
import { bestGainDb, trueGainDb } from "../../benchmarks/independent/gain.js";
import { parseBands } from "../../src/rf/bands.js";
import { buildTable } from "../../src/tuning/build-table.js";
import { antennaScenario, warmBoard, warmModel } from "../support/warm-board.js";

const scenarios = [antennaScenario];
const build = { seed: 1 };
const lostDb = (temperature, band, bias) => {
  const truth = warmBoard(build, temperature);
  return bestGainDb(truth, band, bias) - trueGainDb(truth, band, bias);
};

test("on the independent board, entries over temperature and channels are within 0.05 dB, also between them", () => {
  const temperatures = [-30, 25, 70];
  const bands = parseBands("B20,B8-DL,ISM=902MHz:928MHz/13MHz");
  const table = buildTable(
    temperatures.map((temperature) => warmModel(build, temperature)),
    { scenarios, bands },
  );
  for (const band of bands) {
    const own = table.entries.filter((entry) => entry.band === band.name && entry.conditions);
    for (const [at, { bias, jumpsFrom }] of own.entries()) {
      expect(lostDb(temperatures[at], band, bias)).toBeLessThan(0.05);
      expect(jumpsFrom).toBeUndefined();
      if (at === 0) continue;
      const half = Object.keys(bias).map((name) => [name, (bias[name] + own[at - 1].bias[name]) / 2]);
      const between = (temperatures[at] + temperatures[at - 1]) / 2;
      expect(lostDb(between, band, Object.fromEntries(half))).toBeLessThan(0.05);
    }
  }
});
