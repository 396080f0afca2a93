import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { BIAS_SUPPLIES } from "../../../sim/bias-sources.js";
import { boardText, legalStates } from "../../bench/boards.js";
import { scratchFolder } from "../../support/scratch.js";
import { coded } from "../coded.js";
import { largestVoltage, startedBias, state } from "./opened.js";

async function expectToReach({ sim, bias }, target) {
  const { set } = await bias.moveTo(target);
  for (const [control, volts] of Object.entries(sim.bias())) {
    expect(Math.abs(set[control] - target[control])).toBeLessThanOrEqual(0.011);
    expect(Math.abs(volts - set[control])).toBeLessThan(0.02);
  }
  await bias.confirm();
}

async function expectSafeThroughout({ sim, bias }) {
  expect(await bias.makeSafe()).toMatchObject({ safe: true });
  expect(largestVoltage(sim)).toBeLessThan(0.05);
  expect(sim.worstExcursion()).toBeLessThanOrEqual(0.05);
  expect(Math.max(0, ...sim.relaySwitches())).toBeLessThan(0.05);
}

describe.for([
  ["a Modbus board", { bias: "modbus" }, 100],
  ["a Modbus board on RTU with no read-back", { bias: "modbus", readBack: false, framing: "rtu" }, 30],
  ["a Modbus board sensed ahead of its relay", { senseBehindRelay: false }, 30],
  ["supplies and a relay module", { bias: "supplies" }, 30],
  ["a Modbus board in real time", { realtime: true }, 6],
  ["a Modbus board in real time with no read-back", { realtime: true, readBack: false }, 3],
  ["supplies in real time", { bias: "supplies", realtime: true }, 1],
])("%s", ([, options, numRuns]) => {
  test("moves between random legal states with no varactor out of range", async () => {
    const bench = await startedBias(options);
    await expectToReach(bench, state(12, 12));
    await expectToReach(bench, state(0, -15));
    const moves = fc.asyncProperty(legalStates(bench.sim.board), (target) => expectToReach(bench, target));
    await fc.assert(moves, { numRuns, endOnFailure: true });
    await expectSafeThroughout(bench);
    expect(bench.sim.relaySwitches().length).toBeGreaterThan(0);
  });
});

describe.for([
  ["no varactor", []],
  ["a diode biased from its anode", [[null, "A", 10]]],
  [
    "a chain with two relays",
    [
      ["A", null, 6],
      ["A", "B", 9],
      ["C", "B", 8],
      ["C", "D", 5],
    ],
  ],
  [
    "six diodes, one of them for 30 V",
    ["A", "B", "C", "D", "E", "F"].map((name) => [name, null, name === "A" ? 30 : 8]),
  ],
])("a board with %s", ([, diodes]) => {
  test.for(["modbus", "supplies"])("is safe on %s", async (bias) => {
    const board = join(scratchFolder(), "board.yaml");
    writeFileSync(board, boardText(diodes));
    const bench = await startedBias({ board, bias });
    for (const target of fc.sample(legalStates(bench.sim.board), bias === "modbus" ? 20 : 5)) {
      await expectToReach(bench, target);
    }
    await expectSafeThroughout(bench);
  });
});

test.for(Object.keys(BIAS_SUPPLIES))("a bench of %s supplies goes from (12, 12) to (0, -15) V", async (supply) => {
  const bench = await startedBias({ bias: "supplies", supply });
  await expectToReach(bench, state(12, 12, 0.013));
  await expectToReach(bench, state(0, -15));
  await expectSafeThroughout(bench);
});

test("an illegal state is refused, and nothing moves", async () => {
  const { sim, bias } = await startedBias();
  const refusal = bias.moveTo(state(1, 3));
  await expect(refusal).rejects.toThrow(coded("illegal-state"));
  await expect(refusal).rejects.toThrow(/C2 would be forward-biased by 2 V/);
  expect(sim.changes).toHaveLength(1);
});

test("the relay stays where it is for 0 V", async () => {
  const { sim, bias } = await startedBias();
  for (const U_DC2 of [-3, 0, -5, 0]) await bias.moveTo(state(4, U_DC2));
  expect(sim.relaySwitches()).toHaveLength(1);
});

test("a step takes one write and one read, and confirming it one more", async () => {
  let sent = [];
  const { bias } = await startedBias({ trace: (name, direction) => direction === ">" && sent.push(name) });
  await bias.moveTo(state(12, 6, 12));
  const counts = [];
  for (const volts of [7, 8, 9, 10, 11]) {
    await bias.confirm();
    sent = [];
    await bias.moveTo(state(volts, volts - 3, volts));
    await bias.confirm();
    counts.push(sent.length);
  }
  expect(Math.min(...counts)).toBe(3);
});

test("an abort ends a move in a legal state", async () => {
  const abort = new AbortController();
  const { sim, bias } = await startedBias({
    onChange: ({ across }) => across.C1 > 1 && abort.abort(new Error("stop")),
  });
  await expect(bias.moveTo(state(12, 12), abort.signal)).rejects.toThrow("stop");
  expect(sim.bias().U_DC2).toBeLessThan(12);
  await expectToReach({ sim, bias }, state(3, -3));
  await expectSafeThroughout({ sim, bias });
});

test("makeSafe cuts a move short, and no move follows it", async () => {
  const { sim, bias } = await startedBias();
  const move = expect(bias.moveTo(state(12, 12))).rejects.toThrow(coded("switched-off"));
  await expectSafeThroughout({ sim, bias });
  await move;
  await expect(bias.moveTo(state(1, 0))).rejects.toThrow(coded("switched-off"));
});

test.for([0.01, 0.04, 0.3])("a gain error of %s is found before it harms a varactor", async (gainError) => {
  const { sim, bias } = await startedBias({ gainError });
  await expect(bias.moveTo(state(12, 12))).rejects.toThrow(coded("read-back-wrong"));
  await expectSafeThroughout({ sim, bias });
});

test("a bias that reads back wrong is not confirmed", async () => {
  const { bias } = await startedBias({ gainError: 0.02 });
  await bias.moveTo(state(0, 0, 5));
  await expect(bias.confirm()).rejects.toThrow(
    coded("read-back-wrong", { control: "U_DC3", setVolts: 5, readVolts: expect.closeTo(5.1, 1.7), plausible: true }),
  );
});
