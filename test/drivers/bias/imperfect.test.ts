import { describe, expect, test } from "vitest";
import { readBenchFile } from "../../../drivers/bench-file.js";
import { timedBias } from "../../../src/bench/timed-bias.js";
import { simBench } from "../../support/sim.js";
import { tell } from "../../support/supply.js";
import { coded } from "../coded.js";
import { connectBias, deviceOf, eachSource, editBench, largestVoltage, startedBias, state } from "./opened.js";

test("a written settle is waited for although the meter has long agreed, on every stair and on the way down", async () => {
  const { sim, bias } = await startedBias({ realtime: true, flaws: { filter: 0.008 } });
  for (const target of [state(3, 3), state(0, -3)]) {
    await bias.moveTo(target);
    for (const [control, volts] of Object.entries(sim.bias())) expect(volts).toBeCloseTo(target[control], 2);
  }
  await bias.makeSafe();
  expect(largestVoltage(sim)).toBeLessThan(0.005);
});

test("added settling makes up for a filter that the bench file does not know", async () => {
  const { sim, bias } = await startedBias({ realtime: true, flaws: { filter: 0.02 }, edit: eachSource({ settle: 0 }) });
  bias.addSettling(170);
  await bias.moveTo(state(0, 0, 2));
  expect(sim.bias().U_DC3).toBeCloseTo(2, 2);
});

test("a dry run's clock counts every stair, first rise and relay", async () => {
  const sim = await simBench();
  editBench(sim.path, eachSource({ settle: "250ms" }));
  editBench(sim.path, ({ bias }) => Object.assign(bias.U_DC2.polarity, { settle: "40ms" }));
  const bias = timedBias(readBenchFile(sim.path));
  await bias.start();
  const timeTo = async (target) => {
    const before = bias.elapsedMs;
    await bias.moveTo(target);
    return bias.elapsedMs - before;
  };
  // By way of 0.5 and 2 V, where only the source is waited for: it rises to 1 % in 20 ms, and must come within 1 mV.
  const riseMs = (volts) => (20 * Math.log(volts / 0.001)) / Math.log(100);
  // Then one step; then the relay, its probe at 0.2 V, and the rest of the way.
  const times = [await timeTo(state(4, 0)), await timeTo(state(5, 0)), await timeTo(state(5, -0.5))];
  expect(times).toEqual(
    [riseMs(0.5) + riseMs(1.5) + 250, 250, 40 + riseMs(0.2) + 250].map((ms) => expect.closeTo(ms, 0)),
  );
});

describe("a coarse current limit", () => {
  const options = { bias: "supplies", supply: "dp832", flaws: { limitError: 0.01 } };

  test("is allowed for by default", async () => {
    const { bias } = await startedBias(options);
    await bias.moveTo(state(3, 0));
    await expect(bias.confirm()).resolves.toBeUndefined();
  });

  test("is named where the bench file asks for less than the supply can promise", async () => {
    const { bias } = await startedBias({ ...options, edit: eachSource({ current: "2mA" }) });
    await expect(bias.moveTo(state(3, 0))).rejects.toThrow(coded("current-limit", { limitErrorAmperes: 0.01 }));
  });
});

test.for([
  ["keithley2400", ":SOUR:VOLT 2\n:SOUR:FUNC CURR\n:OUTP 1\n"],
  ["keithley2450", ":SOUR:VOLT 2\n:SOUR:FUNC CURR\n:OUTP 1\n"],
  ["b2900", ":SOUR1:VOLT 2\n:SOUR1:FUNC:MODE CURR\n:OUTP1 1\n"],
])(
  "a %s that was left sourcing current is taken over without passing through its old level",
  async ([supply, left]) => {
    const sim = await simBench({ bias: "supplies", supply });
    await tell(deviceOf(sim, "psu1"), left);
    expect(sim.bias().U_DC1).toBeCloseTo(7, 1);
    const bias = await connectBias(sim);
    await bias.start();
    expect(sim.changes.map(({ across }) => Math.round(across.C1))).toEqual([0, 7, 0]);
    await bias.moveTo(state(3, 0));
    expect(sim.bias().U_DC1).toBeCloseTo(3, 1);
  },
);
