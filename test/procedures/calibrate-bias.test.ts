import { expect, test } from "vitest";
import { readBenchFile } from "../../drivers/bench-file.js";
import calibrateBias from "../../procedures/calibrate-bias.js";
import { connectBias, editBench, state } from "../drivers/bias/opened.js";
import { runOnModel } from "../support/bench.js";
import { simBench } from "../support/sim.js";

/** Runs it with the bias of a simulated bench whose amplifiers have 2 % too much gain, unless `gainError` says otherwise. */
async function calibrated({ voltmeter = (volts) => volts, set = {}, ...options } = {}) {
  const sim = await simBench({ gainError: 0.02, ...options });
  const bias = await connectBias(sim);
  const scale = { stepVolts: 0.002, offsetVolts: 0, gain: 2, minVolts: 0, maxVolts: 20 };
  const outcome = await runOnModel(calibrateBias, {
    set,
    // The board is unplugged, so the analyser's traces differ only by their noise.
    noiseDb: -60,
    description: { scales: { U_DC1: scale, U_DC2: { ...scale, minVolts: -20 }, U_DC3: scale } },
    alter: (bench) => Object.assign(bench, { bias }),
    ask: ({ message }) => voltmeter(sim.bias()[/U_DC\d/.exec(message)[0]]),
  });
  return { sim, ...outcome, result: outcome.store.run(outcome.run).result };
}

test.for([
  ["read-back", { gainError: 0.02 }, 0],
  ["a voltmeter", { gainError: 0.02, readBack: false }, 12],
  ["read-back from a gain 11 % high", { gainError: 0.11 }, 0],
  ["read-back from a gain 10 % low", { gainError: -0.1 }, 0],
])("%s gives gains with which the limits are reached safely", async ([, options, questions]) => {
  const { sim, status, result, prompts } = await calibrated(options);
  expect([status, prompts.length]).toEqual(["done", questions]);
  for (const { gain, offset } of Object.values(result)) {
    expect([gain, offset]).toEqual([expect.closeTo(2 * (1 + options.gainError), 2), expect.closeTo(0, 2)]);
  }
  editBench(sim.path, ({ bias }) => Object.entries(result).map(([name, found]) => Object.assign(bias[name], found)));
  const bias = await connectBias(sim);
  await bias.start();
  await bias.moveTo(state(12, -3, 12));
  await bias.confirm();
  expect(sim.across().C2).toBeCloseTo(15, 1);
  expect(sim.worstExcursion()).toBeLessThanOrEqual(0.05);
});

test("a mistyped reading gives no gain", async () => {
  const voltmeter = (volts) => (volts > 9 ? volts + 1 : volts);
  const { status, result } = await calibrated({ voltmeter, set: { meter: "voltmeter", controls: "U_DC3" } });
  expect([status, result]).toEqual(["missed", { U_DC3: null }]);
});

test("an offset-binary DAC gets the count of its true zero, from whichever side it is measured", async () => {
  const sim = await simBench({ offsetBinary: true, flaws: false });
  editBench(sim.path, ({ bias }) => Object.values(bias).map((source) => Object.assign(source, { zeroCount: 32_800 })));
  const bias = await connectBias(sim);
  const { store, run } = await runOnModel(calibrateBias, {
    set: { controls: "U_DC1,U_DC2" },
    description: { scales: readBenchFile(sim.path).scales },
    alter: (bench) => Object.assign(bench, { bias }),
  });
  for (const { zeroCount } of Object.values(store.run(run).result))
    expect(Math.abs(zeroCount - 32_768)).toBeLessThan(3);
});
