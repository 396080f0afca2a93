import fc from "fast-check";
import { expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { roomAround } from "../../src/bench/either-sign.js";
import { nextStep } from "../../src/bench/staircase.js";
import { controlRanges, isLegal, violated } from "../../src/board/limits.js";
import { roundBias } from "../../src/board/scale.js";
import { anyBoard, boardOf, legalStates } from "./boards.js";

const pi = loadBoard("pi-tuner");
const scale = { stepVolts: 0.003, offsetVolts: 0, minVolts: -90, maxVolts: 90 };
const scalesFor = (board) => Object.fromEntries(board.controls.map((control) => [control, scale]));
const at = (volts) => ({ volts, minVolts: volts, maxVolts: volts, scale });
const positionsOf = (bias) => Object.fromEntries(Object.entries(bias).map(([control, volts]) => [control, at(volts)]));

/** Every state that the board can pass through, whatever order the writes of a step arrive in. */
function climb(board, from, to) {
  const seen = [];
  let now = from;
  for (let step = nextStep(board, positionsOf(now), to); Object.keys(step).length > 0; ) {
    const corners = Object.entries(step).reduce(
      (mixes, [control, volts]) => mixes.flatMap((mix) => [mix, { ...mix, [control]: volts }]),
      [now],
    );
    seen.push(...corners);
    now = { ...now, ...step };
    step = nextStep(board, positionsOf(now), to);
  }
  return { end: now, seen };
}

test("on any board it arrives, and no order of arrival passes a limit by more than 25 mV", () => {
  const cases = anyBoard.chain((board) => fc.tuple(fc.constant(board), legalStates(board), legalStates(board)));
  fc.assert(
    fc.property(cases, ([board, ...ends]) => {
      const [from, to] = ends.map((bias) => roundBias(board, scalesFor(board), bias));
      const { end, seen } = climb(board, from, to);
      expect(end).toEqual(to);
      expect(seen.find((bias) => violated(board, bias, 0.0251))).toBeUndefined();
    }),
    { numRuns: 150 },
  );
});

test("from (12, 12) to (0, -15) V never leaves the exact limits", () => {
  const { end, seen } = climb(pi, { U_DC1: 12, U_DC2: 12, U_DC3: 0 }, { U_DC1: 0, U_DC2: -15, U_DC3: 0 });
  expect(end).toEqual({ U_DC1: 0, U_DC2: -15, U_DC3: 0 });
  expect(seen.every((bias) => isLegal(pi, bias))).toBe(true);
});

test("channels that cannot harm each other move in one step", () => {
  const to = { U_DC1: 9, U_DC2: 1.5, U_DC3: 12 };
  expect(nextStep(pi, positionsOf({ U_DC1: 6, U_DC2: 3, U_DC3: 0 }), to)).toEqual(to);
});

test("an illegal state goes to zero without getting worse", () => {
  const volts = fc.integer({ min: -20, max: 20 });
  fc.assert(
    fc.property(volts, volts, (U_DC1, U_DC2) => {
      const zero = { U_DC1: 0, U_DC2: 0, U_DC3: 0 };
      const { end, seen } = climb(pi, { ...zero, U_DC1, U_DC2 }, zero);
      expect(end).toEqual(zero);
      for (const bias of seen) {
        expect(bias.U_DC1 - bias.U_DC2).toBeGreaterThanOrEqual(Math.min(0, U_DC1 - U_DC2) - 1e-9);
        expect(bias.U_DC1 - bias.U_DC2).toBeLessThanOrEqual(Math.max(15, U_DC1 - U_DC2) + 1e-9);
      }
    }),
  );
});

test("a channel of unknown level holds up only the one that it could harm", () => {
  const positions = { U_DC1: at(9), U_DC2: { ...at(0), ...controlRanges(pi).U_DC2 }, U_DC3: at(6) };
  expect(nextStep(pi, positions, { U_DC1: 0, U_DC3: 0 })).toEqual({ U_DC3: 0 });
});

test("two controls tied by opposed diodes creep up together", () => {
  const board = boardOf([
    ["A", null, 5],
    ["A", "B", 5],
    ["B", "A", 5],
  ]);
  const { end, seen } = climb(board, { A: 0, B: 0 }, { A: 3, B: 3 });
  expect(end).toEqual({ A: 3, B: 3 });
  expect(Math.max(...seen.map(({ A, B }) => Math.abs(A - B)))).toBeLessThanOrEqual(0.025);
});

test("U_DC1 makes room for either sign of U_DC2", () => {
  const room = roomAround(pi, scalesFor(pi), { U_DC1: 0, U_DC2: -15, U_DC3: 6 }, { control: "U_DC2", volts: 0.2 });
  expect(room).toMatchObject({ U_DC2: 0, U_DC3: 6 });
  expect(room.U_DC1).toBeGreaterThanOrEqual(0.2);
});

test("a control with a diode to ground has no room for the wrong sign", () => {
  const board = boardOf([[null, "A", 10]]);
  expect(roomAround(board, scalesFor(board), { A: -5 }, { control: "A", volts: 0.2 })).toBeUndefined();
});
