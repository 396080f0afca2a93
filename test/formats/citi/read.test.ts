import { describe, expect, test } from "vitest";
import { CITI, expectValues, read, refusal, refusedAs } from "../files.js";

describe("CITI", () => {
  const states = (file) =>
    read(file, "a.cti").readings.map(({ variables, network }) => [variables.Vbias, [...network.s]]);
  test("the last variable changes fastest", () => {
    expect(states(CITI)).toEqual([
      [0.5, [0.1, 0.2, 0.3, 0.4]],
      [5, [0.5, 0.6, 0.7, 0.8]],
    ]);
    const swapped = CITI.replace(/(VAR Vbias.*\n)(VAR freq.*\n)/, "$2$1").replace(
      /(0\.5\n5)([\s\S]*)(1e9\n2e9)/,
      "$3$2$1",
    );
    expect(states(swapped)).toEqual([
      [0.5, [0.1, 0.2, 0.5, 0.6]],
      [5, [0.3, 0.4, 0.7, 0.8]],
    ]);
  });
  test("an analyser's file has segments, decibels and further packages", () => {
    const head =
      "CITIFILE A.01.00\n#NA VERSION 1\nNAME DATA\nVAR FREQ MAG 3\nDATA S[2,1] DBANGLE\nSEG_LIST_BEGIN\nSEG 1e6 2e6 3\nSEG_LIST_END\n";
    const block = "BEGIN\n-20,0\n-20,90\n0,180\nEND\n";
    const { frequencies, s } = read(head + block + head.replace("S[2,1]", "E[1]") + block, "DATA00.D1");
    expect([...frequencies]).toEqual([1e6, 1.5e6, 2e6]);
    expectValues(
      [4, 5, 12, 13, 20, 21, 0].map((at) => s[at]),
      [0.1, 0, 0, 0.1, -1, 0, NaN],
    );
  });
  test.each([
    [CITI.replace("0.7,0.8\n", ""), refusedAs("damaged-file", 14, /the list has 3 entries where VAR declares 4/)],
    [CITI.slice(0, -9), refusedAs("damaged-file", null, /cut short/)],
    [CITI.replace("S[1,1] RI", "S[1,1] MAG"), refusedAs("unsupported-data", null, /magnitude only/)],
    [CITI.replace("MAG 2", "MAG 1000001"), refusedAs("too-large", null, /limit of 1,000,000 states/)],
  ])("bad file %# is refused", (file, expected) => expect(refusal(() => read(file, "a.cti"))).toMatchObject(expected));
});
