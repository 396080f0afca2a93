import { expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { coordinatesOf, gridAxes, nearestState, statesSharing } from "../../src/analysis/views/axes.js";
import { linear } from "../../src/base/spacing.js";
import { gapsIn } from "../../src/rf/gaps.js";
import { gridOf } from "../support/dashboard.js";

const board = loadBoard("pi-tuner");
const names = (axes) => axes.map(({ name }) => name);

test("a sweep by varactor voltage is a grid in those voltages, and one by control voltage in those", () => {
  const across = gridOf({ C1: [0.1, 3, 7.3], C2: [0.2, 4.1, 15] });
  const byVaractor = coordinatesOf(
    board,
    across.map(({ C1, C2 }) => ({ U_DC1: C1, U_DC2: C1 - C2, U_DC3: 0 })),
  );
  expect(names(gridAxes(byVaractor))).toEqual(["U_DC1", "C2", "U_DC3"]);
  expect(gridAxes(byVaractor)[1].stops).toEqual([0.2, 4.1, 15]);
  const byControl = coordinatesOf(board, gridOf({ U_DC1: [0, 5], U_DC2: [0, -1, -3], U_DC3: [0] }));
  expect(names(gridAxes(byControl))).toEqual(["U_DC1", "U_DC2", "U_DC3"]);
});

test("a file's own variables are axes too, in volts only where their names say so", () => {
  const { controls } = coordinatesOf(null, gridOf({ Vg: [1, 2], temp: [25, 85] }));
  expect(controls.map(({ name, unit }) => [name, unit])).toEqual([
    ["Vg", "V"],
    ["temp", ""],
  ]);
  expect(statesSharing([controls[1]], 3, 4)).toEqual([1, 3]);
  expect(nearestState(controls, [1.9, 30], [0, 1, 2, 3])).toBe(2);
  expect(coordinatesOf(board, [{}])).toEqual({ controls: [], varactors: [] });
});

test("gaps are found between segments, and not in a logarithmic sweep or where the step changes", () => {
  expect(gapsIn([...linear(700, 750, 6), ...linear(1700, 1800, 5)])).toEqual([5]);
  expect(gapsIn(linear(0, 4, 21).map((exponent) => 10 ** exponent))).toEqual([]);
  expect(gapsIn([1, 2, 3, 13, 23, 33])).toEqual([]);
  expect(gapsIn([1, 2])).toEqual([]);
  const narrow = [905, 910, 915, 925, 930, 935];
  expect([gapsIn(narrow), gapsIn(narrow, [{ stopHz: 915 }, { stopHz: 935 }])]).toEqual([[], [2]]);
});
