import { expect, test } from "vitest";
import {
  blankNetwork,
  interpolate,
  isComplete,
  locate,
  measuredParameters,
  networkOf,
  parameterIndex,
  parameterName,
  pointsWithin,
  sameFrequencies,
  selectPoints,
  setTrace,
  traceOf,
  valueAt,
} from "../../src/rf/network.js";
import { expectClose, matrix } from "../support/close.js";

const frequencies = Float64Array.of(1e9, 2e9, 4e9);
const network = networkOf(frequencies, [50, 50], (_, hz) =>
  matrix([
    [11, 12],
    [[21, hz / 1e9], 22],
  ]),
);

test("S21 is row 2, column 1, at any number of ports", () => {
  expect([...traceOf(network, "s21")]).toEqual([21, 1, 21, 2, 21, 4]);
  expect([parameterName(1, 0), parameterName(9, 1), parameterName(0, 10)]).toEqual(["S21", "S10_2", "S1_11"]);
  for (let index = 0; index < 144; index++) {
    expect(parameterIndex(parameterName(Math.floor(index / 12), index % 12), 12)).toBe(index);
  }
});

test.each(["S31", "S01", "Z11", "S1", "S111", ""])('"%s" is not a parameter of a two-port', (name) => {
  expect(() => parameterIndex(name, 2)).toThrow(/not an S-parameter/);
});

test("what was not measured stays unknown, never zero", () => {
  const partial = blankNetwork(frequencies, [50, 50]);
  setTrace(partial, "S21", [0, 0, 1, 0, 0, 1]);
  expect([measuredParameters(partial), isComplete(partial), isComplete(network)]).toEqual([["S21"], false, true]);
  expect(valueAt(partial, "S21", 3e9)).toEqual([0.5, 0.5]);
  expect(() => valueAt(partial, "S11", 3e9)).toThrow(/S11 was not measured/);
});

test("interpolation is exact for a straight line on an uneven grid", () => {
  expectClose(
    traceOf(interpolate(network, Float64Array.of(1e9, 1.25e9, 3.5e9, 4e9)), "S21"),
    [21, 1, 21, 1.25, 21, 3.5, 21, 4],
  );
});

test("a rounded edge is inside the data, and anything further out is refused", () => {
  expect(locate(frequencies, 4e9 + 1)).toEqual({ point: 2, fraction: 0 });
  expect(locate(frequencies, 1e9 - 0.5)).toEqual({ point: 0, fraction: 0 });
  expect(locate(Float64Array.of(1e9), 1e9)).toEqual({ point: 0, fraction: 0 });
  for (const hz of [0.999e9, 4.001e9, Number.NaN]) expect(() => locate(frequencies, hz)).toThrow(/from 1 GHz to 4 GHz/);
});

test("a range of points includes both ends", () => {
  const part = selectPoints(network, pointsWithin(frequencies, 2e9, 4e9));
  expect([...traceOf(part, "S21")]).toEqual([21, 2, 21, 4]);
  expect(sameFrequencies(part.frequencies, Float64Array.of(2e9 + 1, 4e9))).toBe(true);
  expect(sameFrequencies(part.frequencies, Float64Array.of(2e9 + 1e3, 4e9))).toBe(false);
  expect(sameFrequencies(part.frequencies, frequencies)).toBe(false);
});
