import { describe, expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { arrayAntenna } from "../../sim/antenna-array.js";
import { seededRandom } from "../../src/base/random.js";
import { linear } from "../../src/base/spacing.js";
import { parseBoard } from "../../src/board/board-file.js";
import { designBoardFile } from "../../src/design/board-out.js";
import { designDecoupling } from "../../src/design/decouple.js";
import { solveCircuit } from "../../src/model/nominal.js";
import { parseBands } from "../../src/rf/bands.js";
import { terminate } from "../../src/rf/cascade.js";
import { renormalise, zToS } from "../../src/rf/conversions.js";
import { identity } from "../../src/rf/matrix.js";
import { matrixAt, setTrace } from "../../src/rf/network.js";
import {
  antennaOf,
  couplingsDb,
  decibels,
  matchedInTurn,
  PUBLISHED,
  randomPassive,
  symmetricMatrix,
  throughSolver,
} from "../support/coupled-antennas.js";

const COUPLED = symmetricMatrix(2, [0.3, 0.2, 0.1, -0.5, -0.2, 0.3]);
const handset = arrayAntenna(loadBoard("dmn-low"), "hand", Float64Array.from(linear(690e6, 960e6, 55)));
const worstDb = (s, stages, z0 = undefined) => Math.max(...couplingsDb(matchedInTurn(throughSolver(s, stages, z0))));

/** The radio ports' S-matrix of a point's board file, with the antenna on. */
function built(design, point, antenna, hz = point.hz) {
  const board = parseBoard(new TextEncoder().encode(designBoardFile(design, point, "built")), "built.yaml");
  return matrixAt(terminate(solveCircuit(board, Float64Array.of(hz)), antenna), 0);
}

function marginDb(s) {
  const reflections = Array.from({ length: s.rows }, (_, n) => decibels(s, n + 1, n + 1) + 6);
  return Math.max(...reflections, ...couplingsDb(s).map((db) => db + 10));
}

describe("random passive antennas", () => {
  test.each([2, 3, 4])("of %i elements meet −10 dB in the circuit solver in at least 99 % of cases", (size) => {
    const random = seededRandom(size);
    const matrices = Array.from({ length: 150 }, () => randomPassive(size, random));
    const { points } = designDecoupling(antennaOf(matrices));
    const met = points.filter((point, at) => point.solved && worstDb(matrices[at], point.stages) <= -10);
    expect(met.length / matrices.length).toBeGreaterThanOrEqual(0.99);
    for (const [at, { stages, k }] of points.entries()) {
      const needed = Math.max(...couplingsDb(matchedInTurn(matrices[at]))) > -10;
      expect([stages.length > 0, k > 0]).toEqual([needed, needed]);
      for (const { series } of stages) expect(series.filter((x) => Math.abs(x) < 1e5)).toHaveLength(size);
    }
    expect(points.filter(({ k }) => k > 0).length).toBeGreaterThan(100);
  });

  test("of six elements are decoupled too", () => {
    const random = seededRandom(6);
    const matrices = Array.from({ length: 5 }, () => randomPassive(6, random));
    const { points } = designDecoupling(antennaOf(matrices));
    for (const [at, { stages }] of points.entries()) expect(worstDb(matrices[at], stages)).toBeLessThan(-10);
  });
});

describe("antennas with special structure", () => {
  test.each([
    ["a resistive pair", symmetricMatrix(2, [0, 0, 0.5, 0, 0, 0])],
    ["a pair in quadrature", symmetricMatrix(2, [0, 0, 0, 0.5, 0, 0])],
    ["a purely reactive coupling", zToS(symmetricMatrix(2, [20, 5, 0, 40, 20, 5]), [50, 50])],
    ["a ring of three", symmetricMatrix(3, [0.1, 0.1, 0.3, -0.2, 0.3, -0.2, 0.1, 0.1, 0.3, -0.2, 0.1, 0.1])],
    ["a resistive ring", symmetricMatrix(3, [0, 0, 0.4, 0, 0.4, 0, 0, 0, 0.4, 0, 0, 0])],
    ["a row of three", symmetricMatrix(3, [0.1, 0, 0.2, 0.4, 0, 0, 0.1, 0, 0.2, 0.4, 0.1, 0])],
    ["two separate pairs", symmetricMatrix(4, [0, 0, 0.5, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0.5, 0, 0])],
  ])("%s is decoupled", (_, s) => {
    const [point] = designDecoupling(antennaOf([s])).points;
    expect(point.k).toBe(s.rows);
    expect(worstDb(s, point.stages)).toBeLessThan(-10);
  });

  test("only the coupled pair of three gets a bridge", () => {
    const s = symmetricMatrix(3, [0.2, 0, 0.01, 0, 0.1, 0.5, 0.3, 0.1, 0, 0.02, 0.1, -0.2]);
    const [{ elements, stages }] = designDecoupling(antennaOf([s])).points;
    expect(elements).toEqual([1, 3]);
    expect(stages).toMatchObject([{ kind: "DN1", bridges: [{ ports: [1, 3] }] }]);
    expect(stages[0].series).toEqual([stages[0].series[0], 0, stages[0].series[0]]);
  });
});

describe("the data", () => {
  test("may be in any reference impedances", () => {
    const [fifty] = designDecoupling(antennaOf([PUBLISHED.B])).points;
    const [other] = designDecoupling(renormalise(antennaOf([PUBLISHED.B]), [75, 20, 300])).points;
    for (const [n, x] of fifty.stages[0].series.entries()) expect(other.stages[0].series[n]).toBeCloseTo(x, 4);
  });

  test("of one element get an L-section and no stages", () => {
    // 200 Ω to 50 Ω has Q = √3: 200/√3 Ω across the load and 50·√3 Ω in series.
    const [point] = designDecoupling(antennaOf([symmetricMatrix(1, [0.6, 0])])).points;
    expect(point).toMatchObject({ k: 0, stages: [], solved: true, matching: [{ shuntAt: "antenna" }] });
    expect(Math.abs(point.matching[0].series)).toBeCloseTo(50 * Math.sqrt(3), 6);
    expect(point.matching[0].series * point.matching[0].shunt).toBeCloseTo(-50 * 200, 4);
  });

  test("get an answer at 0 Hz and where they are lossless or not passive, with the reason", () => {
    const active = symmetricMatrix(2, [0.6, 0, 0.42, 0, 0.6, 0]);
    const antenna = antennaOf([identity(2), identity(2), active, COUPLED]);
    antenna.frequencies[0] = 0;
    const { points, findings } = designDecoupling(antenna);
    expect(points.map(({ solved }) => solved)).toEqual([false, false, false, true]);
    expect(points.map(({ passive }) => passive)).toEqual([true, true, false, true]);
    expect(points.map(({ k, stages }) => [k, stages.length])).toEqual([
      [0, 0],
      [0, 0],
      [2, 0],
      [2, 1],
    ]);
    expect(findings.map(({ message }) => message).join("\n")).toMatch(
      /0 Hz.*\n.*takes no power.*\n.*1.002 GHz: the data are not passive/,
    );
    expect(JSON.parse(JSON.stringify(points))).toEqual(points);
  });

  test("that are not reciprocal are flagged, and decoupled in both directions", () => {
    const s = { ...COUPLED, data: COUPLED.data.slice() };
    s.data[2] += 0.03;
    const { points, findings } = designDecoupling(antennaOf([s]));
    expect(points[0]).toMatchObject({ reciprocal: false, solved: true });
    expect(findings).toMatchObject([{ code: "not-reciprocal" }]);
    expect(worstDb(s, points[0].stages)).toBeLessThan(-10);
  });

  test("are refused where a parameter is missing or a band lies outside them", () => {
    const antenna = antennaOf([COUPLED]);
    expect(() => designDecoupling(antenna, { bands: parseBands("B8") })).toThrow(/Band B8: 880 MHz is outside/);
    expect(() => designDecoupling(antenna, { fromHz: 2e9 })).toThrow(/No frequency/);
    setTrace(antenna, "S22", [Number.NaN, Number.NaN]);
    expect(() => designDecoupling(antenna)).toThrow(/only S11, S12, S21 were measured/);
  });
});

describe("over frequency", () => {
  const design = designDecoupling(handset);

  test("the values of a smooth antenna never jump", () => {
    for (const [at, { parts }] of design.points.slice(1).entries()) {
      const before = design.points[at].parts;
      expect(parts.map(({ name }) => name)).toEqual(before.map(({ name }) => name));
      for (const [n, { x }] of parts.entries()) expect(Math.abs(x - before[n].x)).toBeLessThan(3 + 0.1 * Math.abs(x));
    }
  });

  test("a band's tuning ranges run between the values at its edges", () => {
    const { points, ranges } = designDecoupling(handset, { bands: parseBands("B20-DL") });
    expect([points[0].hz, points.at(-1).hz]).toEqual([791e6, 821e6]);
    const [low, high] = [points[0], points.at(-1)].map(({ hz, stages }) => stages[0].series[0] / (2 * Math.PI * hz));
    const { henries, farads, throughout } = ranges.find(({ part }) => part === "stage1_series1");
    expect([henries.min / high, henries.max / low]).toEqual([expect.closeTo(1, 9), expect.closeTo(1, 9)]);
    expect([farads, throughout]).toEqual([null, true]);
  });

  test.each([false, true])(
    "the built state meets its limits just as far as its bandwidth (realistic: %s)",
    (realistic) => {
      const single = designDecoupling(handset, { atHz: 822e6, realistic });
      const [point] = single.points;
      const { fromHz, toHz, truncated } = point.bandwidth;
      const margins = [fromHz - 1e6, fromHz, toHz, toHz + 1e6].map((hz) => marginDb(built(single, point, handset, hz)));
      expect(margins.map((db) => db <= 0)).toEqual([false, true, true, false]);
      expect(truncated).toBe(false);
      expect(marginDb(built(single, point, handset))).toBeLessThan(-60);
    },
  );

  test("a bandwidth that reaches the end of the data says so", () => {
    expect(design.points[0].bandwidth).toMatchObject({ fromHz: 690e6, truncated: true });
  });
});

describe("the board file", () => {
  test.each([
    ["B", false],
    ["B", true],
    ["C", false],
    ["C", true],
    ["A", false],
  ])("for %s matches and decouples it (realistic: %s)", (name, realistic) => {
    const antenna = antennaOf([PUBLISHED[name]]);
    const design = designDecoupling(antenna, { realistic });
    expect(marginDb(built(design, design.points[0], antenna))).toBeLessThan(0);
  });

  test("for an antenna that needs no part is still a board", () => {
    const antenna = antennaOf([symmetricMatrix(2, [0, 0, 0, 0, 0, 0])]);
    const design = designDecoupling(antenna);
    expect(marginDb(built(design, design.points[0], antenna))).toBeLessThan(-60);
  });
});
