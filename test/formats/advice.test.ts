import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { expectValues, read, refusal, TWO_PORT, TWO_PORT_S } from "./files.js";

const fixture = (name) => readFileSync(new URL(`../exchange/fixtures/${name}`, import.meta.url));

/** What following each piece of advice about a contradictory file gives. */
function followed(file, name = "a.s2p") {
  const { code, values } = refusal(() => read(file, name));
  expect(code).toBe("contradictory-file");
  return values.ways.map(({ options }) => read(file, name, options));
}

describe("a file that contradicts itself is refused, and each advised option gives its reading", () => {
  const swapped = TWO_PORT_S.map(
    (_, at) => TWO_PORT_S[[2, 3, 4, 5].includes(at % 8) ? at + (at % 8 < 4 ? 2 : -2) : at],
  );
  const version2 = "[Version] 2.0\n[Number of Ports] 2\n[Two-Port Data Order] 21_12\n";
  test.each([
    "! freq reS11 imS11 reS12 imS12 reS21 imS21 reS22 imS22\n",
    "! Freq S33 S34 S43 S44\n",
    "! Column order is S_11, S_12, S_21 and S_22\n",
    `! F S11 S12 S21 S22\n${version2}`,
  ])("titles in another order: %j", (head) => {
    expect(followed(head + TWO_PORT).map(({ s }) => [...s])).toEqual([swapped, TWO_PORT_S]);
  });
  test("a one-port file that is titled as a transmission", () => {
    const [titled, reflection] = followed("! freq reS21 imS21\n# Hz S RI\n1 .1 .2\n", "a.s1p");
    expect([titled.s[4], reflection.s[0]]).toEqual([0.1, 0.1]);
  });
  test.each([
    ["! freq dBS11 angS11\n# MHz S RI R 50\n1 -20 0\n", [-20, 0.1], [1e6, 1e6], [50, 50]],
    ["! freq[kHz] S11\n# MHz S RI R 50\n1 .1 0\n", [0.1, 0.1], [1e6, 1e3], [50, 50]],
    ["! Reference impedance: 75 ohm\n# MHz S RI R 50\n1 .1 0\n", [0.1, 0.1], [1e6, 1e6], [50, 75]],
    ["# GHz S MA R 50\n# MHz S RI R 75\n1 .1 0\n", [0.1, 0.1], [1e9, 1e6], [50, 75]],
    ["# GHz S MA R 50\n1 -20 180\n2 3 0\n", [-0.1], [1e9], [50]],
    ["# GHz S RI R 50\n1 -20 180\n", [-0.1, -20], [1e9, 1e9], [50, 50]],
    ["# GHz S RI R 50\n1 .5 180\n", [-0.5, 0.5], [1e9, 1e9], [50, 50]],
    ["# GHz S DB R 50\n1 .5 180\n", [-0.5, -(10 ** 0.025)], [1e9, 1e9], [50, 50]],
    ["# GHz S RI R 50\n2e10 .1 0\n", [0.1, 0.1], [2e10, 2e19], [50, 50]],
    ["#\n1 -20 0\n", [0.1, -20], [1e9, 1e9], [50, 50]],
    ["BEGIN ACDATA\n# GHz S RI R 50\n% freq(MHz) n11x n11y\n1 .1 0\nEND\n", [0.1, 0.1], [1e9, 1e6], [50, 50]],
  ])("%j", (file, s11, hertz, ohms) => {
    const ways = followed(file, "a.s1p");
    expectValues(
      ways.map(({ s }) => s[0]),
      s11,
    );
    expect([ways.map(({ frequencies }) => frequencies[0]), ways.map(({ z0 }) => z0[0])]).toEqual([hertz, ohms]);
  });
  test("an option that is no reading of the file settles nothing", () => {
    for (const optionLine of ["R 75", "GHz S MA R 50"])
      expect(refusal(() => read("# GHz S MA\n1 -20 45\n", "a.s1p", { optionLine })).code).toBe("contradictory-file");
  });
  test("an option line that changes in the middle of a sweep has no one reading", () => {
    const file = "# MHz S RI R 50\n1 .1 0\n# GHz S DB R 50\n2 -20 0\n";
    expect(refusal(() => read(file, "a.s1p", { optionLine: "MHz S RI R 50" })).code).toBe("damaged-file");
  });
});

test.each([
  ["! F S11 S12 S21 S22\n# Hz S RI\n1 .1 0 .5 .2 .501 .2 .3 0\n", ["irregular-file"]],
  [`! freq reS11 imS11 reS21 imS21 reS12 imS12 reS22 imS22\n${TWO_PORT}`, []],
  [`! Corrected: S11 S12 S21 S22\n${TWO_PORT}`, []],
  ["! S11 Log Mag\n# Hz S RI\n1 .1 0\n", []],
  ["! freq magS11 angS11\n# Hz S DB\n1 -3 0\n", []],
  ["# GHz S DB\n1 0.02 -3\n2 -0.3 -6\n", []],
  ["# GHz S RI\n1 .1 0 -30 45 .01 0 .2 0\n", []],
  ["! Power sweep: off\n# Hz S RI\n1 .1 0\n# GHz S MA\n", []],
])("%j has one reading", (file, codes) => expect(read(file, "a.txt").codes).toEqual(codes));

describe("an option for one file of a folder leaves the others right", () => {
  test("a sound file keeps its option line, and the order that its titles confirm", () => {
    const options = { optionLine: "GHz S DB R 75", columns: ["S11", "S12", "S21", "S22"] };
    expect([...read(`! F S11 S21 S12 S22\n${TWO_PORT}`, "a.s2p", options).s]).toEqual(TWO_PORT_S);
  });
  test.each(["R 75", "MHz", "GHz S DB R 50"])("%s does not change a CSV's hertz", (optionLine) => {
    expect([...read("Freq,S11 re,S11 im\n1e9,.1,0\n", "a.csv", { optionLine }).frequencies]).toEqual([1e9]);
  });
  test.each(["R 75", "MHz", "DB"])("%s does not bring in the defaults for what it leaves out", (optionLine) => {
    expect(refusal(() => read("1 .1 0\n", "a.s1p", { optionLine })).code).toBe("ambiguous-file");
  });
});

test.each([
  ["1 .1 0\n", "UNIT S FORMAT R 50"],
  ["! freq[MHz] dBS11 angS11\n1 -3 0\n", "MHz S DB R 50"],
  ["# GHz Z XY R 75\n1 .1 0\n", "GHz Z FORMAT R 75"],
])("the option line advised for %j guesses nothing", (file, optionLine) => {
  expect(refusal(() => read(file, "a.s1p")).values.options).toEqual({ optionLine });
});

test.each([
  ["a time sweep", fixture("time-sweep.s2p"), "unsupported-data"],
  ["a power sweep", "# dBm S RI R 50\n1 .1 0\n2 .2 0\n", "unsupported-data"],
  ["a time sweep by its titles", "! time[s] re:S11 im:S11\n# HZ S RI R 50\n1 .1 0\n2 .2 0\n", "unsupported-data"],
  ["a time sweep by its comment", "! CW time sweep\n0 .1 0\n2 .2 0\n", "unsupported-data"],
  ["a time sweep in CSV", "Time(s),S11(DB),S11(DEG)\n0.1,-3,0\n0.2,-4,0\n", "unsupported-data"],
  ["a time sweep in MDIF", "BEGIN ACDATA\n# s S RI R 50\n0 .1 0\nEND\n", "unsupported-data"],
  ["a time sweep in generic MDIF", "BEGIN x\n% time(real) S[1,1](complex)\n1 .1 .3\nEND\n", "unsupported-data"],
  [
    "a power sweep in CITI",
    "CITIFILE A.01.00\nVAR POWER MAG 1\nDATA S[1,1] RI\nBEGIN\n.1,0\nEND\n",
    "unsupported-data",
  ],
  ["a stimulus in seconds", "Stimulus (s),S11(DB),S11(DEG)\n1,-3,0\n2,-4,0\n", "unsupported-data"],
  ["a trace in the time domain", "# Hz S RI\n0 .1 0\n1e-9 .2 0\n", "unsupported-data"],
  ["an IC-CAP file", fixture("varactor.mdm"), "unknown-format"],
  ["stacked sweeps", "# Hz S RI\n1 .1 0\n2 .1 0\n3 .1 0\n1 .2 0\n2 .2 0\n3 .2 0\n", "damaged-file"],
  ["stacked sweeps that fall", "# Hz S RI\n3 .1 0\n2 .1 0\n1 .1 0\n3 .2 0\n2 .2 0\n1 .2 0\n", "damaged-file"],
  ["stacked sweeps on two grids", "# Hz S RI\n1 .1 0\n3 .1 0\n5 .1 0\n2 .2 0\n4 .2 0\n6 .2 0\n", "damaged-file"],
  ["interleaved sweeps", "# Hz S RI\n1 .1 0\n1 .2 0\n2 .1 0\n2 .2 0\n", "damaged-file"],
  ["many states at one frequency", "# Hz S RI\n1 .1 0\n1 .2 0\n", "damaged-file"],
  ["states under unknown captions", "Freq (Hz),S11 re,S11 im\n1,.1,0\nNEXT_STATE\n2,.2,0\n", "damaged-file"],
  [
    "one-port rows under a two-port's header",
    "[Version] 2.0\n# Hz S RI\n[Number of Ports] 2\n[Number of Frequencies] 3\n[Network Data]\n1 .1 0\n2 .1 0\n3 .1 0\n[End]\n",
    "damaged-file",
  ],
])("no option is advised for %s, and none makes data of it", (_, file, code) => {
  for (const options of [{}, { salvage: true, optionLine: "MHz S DB R 50" }]) {
    expect(refusal(() => read(file, "a.txt", options))).toMatchObject({
      code,
      message: expect.not.stringMatching(/--\w/),
    });
  }
});

test.each([[[1, 3, 2, 4]], [[4, 5, 6, 1, 2, 3]], [[1, 6, 2, 3, 4, 5]], [[5, 2, 6, 1, 4, 3]]])(
  "salvaging sorts the one sweep %j",
  (hertz) => {
    const file = `# Hz S RI\n${hertz.map((hz) => `${hz} ${hz / 10} 0\n`).join("")}`;
    expect(refusal(() => read(file, "a.s1p")).code).toBe("needs-salvage");
    expect([...read(file, "a.s1p", { salvage: true }).s]).toEqual(hertz.toSorted().flatMap((hz) => [hz / 10, 0]));
  },
);
