import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import sweep from "../../procedures/sweep.js";
import { describeBench, runOnModel } from "../support/bench.js";
import { scratchFolder } from "../support/scratch.js";

const run = (set, options = {}) => runOnModel(sweep, { set: { points: "6", ...set }, ...options });
const biases = ({ store }) => store.stateInfos(1).map(({ bias }) => Object.values(bias));

function listFile(rows) {
  const path = join(scratchFolder(), "states.csv");
  writeFileSync(path, `U_DC1,U_DC2,U_DC3\n${rows.join("\n")}\n`);
  return path;
}

test("a list is measured in its own order on request", async () => {
  const rows = [
    [0, -15, 0],
    [12, 12, 1],
    [0, -15, 0],
  ];
  expect(biases(await run({ states: listFile(rows), order: "given" }))).toEqual(rows);
});

test("one illegal state at the end of a list refuses the whole, as does one beyond the bench", async () => {
  const listed = await run({
    states: listFile([
      [1, 0, 0],
      [1, 2, 0],
    ]),
    order: "given",
  });
  expect([listed.run, listed.error.message]).toEqual([
    null,
    expect.stringMatching(/C2 would be forward-biased by 1 V/),
  ]);
  const { scales } = describeBench();
  const description = { scales: { ...scales, U_DC3: { ...scales.U_DC3, maxVolts: 10 } } };
  const beyond = await run({ U_DC3: "0:12:3" }, { description });
  expect([beyond.run, beyond.error.message]).toEqual([null, expect.stringMatching(/U_DC3 = 12 V.*reaches 0 to 10 V/)]);
});

test("a plan is the same whatever the run's seed, and goes with no axis", async () => {
  const [first, second] = await Promise.all([1, 2].map((seed) => run({ plan: "12" }, { seed })));
  expect(biases(first)).toHaveLength(12);
  expect(biases(first)).toEqual(biases(second));
  expect((await run({ plan: "12", U_DC1: "1" })).error.message).toMatch(/Give only one of/);
});

test("with bands, only they are swept, edges included", async () => {
  const { store } = await run({ U_DC1: "1", bands: "B20" });
  expect([...store.layout(1).frequencies]).toEqual([791e6, 806e6, 821e6, 832e6, 847e6, 862e6]);
});

test("a list's other columns stay with their states as labels, in whatever order these are measured", async () => {
  const path = join(scratchFolder(), "states.csv");
  writeFileSync(path, "U_DC3,label,U_DC1,U_DC2\n9,far,9,0\n1,near,1,0\n9,again,9,0\n");
  const { store } = await run({ states: path });
  expect(store.stateInfos(1).map(({ bias, label }) => [bias.U_DC1, label])).toEqual([
    [1, "near"],
    [9, "far"],
    [9, "again"],
  ]);
});

test("codes are swept from their rest, and a board with no netlist by its controls", async () => {
  const banks = await run({ N1: "0..31/8", N2: "3" }, { board: loadBoard("bank-tuner") });
  expect([banks.states, banks.messages[0]]).toEqual([4, "N1 takes 4 values from code 0 to code 24, in steps of 8."]);
  const path = join(scratchFolder(), "unknown.yaml");
  writeFileSync(path, "controls: { U1: { min: 0, max: 20 } }\n");
  const unknown = await run({ U1: "0:1:12", start: "1GHz", stop: "2GHz" }, { board: loadBoard(path) });
  expect([unknown.states, unknown.messages[0]]).toEqual([
    12,
    "U1 takes 12 values from 0 V to 1 V, in steps of 0.09091 V.",
  ]);
});
