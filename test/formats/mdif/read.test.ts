import { describe, expect, test } from "vitest";
import { MDIF, read, refusal, TWO_PORT, TWO_PORT_S } from "../files.js";

describe("MDIF", () => {
  test("the % line gives the order of the columns", () => {
    const [first, second] = read(MDIF, "a.mdf").readings;
    expect([first.variables, [...first.network.s]]).toEqual([{ Vg: -1.5 }, TWO_PORT_S]);
    expect([second.variables, second.network.s[2]]).toEqual([{ Vg: 2 }, 0.21]);
  });
  test("the generic form has typed columns, port impedances and variables that are words", () => {
    const file =
      'VAR Cm(real) = 7e-16\nVAR lot(string) = "A 7"\nBEGIN Sweep.SP\n% freq(real) Y[1,1](complex)\n% S[1,1](complex) PortZ[1](complex)\n1e9 9 9\n 0.1 0.2 75 0\nEND\n';
    const [{ variables, label, network }] = read(file, "a.txt").readings;
    expect([variables, label, network.z0, [...network.frequencies], [...network.s]]).toEqual([
      { Cm: 7e-16 },
      "lot = A 7",
      [75],
      [1e9],
      [0.1, 0.2],
    ]);
  });
  test("a block without titles is in Touchstone's order", () => {
    expect([...read(`VAR C = 1.5 pF\nBEGIN ACDATA\n${TWO_PORT}END\n`, "a.mdf").s]).toEqual(TWO_PORT_S);
  });
  test("a file that is cut short keeps its whole blocks only when asked", () => {
    expect(refusal(() => read(MDIF.slice(0, -20), "a.mdf"))).toMatchObject({
      code: "needs-salvage",
      about: "a.mdf, line 14",
    });
    expect(read(MDIF.slice(0, -20), "a.mdf", { salvage: true }).readings).toHaveLength(1);
  });
});

test.each([
  "100.5 1.2 0.5 20 0.3\n",
  "! Noise data\n300 1.2 0.5 20 0.3\n",
  "# MHz S MA R 50\n%F nfmin n11x n11y rn\n300 1.2 0.5 20 0.3\n",
  "END\nBEGIN ACDATA\n%F nfmin n11x n11y rn\n300 1.2 0.5 20 0.3\n",
])("noise rows among the networks are left out: %j", (noise) => {
  const { readings, s, codes } = read(MDIF.replace("END\n", `${noise}END\n`), "a.mdf");
  expect([readings.length, [...s], codes]).toEqual([2, TWO_PORT_S, ["left-out"]]);
});
