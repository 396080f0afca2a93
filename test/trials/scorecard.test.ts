import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { independentBoard } from "../../benchmarks/independent/board.js";
import { at75Ohms, FAULTY, FAULTY_FOR_TABLES } from "../../benchmarks/scorecard/benches.js";
import { tableOf, tally, wilson } from "../../benchmarks/scorecard/card.js";
import { casesOf, runCase, USUAL_BENCHES } from "../../benchmarks/scorecard/cases.js";
import { rightTrace, worstOffDb } from "../../benchmarks/scorecard/truth.js";

const MAIN = fileURLToPath(new URL("../../dist/benchmarks/scorecard/main.js", import.meta.url));
const scorecard = (...words) => spawnSync(process.execPath, [MAIN, ...words], { encoding: "utf8" });
const json = (...words) => JSON.parse(scorecard(...words, "--json").stdout);
const near = (values, digits) => values.map((value) => expect.closeTo(value, digits));

test("a tiny card counts every case, on any number of threads alike", () => {
  const card = json("1", "--benches", "2", "--threads", "2");
  const counts = Object.fromEntries(card.figures.map(({ figure, right, of }) => [figure, [right, of]]));
  // It holds a quiet bench, with two entries in its table, and a thru.
  expect(counts).toMatchObject({
    "sound-active": [1, 1],
    "fault-named": [1, 1],
    "recalibration-right": [1, 1],
    "gain-within": [expect.any(Number), 2],
    "lag-caught": [expect.any(Number), 8],
    "fit-answers": [1, 1],
    "no-crash": [25, 25],
  });
  expect(json("1", "--benches", "2", "--threads", "1")).toEqual(card);
});

test("a case is the same by its name alone, and another seed gives another bench", async () => {
  const [first, second] = [1, 2].map((seed) => casesOf(seed, 1).find((name) => name.startsWith("sweep/quiet/")));
  const scored = await runCase(first);
  expect(json("--case", first)).toEqual([scored]);
  expect((await runCase(second)).seen.offDb).not.toBe(scored.seen.offDb);
});

test("seeds share no case, a larger card holds a smaller one, and the usual one tries every fault", () => {
  const usual = casesOf(1, USUAL_BENCHES);
  expect(new Set([...usual, ...casesOf(2, USUAL_BENCHES)]).size).toBe(2 * usual.length);
  expect(usual).toEqual(expect.arrayContaining(casesOf(1, 5)));
  expect(casesOf(1, USUAL_BENCHES, "settling")).toEqual(usual.filter((name) => name.startsWith("settling/")));
  const untried = Object.keys({ ...FAULTY, ...FAULTY_FOR_TABLES }).filter(
    (kind) => !usual.some((name) => name.startsWith(`recalibration/${kind}/`)),
  );
  expect(untried).toEqual([]);
});

test("marks add up, with false alarms and misses apart, and the interval counts benches", () => {
  const lines = tally([
    { name: "a", marks: { "sound-active": true, "gain-within": [true, false, false] } },
    { name: "b", marks: { "sound-active": false, "gain-within": [] } },
    { name: "c", marks: { "sound-active": true, "gain-within": [true] } },
  ]);
  expect(lines).toMatchObject([
    { figure: "sound-active", otherwise: "false alarm", right: 2, of: 3, wrong: ["b"] },
    { figure: "gain-within", otherwise: "miss", right: 2, of: 4, wrong: ["a"], interval: wilson(0.5, 2) },
  ]);
  const errors = tableOf(lines)
    .split("\n")
    .map((row) => row.replaceAll(" ", "").split("|").slice(-3, -1));
  expect(errors.slice(2)).toEqual([
    ["1", ""],
    ["", "2"],
  ]);
});

// From SciPy: binomtest(right, of).proportion_ci(method="wilson").
test.each([
  [81, 263, [0.2553, 0.3662]],
  [0, 20, [0, 0.1611]],
  [29, 29, [0.883, 1]],
])("the interval of %i in %i is Wilson's", (right, of, interval) => {
  expect(wilson(right / of, of)).toEqual(near(interval, 4));
});

test("one wrong value in one state sets how far a run is off", () => {
  const [board, set] = [independentBoard(), { U_DC1: 3, U_DC2: 1, U_DC3: 5 }];
  const network = rightTrace(board, set, { frequencies: Float64Array.of(1e9, 2e9), z0: [50, 50] });
  const spoilt = { ...network, s: network.s.with(11, network.s[11] + 0.1) };
  expect(
    worstOffDb(
      board,
      [network, spoilt].map((each) => ({ set, network: each })),
    ),
  ).toBeCloseTo(-20, 6);
});

test("an analyser at 75 Ω reads a 50 Ω series resistor as Z / (Z + 2 Z0) gives", () => {
  const real = (values) => values.map((value) => [value, 0]);
  expect(at75Ohms(real([1 / 3, 2 / 3, 2 / 3, 1 / 3])).flat()).toEqual(near(real([0.25, 0.75, 0.75, 0.25]).flat(), 12));
});

test.each([
  [[], /Give a seed/],
  [["1.5"], /The seed must be a whole number from 0 to 4294967295, and not "1.5"/],
  [["4294967296"], /The seed must be/],
  [["1", "--benches", "0"], /--benches must be/],
  [["1", "--only", "all"], /settling, diagnosis/],
  [["--case", "sweep/loud/1"], /no kind "loud"/],
])("refuses %j", (words, message) => {
  expect(scorecard(...words)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(message) });
});
