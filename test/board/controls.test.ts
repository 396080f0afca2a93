import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { createHysteresis } from "../../sim/hysteresis.js";
import { formatBias, zeroBias } from "../../src/board/board.js";
import { parseBoard } from "../../src/board/board-file.js";
import { grid } from "../../src/board/grid.js";
import { controlRanges, isLegal, legalBias } from "../../src/board/limits.js";
import { capacitance } from "../../src/board/parts.js";
import { tunablesOf } from "../../src/board/tunables.js";
import { solveCircuit } from "../../src/model/nominal.js";
import { planStates } from "../../src/model/plan.js";
import { parseBand } from "../../src/rf/bands.js";
import { coded } from "../drivers/coded.js";
import { scratchFolder } from "../support/scratch.js";

const parse = (text) => parseBoard(Buffer.from(text), "folder/device.yaml");
const series = (keys) => parse(`ports: [a, b]\nparts:\n  C1: { nodes: [a, b], ${keys} }\n`);
const GHZ = Float64Array.of(1e9);

/** Z = 2·Z0·(1/S21 − 1) of a part in series between two ports, at 1 GHz. */
function impedance(board, bias) {
  const [re, im] = solveCircuit(board, GHZ, bias).s.slice(4, 6);
  return [100 * (re / (re * re + im * im) - 1), (-100 * im) / (re * re + im * im)];
}
const picofarads = (board, bias) => -1e12 / (2e9 * Math.PI * impedance(board, bias)[1]);

describe("a board with no netlist", () => {
  const tuner = parse(`controls:
  U1: { min: 0, max: 12 }
  U2: { min: -15, max: 12 }
  U3: { min: 2, max: 10 }
  N: { bits: 3, rest: 4 }
limits:
  U1 - U2: { min: 0, max: 15 }
`);

  test("is named after its file, and has two ports", () => {
    expect(parse("controls: { U: { max: 20 } }")).toMatchObject({ name: "device", radioPorts: 1, parts: [] });
    expect(parse("ports: 1\ncontrols: { U: { max: 20 } }").ports).toHaveLength(1);
  });

  test("rests at 0 V and at its rest code, even outside a control's range", () => {
    expect(formatBias(legalBias(tuner, zeroBias(tuner)), tuner)).toBe("N = 4, U1 = 0 V, U2 = 0 V, U3 = 0 V");
    expect(controlRanges(tuner)).toMatchObject({ N: { maxVolts: 7 }, U2: { minVolts: -15, maxVolts: 12 } });
  });

  test("is modelled in the difference that has one sign", () => {
    expect(tunablesOf(tuner).map(({ name }) => name)).toEqual(["N", "U1", "U3", "U1 - U2"]);
  });

  test.each([
    [{ U2: 6 }, /U2 = 6 V while U1 = 5 V: .*U1 - U2 from 0 to 15 V/],
    [{ U1: 13 }, /allows U1 from 0 to 12 V/],
    [{ U3: 1 }, /allows U3 from 2 to 10 V/],
    [{ N: 8 }, /N = 8: it takes a code, a whole number from 0 to 7/],
    [{ N: 2.5 }, /whole number/],
    [{ N: -1 }, /whole number/],
  ])("refuses %o", (change, message) => {
    expect(() => legalBias(tuner, { U1: 5, U2: 1, U3: 5, N: 0, ...change })).toThrow(
      coded("illegal-state", { text: expect.stringMatching(message) }),
    );
  });

  test("is planned and swept in legal states only", () => {
    const states = [...planStates(tuner, 30), ...grid(tuner, {}).states];
    for (const bias of states) expect(legalBias(tuner, bias)).toEqual(bias);
    expect(states).toHaveLength(30 + 81);
  });

  test.each([
    ["name: empty", /give the netlist under parts, or the ranges/],
    ["controls: { U: { min: 5, max: 1 } }", /controls.U.max: must lie above min/],
    ["controls: { U: { min: 5 } }", /give min and max for a voltage, or bits/],
    ["controls: { N: { bits: 3, rest: 8 } }", /from 0 to 7/],
    ["controls: { U: { max: 5 } }\nlimits: { U - W: { max: 1 } }", /line 2: .*no control "W"/],
    ["controls: { U: { max: 5 }, N: { bits: 2 } }\nlimits: { U - N: { max: 1 } }", /holds a code/],
    ["controls: { U: { max: 5 }, W: { max: 5 } }\nlimits: { U - W: { min: 6, max: 7 } }", /no state keeps/],
  ])("%j is refused", (text, message) => expect(() => parse(text)).toThrow(message));
});

describe("tunable parts", () => {
  test("a bank has base + code · step", () => {
    const bank = series("type: bank, control: N1, bits: 5, base: 0.7pF, step: 0.14pF, rs: 2");
    expect(picofarads(bank, { N1: 21 })).toBeCloseTo(0.7 + 21 * 0.14, 9);
    expect(impedance(bank, { N1: 21 })[0]).toBeCloseTo(2, 9);
    expect(isLegal(bank, { N1: 32 })).toBe(false);
  });

  test("BST is even in the voltage, and has half its capacitance at √7 · Um", () => {
    const bst = series("type: bst, control: U, c0: 4pF, um: 10, maxVolts: 30, approach: below");
    for (const sign of [1, -1]) expect(picofarads(bst, { U: sign * 10 * Math.sqrt(7) })).toBeCloseTo(2, 9);
    expect([-30, 30, -30.1].map((U) => isLegal(bst, { U }))).toEqual([true, true, false]);
  });

  test("simulated BST remembers the side that it came from", () => {
    const feel = createHysteresis(series("type: bst, control: U, c0: 4pF, um: 10, maxVolts: 30"));
    const [fromBelow, , fromAbove, , again] = [10, 20, 10, 0, 10].map((volts) => feel([volts])[0]);
    expect(fromBelow).toBeLessThan(fromAbove);
    expect(again).toBe(fromBelow);
  });

  test("a MEMS plate follows its force balance, and is kept below pull-in", () => {
    const mems = series("type: mems, control: U, c0: 2pF, pullIn: 40");
    const travel = 1 - 2 / picofarads(mems, { U: 30 });
    expect(travel * (1 - travel) ** 2).toBeCloseTo((4 / 27) * (30 / 40) ** 2, 9);
    expect(capacitance(mems.parts[0].law, 40)).toBeCloseTo(3e-12, 18);
    expect(() => legalBias(mems, { U: 41 })).toThrow(/allowed: 0 to 36 V.*pulls in.*at 40 V/);
    expect(() => series("type: mems, control: U, c0: 2pF, pullIn: 40, maxVolts: 40")).toThrow(/below pull-in/);
  });

  test("a back-to-back pair is one element with the impedance of two diodes", () => {
    const [one, pair] = ["", ", pair: true"].map((key) => series(`type: varactor, part: SMV1233, cathode: U${key}`));
    expect(tunablesOf(pair)).toHaveLength(1);
    expect(impedance(pair, { U: 3 })).toEqual(impedance(one, { U: 3 }).map((ohms) => expect.closeTo(2 * ohms, 8)));
  });

  test("one control cannot take both a code and a voltage", () => {
    const parts = `  C1: { type: bank, nodes: [a, b], control: X, bits: 2, base: 1pF, step: 1pF }
  C2: { type: varactor, nodes: [a, b], part: SMV1233, cathode: X }`;
    expect(() => parse(`ports: [a, b]\nparts:\n${parts}`)).toThrow(/line 4: .*its control takes a code/);
  });
});

test("a vendor's file stands for a fixed part, in series or to ground", () => {
  const folder = scratchFolder();
  // 100 Ω in series has S11 = S21 = 0.5 in 50 Ω, and S11 = 0.4, S21 = 0.6 in 75 Ω.
  writeFileSync(
    join(folder, "r.s2p"),
    `# GHz S RI R 75\n${[0.5, 3].map((f) => `${f} .4 0 .6 0 .6 0 .4 0\n`).join("")}`,
  );
  const load = (ports, nodes, more = "") => {
    writeFileSync(
      join(folder, "b.yaml"),
      `${more}ports: [${ports}]\nparts:\n  R: { type: network, nodes: [${nodes}], file: r.s2p }`,
    );
    return loadBoard("b.yaml", folder);
  };
  expect(impedance(load("a, b", "a, b"), {})[0]).toBeCloseTo(100, 3);
  expect(solveCircuit(load("a", "a, gnd"), GHZ).s[0]).toBeCloseTo(1 / 3, 6);
  expect(() => solveCircuit(load("a", "a, gnd"), Float64Array.of(4e9))).toThrow(/Part R is unknown at 4 GHz/);
  expect(() => load("a", "a, gnd", "stop: 4GHz\n")).toThrow(/line 4: parts.R.file: it runs from 500 MHz to 3 GHz/);
});

describe("a grid's step form", () => {
  const [pi, banks] = [loadBoard("pi-tuner"), loadBoard("bank-tuner")];

  test.each([
    [pi, { U_DC3: "0..1/0.25" }, [0, 0.25, 0.5, 0.75, 1]],
    [pi, { U_DC3: "1V..0V/300mV" }, [1, 0.7, 0.4, 0.1]],
    [pi, { U_DC2: "-1.5..0/0.5" }, [-1.5, -1, -0.5, 0]],
    [banks, { N1: "28..31" }, [28, 29, 30, 31]],
    [banks, { C2: "0..31/10" }, [0, 10, 20, 30]],
  ])("%#", (board, axes, values) => expect(Object.values(grid(board, axes).axes)).toEqual([values]));

  test.each([
    [pi, { U_DC3: "0..12" }, /from\.\.to\/step/],
    [pi, { U_DC3: "0..12/0" }, /from\.\.to\/step/],
    [banks, { N1: "0:31:5" }, /N1 = 7.75: it takes a code.*N1=0\.\.31\/4/],
    [banks, { N1: "3V" }, /expected a code/],
  ])("is refused (%#)", (board, axes, message) => expect(() => grid(board, axes)).toThrow(message));
});

test("two bands joined by + are one band with the ranges of both", () => {
  expect(parseBand("b3-dl+B20-DL")).toMatchObject({
    name: "B3-DL+B20-DL",
    ranges: [{ startHz: 791e6 }, { startHz: 1805e6 }],
  });
});
