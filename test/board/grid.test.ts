import fc from "fast-check";
import { expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { orderStates } from "../../src/bench/order.js";
import { grid } from "../../src/board/grid.js";
import { worded } from "../../src/findings/finding.js";
import { PAGE } from "../../src/findings/kind.js";
import { coded } from "../drivers/coded.js";

const board = loadBoard("pi-tuner");
const rows = ({ states }) => states.map((bias) => Object.values(bias));

test("a grid over U_DC1 and U_DC2 keeps the triangle where U_DC2 is not above U_DC1", () => {
  const { states, skipped, held } = grid(board, { U_DC1: "0:12:5", U_DC2: "0:12:5" });
  expect([states.length, skipped, held]).toEqual([15, 10, ["U_DC3"]]);
});

test("an axis by varactor moves the control voltage behind it", () => {
  expect(rows(grid(board, { U_DC1: "12", C2: "0,15V", C3: [5] }))).toEqual([
    [12, 12, 5],
    [12, -3, 5],
  ]);
  expect(rows(grid(board, { C2: "1,5;2" }))).toEqual([
    [0, -1.5, 0],
    [0, -2, 0],
  ]);
});

test("with no axis, every varactor goes through its whole range", () => {
  const all = rows(grid(board, {}));
  expect(all).toHaveLength(27);
  expect(all).toEqual(
    expect.arrayContaining([
      [0, -15, 0],
      [12, 12, 12],
    ]),
  );
});

test("an illegal grid names the part to sweep instead, with a flag only on the terminal", () => {
  const refused = () => grid(board, { U_DC1: "0,1", U_DC2: "3" });
  expect(refused).toThrow(coded("illegal-state", { part: "C2", maxVolts: 15 }));
  expect(refused).toThrow("--set C2=0:15:6");
  expect(refused).toThrow(expect.toSatisfy(({ finding }) => !worded(finding, PAGE).message.includes("--")));
});

test.each([
  [{ U_DC1: "0,1", U_DC2: "3" }, /None of the grid's 2 states is legal.*C2 would be forward-biased by 3 V/],
  [{ U_DC1: "0:20:3" }, /U_DC1 = 20 V: C1 would see 20 V/],
  [{ C2: "16" }, /16 V across C2/],
  [{ U_DC1: "1", U_DC2: "0", C2: "1" }, /C2 already follows from U_DC1, U_DC2/],
  [{ U_DC1: "0:12" }, /from:to:count/],
  [{ U_DC1: "0:12:0.5" }, /from:to:count/],
  [{ U_DC1: "" }, /expected volts/],
  [{ U_DC1: "0:12:101", C2: "0:15:101", U_DC3: "0:12:101" }, /limit for a run is 1,000,000/],
])("%o is refused", (axes, message) => expect(() => grid(board, axes)).toThrow(message));

const switches = (states) => states.filter((bias, at) => bias.U_DC2 < 0 !== (states[at - 1]?.U_DC2 ?? 0) < 0).length;

test("a full grid is walked one neighbour at a time, which no order can beat", () => {
  const { states } = grid(board, { U_DC1: "4:12:9", U_DC2: "0:4:5", U_DC3: "0:12:13" });
  const ordered = orderStates(board, states.toReversed());
  const step = (a, b) => board.controls.reduce((total, name) => total + Math.abs(a[name] - b[name]), 0);
  expect(new Set(ordered.slice(1).map((bias, at) => step(bias, ordered[at])))).toEqual(new Set([1]));
});

test("any states are all kept, and the relay switches once at most", () => {
  const volts = (max) => fc.integer({ min: 0, max });
  const state = fc.tuple(volts(12), volts(15), volts(12)).map(([a, b, c]) => ({ U_DC1: a, U_DC2: a - b, U_DC3: c }));
  fc.assert(
    fc.property(fc.array(state, { maxLength: 40 }), (states) => {
      const ordered = orderStates(board, states);
      expect(ordered.map((bias) => states.indexOf(bias)).sort((a, b) => a - b)).toEqual([...states.keys()]);
      expect(switches(ordered)).toBeLessThanOrEqual(1);
    }),
  );
});
