import { describe, expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { openStore } from "../../db/open.js";
import { measuredStates } from "../../src/analysis/measured-states.js";
import { linear } from "../../src/base/spacing.js";
import { boardSchema } from "../../src/board/board-file.js";
import { tunablesOf } from "../../src/board/tunables.js";
import { coverage } from "../../src/design/coverage.js";
import { idealBoard, rankCandidates } from "../../src/design/pi-candidates.js";
import { stateGrid } from "../../src/design/state-grid.js";
import { fittedStates, nominalStates } from "../../src/design/tuner-states.js";
import { tabulated } from "../../src/model/fitted.js";
import { nominalModel } from "../../src/model/nominal.js";
import { parseBands } from "../../src/rf/bands.js";
import { renormalise } from "../../src/rf/conversions.js";
import { antennaOf, symmetricMatrix } from "../support/coupled-antennas.js";

const LIMIT = 10 ** (-6 / 20);

// The ideal design and its targets are from Y. Chen, dissertation, Leibniz Universität Hannover, 2017. The shares
// were computed independently from its definitions, with 600 samples and 36 values per capacitor.
describe("the ideal design", () => {
  test.each([
    ["radius", false, 84, 87],
    ["radius", true, 87, 93],
    ["area", false, 73, 77],
    ["area", true, 77, 88],
  ])("sampled by %s (realistic: %s) covers %i and %i in a hundred", (sampling, realistic, ...expected) => {
    const bands = coverage(nominalStates(idealBoard(realistic)), { sampling });
    expect(bands.map(({ band }) => band)).toEqual(["low", "high"]);
    for (const [at, { share }] of bands.entries()) expect(Math.abs(100 * share - expected[at])).toBeLessThan(4);
  });

  test("qualifies in the ranking, which puts the lowest inductances first", () => {
    const ranked = rankCandidates({ realistic: true, wanted: 0.83, samples: 400, states: 12 ** 3 });
    const qualifying = ranked.filter(({ qualifies }) => qualifies);
    expect(ranked).toHaveLength(10 * 10);
    expect(ranked.slice(0, qualifying.length)).toEqual(qualifying);
    const described = qualifying.map(({ shunt, series }) => [shunt.coil, shunt.henries, series.coil, series.henries]);
    expect(described).toContainEqual(["parallel", 7e-9, "series", 2.5e-9]);
    expect(described.filter(([shunt, , series]) => shunt !== "parallel" || series !== "series")).toEqual([]);
    const totals = described.map(([, shunt, , series]) => Math.round((shunt + series) * 1e10));
    expect(totals).toEqual([...totals].sort((a, b) => a - b));
  });
});

describe("a measured run of one state", () => {
  function tunerOf(s, z0 = 50) {
    const store = openStore(":memory:");
    const run = store.createRun({ procedure: "import", status: "done" });
    store.addState(run, { index: 0, bias: {}, network: renormalise(antennaOf([s, s, s]), z0) });
    return measuredStates(store, run);
  }
  const thru = symmetricMatrix(2, [0, 0, 1, 0, 0, 0]);

  test.each([50, 75])("that is a thru, stored in %i Ω, matches the disc |Γ| ≤ −6 dB", (z0) => {
    const share = (sampling) => coverage(tunerOf(thru, z0), { sampling, samples: 20_000 })[0].share;
    expect([share("radius"), share("area")]).toEqual([expect.closeTo(LIMIT, 1.7), expect.closeTo(LIMIT ** 2, 1.7)]);
  });

  test("that is a lossy, mismatched pad matches everything", () => {
    expect(coverage(tunerOf(symmetricMatrix(2, [0.1, 0, 0.3, 0, 0.6, 0])))[0].share).toBe(1);
  });

  test("matches the points of an antenna's trace that lie in its disc", () => {
    const antenna = antennaOf([0.2, 0.7, -0.45].map((re) => symmetricMatrix(1, [re, 0])));
    const [band] = coverage(tunerOf(thru), { antenna });
    expect(band.antenna).toEqual({ share: expect.closeTo(2 / 3), points: 3, missedHz: [1.001e9] });
  });

  test("refuses a band outside it, and data taken with the antenna on", () => {
    expect(() => coverage(tunerOf(thru), { bands: parseBands("B8") })).toThrow(/Band B8: 880 MHz is outside/);
    expect(() => coverage(tunerOf(symmetricMatrix(1, [0.1, 0])))).toThrow(/without its antenna/);
  });
});

test("a model between its frequencies covers what the netlist does", () => {
  const board = loadBoard("dmn-high");
  const model = nominalModel(board, Float64Array.from(linear(1.71e9, 2.7e9, 41)));
  const curves = tunablesOf(board).map((tunable, v) => tabulated(tunable.name, tunable, model.curves[v]));
  const options = { bands: parseBands("B1"), element: 2 };
  const [exact] = coverage(nominalStates(board, 900), options);
  expect(
    coverage(fittedStates({ ...model, kind: "circuit", board, curves, parameters: [], report: undefined }), options)[0]
      .share,
  ).toBeCloseTo(exact.share, 2);
});

test("varactors that share a control voltage move together, within the tighter limit", () => {
  const varactor = { type: "varactor", part: "SMV1233", cathode: "U" };
  const parts = { C1: { ...varactor, nodes: ["a", "b"] }, C2: { ...varactor, nodes: ["b", "gnd"], maxVolts: 5 } };
  const board = boardSchema.parse({ name: "shared", ports: ["a", "b"], parts });
  const grid = stateGrid(nominalModel(board, Float64Array.of(1e9)), board);
  expect(grid.filter(([first, second]) => first !== second || second > 5)).toEqual([]);
  expect(grid.at(-1)[0]).toBeGreaterThan(4.9);
});
