import { describe, expect, test } from "vitest";
import { add, turn } from "../../benchmarks/independent/arithmetic.js";
import { drawBench, echo } from "../../benchmarks/scorecard/benches.js";
import { drawFrom } from "../../benchmarks/scorecard/draw.js";
import { runOn } from "../../benchmarks/scorecard/run.js";
import { openStore } from "../../db/open.js";
import sweep from "../../procedures/sweep.js";
import { objects } from "../../src/findings/finding.js";
import { runOnModel } from "../support/bench.js";
import { runIndependently } from "../support/independent-bench.js";

const GRID = { U_DC1: "0:12:3", C2: "0:15:3", U_DC3: "0,12", points: "51" };
const PLAN = { plan: "12", points: "51" };
const swept = (flaws, set = GRID, options = {}) => runIndependently(sweep, { flaws, set, ...options });
const stops = ({ findings }) => findings.filter(objects).map(({ code }) => code);

describe("a sound bench passes", () => {
  test.each([
    ["with no noise at all", { noiseDb: -Infinity }, GRID],
    ["with noise at -36 dB", { noiseDb: -36 }, PLAN],
    [
      "at one frequency, with noise at -38 dB",
      { noiseDb: -38 },
      { plan: "12", start: "900MHz", stop: "900MHz", points: "1" },
    ],
    ["with a calibration that leaves -30 dB", { residueDb: -30 }, GRID],
    ["with people near the antenna", { connection: "antenna", distort: echo(drawFrom(1)) }, PLAN],
    ["in steps too fine to see", {}, { U_DC1: "5:5.01:6", points: "51" }],
    ["at a higher power", {}, { ...PLAN, power: "0" }],
  ])("%s", async (_, flaws, set) => {
    for (const seed of [1, 2, 3]) expect(stops(await swept({ ...flaws, seed }, set))).toEqual([]);
  });

  // In one high band, a control that the netlist expects to act strongly does next to nothing on the built board.
  test.each([
    ["people-moving", 791913, { U_DC1: "0,12", C2: "0,15", U_DC3: "0", points: "51", bands: "B3-DL" }],
    ["noisy", 791913, { U_DC1: "0,12", C2: "0,15", U_DC3: "0", points: "51", bands: "B3-DL" }],
    ["people-moving", 372206, { U_DC1: "2,8", U_DC3: "1,4,9", points: "101", bands: "B40" }],
    ["noisy", 308854, { U_DC1: "2,8", U_DC3: "1,4,9", points: "51", bands: "B7-DL" }],
  ])("in a narrow sweep on a %s bench", async (kind, seed, set) => {
    const { outcome } = await runOn(sweep, drawBench(kind, drawFrom(seed), set), openStore(":memory:"));
    expect(stops(outcome)).toEqual([]);
  });

  test("with noise that is ten times as large at the top of the range", async () => {
    const { between } = drawFrom(4);
    const distort = (s, hz) =>
      s.map((value) =>
        add(value, turn(hz > 2.4e9 ? 0.03 * Math.sqrt(-Math.log(between(0, 1))) : 0, between(0, 2 * Math.PI))),
      );
    expect(stops(await swept({ noiseDb: -50, distort }, { ...PLAN, points: "201" }))).toEqual([]);
  });

  test.each(["L_DET", "L_p1", "L_s2", "L_ESD"])("with %s far from what the netlist says", async (coil) => {
    for (const factor of [0.1, 10]) {
      expect(stops(await swept({}, GRID, { built: { coils: { [coil]: factor } } }))).toEqual([]);
    }
  });

  test("and its probes stay within the voltages that the run has used", async () => {
    const moves = [];
    const alter = ({ bias }) => {
      const { moveTo } = bias;
      bias.moveTo = (to, signal) => {
        moves.push(to);
        return moveTo(to, signal);
      };
    };
    await runOnModel(sweep, { alter, set: { U_DC1: "2,4", U_DC3: "1,3", points: "5" } });
    expect(moves.length).toBeGreaterThan(5);
    expect(moves.filter(({ U_DC1, U_DC2, U_DC3 }) => U_DC1 > 4 || U_DC2 !== 0 || U_DC3 > 3)).toEqual([]);
  });
});
