import { expect, test } from "vitest";
import { overlaySweepChoices, sweepSettings } from "../../src/bench/sweep-choices.js";
import { coded } from "../drivers/coded.js";

const board = { name: "b", startHz: 1e9, stopHz: 2e9, ports: ["a", "b"] };
const file = { start: 690e6, stop: 2.7e9, points: 201, ifbw: 1e4, power: -10, averages: 4 };
const settings = (bench, run) => sweepSettings(board, overlaySweepChoices(bench, run));

test("as-found sets aside the bench file's frequencies and levels, but not the run's own levels", () => {
  expect(settings(file, { setup: "as-found", power: -20 })).toMatchObject({
    ...{ asFound: true, averages: 4 },
    ...{ ifbwHz: undefined, powerDbm: -20 },
  });
  expect(() => settings(file, { setup: "as-found", stop: 1e9 })).toThrow(coded("bad-sweep"));
});

test("a run's frequencies set aside the bench file's as-found", () => {
  expect(settings({ setup: "as-found" }, {}).asFound).toBe(true);
  expect(settings({ setup: "as-found" }, { points: 5 })).not.toHaveProperty("asFound");
});

test("one frequency needs start and stop to agree", () => {
  expect(settings(file, { start: 9e8, stop: 9e8 }).segments).toEqual([{ startHz: 9e8, stopHz: 9e8, points: 1 }]);
  expect(() => settings(file, { points: 1 })).toThrow(coded("bad-sweep"));
  expect(() => settings(file, { start: 9e8, stop: 9e8, points: 5 })).toThrow(coded("bad-sweep"));
});
