import { describe, expect, test } from "vitest";
import { renormalise } from "../../src/rf/conversions.js";
import { measuredParameters, valueAt } from "../../src/rf/network.js";
import { expectValues, MDIF, matrixLines, matrixValues, read, refusal, TWO_PORT, TWO_PORT_S } from "./files.js";

const twoPort = (content, file = "a.s2p") => {
  const { frequencies, s, z0 } = read(content, file);
  expect({ frequencies: [...frequencies], s: [...s], z0 }).toEqual({
    frequencies: [100.5e6, 200.5e6],
    s: TWO_PORT_S,
    z0: [50, 50],
  });
};

// Each is a kind of file that broke another program, named by its public bug report.
describe("faults reported against other readers", () => {
  test("1, scikit-rf 280: a UTF-8 byte-order mark", () => twoPort(`\ufeff${TWO_PORT}`));

  test("2, scikit-rf 214: Latin-1 with Windows line ends", () => {
    const file = Buffer.from(`! 25 °C, 3 µm\n${TWO_PORT}`.replaceAll("\n", "\r\n"), "latin1");
    twoPort(file);
    expect(read(file).readings[0].comments[0]).toBe("25 \ufffdC, 3 \ufffdm");
  });

  test("3, scikit-rf 586: an ISO-8859-15 accent in a comment", () => {
    const file = Buffer.from(`! créé en février\n${TWO_PORT}`, "latin1");
    twoPort(file);
    expect(read(file).readings[0].comments[0]).toBe("cr\ufffd\ufffd en f\ufffdvrier");
  });

  test("4, scikit-rf 1339: an indented option line", () => twoPort(TWO_PORT.replace("# MHz", "   #    MHZ   ")));

  test("5, scikit-rf 346: S21 comes before S12", () => {
    const { network } = read(TWO_PORT);
    expect([valueAt(network, "S21", 100.5e6), valueAt(network, "S12", 100.5e6)]).toEqual([
      [0.21, -0.22],
      [0.31, -0.32],
    ]);
  });

  test("6, scikit-rf 1146: an upper triangle", () => {
    const file =
      "[Version] 2.0\n# GHz S RI\n[Number of Ports] 3\n[Number of Frequencies] 1\n[Matrix Format] Upper\n[Network Data]\n1 .11 0 .12 0 .13 0\n.22 0 .23 0\n.33 0\n[End]";
    expect([...read(file, "a.ts").s].filter((_, at) => at % 2 === 0)).toEqual([
      0.11, 0.12, 0.13, 0.12, 0.22, 0.23, 0.13, 0.23, 0.33,
    ]);
  });

  test("7, scikit-rf 142: the first impedance joined to its label", () => {
    // Matched to 25 Ω and then to 100 Ω: at 50 Ω, Γ is −1/3 and 1/3.
    const file =
      "# GHZ S MA\n1 0 0\n! Gamma ! 0 20\n! Port Impedance25 0\n2 0 0\n! Gamma ! 0 40\n! Port Impedance100 0\n";
    expectValues(read(file, "a.s1p").s, [-1 / 3, 0, 1 / 3, 0]);
  });

  test("8, scikit-rf 303: impedance comments that run on", () => {
    const file = `# GHZ S RI\n1 ${matrixLines(5)}\n! Gamma ! 0 1 0 2 0 3 0 4\n! 0 5\n! Port Impedance 10 0 20 0 30 0 40 0\n!  55 0\n`;
    const { z0, s } = read(file, "a.s5p");
    expect([z0, [...s]]).toEqual([[10, 20, 30, 40, 55], matrixValues(5)]);
  });

  test("9, scikit-rf 470: a whole matrix of impedances", () => {
    expect(read("# GHZ S RI\n1 .1 0 .2 0 .2 0 .3 0\n! Port Impedance 40 0 0 0\n! 0 0 60 0\n").z0).toEqual([40, 60]);
  });

  test("10, scikit-rf 369: an HFSS header without impedances", () => {
    twoPort(`! Exported from HFSS\n! Port[1] = 1:1\n${TWO_PORT}`);
    expect(read(`!Data is not renormalized\n${TWO_PORT}`).codes).toEqual(["values-assumed"]);
  });

  test("11, nanovna-saver 141: decibels and degrees", () => {
    expectValues(read("# Hz S DB R 50\n1 -20 90\n2 -040.0 -180\n", "a.s1p").s, [0, 0.1, -0.01, 0]);
  });

  test("12, nanovna-saver 99: an option line that ends in 50.0 and a space", () =>
    twoPort(TWO_PORT.replace("R 50", "R 50.0 ")));

  test("13, nanovna-saver 586: a two-port file without S11", () => {
    const { s, findings } = read("# Hz S RI R 50\n1 0 0 0.5 0.25 0 0 0 0\n2 0 0 0.4 0.2 0 0 0 0\n");
    expect([...s.subarray(0, 8)]).toEqual([NaN, NaN, NaN, NaN, 0.5, 0.25, NaN, NaN]);
    expect(findings).toMatchObject([{ code: "filler", values: { parameters: ["S11", "S12", "S22"] } }]);
  });

  test("14, nanovna-saver 211: S11 written into the S21 columns", () => {
    const { network, codes } = read("# Hz S RI R 50\n1 0.5 0.25 0.5 0.25 0 0 0 0\n2 0.4 0.2 0.4 0.2 0 0 0 0\n");
    expect(measuredParameters(network)).toEqual(["S11", "S21"]);
    expect(valueAt(network, "S21", 2)).toEqual([0.4, 0.2]);
    expect(codes).toEqual(["filler", "s21-copies-s11"]);
  });

  test("15, qucs_s 392: comments, continued lines, magnitudes and tabs", () => {
    const file =
      "#\tGHz\tS\tMA\tR\t50 ! options\n1\t0.5\t90\t2\t180 ! first half\n! between\n\t0.1\t-90\t0.25\t0\n2 1 0 1 0\n 1 0 1 0\n";
    expectValues(read(file).s.subarray(0, 8), [0, 0.5, 0, -0.1, -2, 0, 0.25, 0]);
  });

  test("16, qucs_s 544: a noise block and blank lines", () => {
    const file = `${TWO_PORT}\n\n150 0.7 0.64 69 0.38\n\n300 2.7 0.46 -33 0.4\n\n`;
    twoPort(file);
    expect(read(file).readings[0].comments).toContain("Noise at 150 MHz: NFmin 0.7 dB, Γopt 0.64 at 69°, Rn 19 Ω");
  });

  test("17, qucsator 42: five ports and a repeated option line", () => {
    const { s, frequencies } = read(
      `# MHz S RI R 50\n# MHz S RI R 50\n1 ${matrixLines(5)}\n# MHz S RI R 50\n2 ${matrixLines(5)}\n`,
      "a.s5p",
    );
    expect([[...frequencies], [...s]]).toEqual([
      [1e6, 2e6],
      [...matrixValues(5), ...matrixValues(5)],
    ]);
  });

  test("18, LibreVNA 132: upper-case extensions", () => {
    for (const ports of [3, 4])
      expect([...read(`# Hz S RI\n1 ${matrixLines(ports)}\n`, `A.S${ports}P`).s]).toEqual(matrixValues(ports));
  });

  test("19, LibreVNA 225: a 75 Ω reference", () => {
    const { network } = read("# MHz S RI R 75\n1 0 0\n", "a.s1p");
    expect(network.z0).toEqual([75]);
    expectValues(renormalise(network).s, [0.2, 0]);
  });

  test("20, s2spice 5: indented keywords, and mixed mode", () => {
    const head =
      "  [Version] 2.0\n# MHz S RI R 50\n  [Number of Ports] 2\n[Two-Port Data Order] 21_12\n[Number of Frequencies] 2\n";
    const data = `[Network Data]\n${TWO_PORT.split("\n").slice(2).join("\n")}[End]\n`;
    twoPort(head + data);
    expect(refusal(() => read(`${head}[Mixed-Mode Order] D1,2 C1,2\n${data}`))).toMatchObject({
      code: "unsupported-data",
      about: "a.s2p, line 6",
    });
  });

  test("21, scikit-rf 681: a comment right after BEGIN ACDATA", () =>
    twoPort(MDIF.replaceAll("ACDATA\n", "ACDATA\n! measured\n"), "a.mdf"));

  test("22, scikit-rf 1239: noise blocks among the network blocks", () => {
    const noise = "END\nBEGIN NDATA\n# MHz S MA R 50\n%F nfmin n11x n11y rn\n100 1.2 0.6 50 0.3\nEND\n";
    const { readings } = read(MDIF.replaceAll("END\n", noise), "a.mdf");
    expect(readings.map(({ variables, network }) => [variables.Vg, network.z0.length])).toEqual([
      [-1.5, 2],
      [2, 2],
    ]);
    expect([...readings[0].network.s]).toEqual(TWO_PORT_S);
  });

  test("23, scikit-rf 1249: five-port MDIF whose rows overflow", () => {
    const titles = [1, 2, 3, 4, 5].map((m) => [1, 2, 3, 4, 5].map((n) => `n${m}${n}x n${m}${n}y`).join(" "));
    const file = `VAR x = 1\nBEGIN ACDATA\n%F ${titles.join(" \n\t")}\n# GHz S RI R 50\n1 ${matrixLines(5)}\n2 ${matrixLines(5)}\nEND\n`;
    expect([...read(file, "a.mdf").s]).toEqual([...matrixValues(5), ...matrixValues(5)]);
  });

  test("24, scikit-rf 839: CITI whose only variable is the frequency", () => {
    const file =
      "CITIFILE A.01.01\nNAME a\nCONSTANT NBR_OF_PORTS 1\nVAR freq MAG 2\nDATA S[1,1] RI\nVAR_LIST_BEGIN\n1e9\n2e9\nVAR_LIST_END\nBEGIN\n 0.1 , 0.2\n1,0\nEND\n";
    const { readings, s, frequencies } = read(file, "a.cti");
    expect([readings.length, readings[0].variables, [...frequencies], [...s]]).toEqual([
      1,
      {},
      [1e9, 2e9],
      [0.1, 0.2, 1, 0],
    ]);
  });
});
