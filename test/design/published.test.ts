// Figures from Y. Chen, "Tunable Decoupling and Matching Concepts for Compact Mobile Terminal Antennas",
// dissertation, Leibniz Universität Hannover, 2017. Its matrices have two digits, which sets the tolerances.
import { describe, expect, test } from "vitest";
import { seededRandom } from "../../src/base/random.js";
import { designDecoupling } from "../../src/design/decouple.js";
import { LOSSLESS, partImpedance, REALISTIC } from "../../src/design/reactance.js";
import { solveDn1, solveDn2, solveDn3 } from "../../src/design/stage-solutions.js";
import { add, magnitude, multiply, ONE, scale, subtract } from "../../src/rf/complex.js";
import { sToZ } from "../../src/rf/conversions.js";
import { determinant, entry, submatrix } from "../../src/rf/matrix.js";
import {
  antennaOf,
  couplingsDb,
  decibels,
  matchedInTurn,
  PUBLISHED,
  randomPassive,
  throughSolver,
} from "../support/coupled-antennas.js";

const bridge = (m, n, x) => ({ ports: [m, n], x });
const B_DN2 = { series: [-789, 117, 117], bridges: [bridge(1, 2, -3871), bridge(1, 3, 3225)] };
const B_DN3 = { series: [-317, 29, 79], bridges: [bridge(1, 2, -894), bridge(1, 3, 1346), bridge(2, 3, 548)] };
const C_DN3 = { series: [41, 213, 66, 0], bridges: [bridge(1, 2, -541), bridge(1, 3, 62), bridge(2, 3, 127)] };
const C_DN1 = { series: [0, 0, -42, -42], bridges: [bridge(3, 4, -140)] };

const impedances = (s) => sToZ(s, Array(s.rows).fill(50));
const designed = (s, options = {}) => designDecoupling(antennaOf([s]), options).points[0];
const within = (actual, expected, tolerance) => expect(Math.abs(actual - expected)).toBeLessThanOrEqual(tolerance);

describe("the simultaneous match", () => {
  test.each([
    ["A", [36, -43, 116, 58, 41, -55], [-10.6, -13.5, -15.3], 0],
    ["B", [111, 68, 30, -39, 52, -67], [-9.9, -9.4, -10.5], 3],
    ["C", [119, -48, 141, -98, 14, 68, 16, -14], [-8.9, -9.1, -20.3, -8.5, -20.3, -9.2], 4],
  ])("of matrix %s has the published Z_R, couplings and K", (name, ohms, couplings, k) => {
    const point = designed(PUBLISHED[name]);
    expect(point.references.flat()).toHaveLength(ohms.length);
    for (const [at, value] of point.references.flat().entries()) within(value, ohms[at], 2.2);
    for (const [at, db] of couplings.entries()) within(point.couplings[at].matchedDb, db, 0.2);
    expect(point.k).toBe(k);
  });
});

describe("the published networks, through the circuit solver", () => {
  test("DN2 is not enough for B", () => {
    const s = throughSolver(PUBLISHED.B, [B_DN2]);
    const [s12, s13, s23] = couplingsDb(s);
    expect(Math.max(s12, s13)).toBeLessThan(-55);
    within(s23, -25, 0.1);
    within(decibels(matchedInTurn(s), 2, 3), -9.9, 0.1);
  });

  test("DN3 decouples B", () => {
    const s = throughSolver(PUBLISHED.B, [B_DN3]);
    expect(Math.max(...couplingsDb(s))).toBeLessThan(-55);
    for (const [n, db] of [-0.4, -2.3, -1.1].entries()) within(decibels(s, n + 1, n + 1), db, 0.1);
    expect(Math.max(...couplingsDb(matchedInTurn(s)))).toBeLessThan(-40);
  });

  test("DN3 and then DN1 decouple C", () => {
    const s = throughSolver(PUBLISHED.C, [C_DN3, C_DN1]);
    for (const [matrix, s14, s24, others] of [
      [s, -17.9, -22.5, -43],
      [matchedInTurn(s), -10.3, -10.4, -24],
    ]) {
      const [c12, c13, c14, c23, c24, c34] = couplingsDb(matrix);
      within(c14, s14, 0.1);
      within(c24, s24, 0.1);
      expect(Math.max(c12, c13, c23, c34)).toBeLessThan(others);
    }
  });
});

describe("the closed forms", () => {
  // The published values leave couplings near −45 or −55 dB, so they are near roots and not on them.
  test("null exactly the couplings that they bridge", () => {
    const [dn2, dn3] = [solveDn2, solveDn3].map((solver) => solver(impedances(PUBLISHED.B), LOSSLESS));
    expect([dn2.length, dn3.length]).toEqual([2, 2]);
    for (const stage of [...dn2, ...dn3]) {
      const bridged = couplingsDb(throughSolver(PUBLISHED.B, [stage])).slice(0, stage.bridges.length);
      expect(Math.max(...bridged)).toBeLessThan(-200);
    }
    expect(decibels(matchedInTurn(throughSolver(PUBLISHED.B, [dn2[0]])), 2, 3)).toBeGreaterThan(-10);
  });

  test("have a DN1 within 5 % of the published one for elements 3 and 4 of C", () => {
    const pair = submatrix(throughSolver(PUBLISHED.C, [C_DN3]), [2, 3], [2, 3]);
    const roots = solveDn1(impedances(pair), LOSSLESS).map(({ series, bridges }) => [
      series[0] / -42,
      bridges[0].x / -140,
    ]);
    expect(roots).toContainEqual([expect.closeTo(1, 1), expect.closeTo(1, 1)]);
  });

  test("solve the published DN1 equation for over 99.9 % of antennas with realistic parts", () => {
    const random = seededRandom(6);
    const count = 5000;
    let solved = 0;
    for (let trial = 0; trial < count; trial++) {
      const s = randomPassive(2, random);
      const [stage] = solveDn1(impedances(s), REALISTIC);
      if (!stage) continue;
      const [z1, z3] = [stage.series[0], stage.bridges[0].x].map((x) => scale(partImpedance(x, REALISTIC), 1 / 50));
      const [delta, trace] = [determinant(s), add(entry(s, 0, 0), entry(s, 1, 1))];
      const terms = [
        multiply(subtract(add(ONE, delta), trace), multiply(z1, z1)),
        scale(multiply(subtract(ONE, delta), z1), 2),
        add(add(ONE, delta), trace),
        scale(multiply(entry(s, 1, 0), z3), 2),
      ];
      if (magnitude(terms.reduce(add)) < 1e-9 * Math.max(...terms.map(magnitude))) solved++;
    }
    expect(solved / count).toBeGreaterThan(0.999);
  });
});

describe("the least network", () => {
  const worstDb = (s, { stages }) => Math.max(...couplingsDb(matchedInTurn(throughSolver(s, stages))));

  test("of A is none", () => {
    expect(designed(PUBLISHED.A)).toMatchObject({ network: "none", stages: [], solved: true });
  });

  test("of B goes on from DN2 to DN3", () => {
    const point = designed(PUBLISHED.B);
    expect(point.network).toBe("DN3");
    expect(worstDb(PUBLISHED.B, point)).toBeLessThan(-40);
  });

  test("of B is a DN2 once its second root is tried", () => {
    const point = designed(PUBLISHED.B, { everyRoot: true });
    expect(point.network).toBe("DN2");
    expect(worstDb(PUBLISHED.B, point)).toBeLessThan(-10);
  });

  test("of C is a cascade with no more bridges than the published one", () => {
    const point = designed(PUBLISHED.C);
    expect(point.network).toBe("cascade");
    expect(point.stages.flatMap(({ bridges }) => bridges).length).toBeLessThanOrEqual(4);
    expect(worstDb(PUBLISHED.C, point)).toBeLessThan(-10);
  });
});
