import { expect, onTestFinished, test } from "vitest";
import { builtInBoards } from "../../boards/load.js";
import { openBench } from "../../drivers/bench.js";
import { readBenchFile } from "../../drivers/bench-file.js";
import { sweepSettings } from "../../src/bench/sweep-choices.js";
import { terminate } from "../../src/rf/cascade.js";
import { measuredParameters, traceOf } from "../../src/rf/network.js";
import { simBench } from "../support/sim.js";

const BIAS = { U_DC1: 5, U_DC2: 1, U_DC3: 5 };

async function opened(options) {
  const sim = await simBench({ noiseDb: -120, ...options });
  const file = readBenchFile(sim.path);
  const bench = await openBench(file);
  onTestFinished(() => bench.close());
  await bench.vna.configure(sweepSettings(file.board, { ...file.sweep, points: 11 }));
  await bench.bias.start();
  const measure = async (bias) => {
    await bench.bias.moveTo(bias);
    return (await bench.vna.sweep()).raw;
  };
  return { sim, file, measure };
}

const distance = (a, b) => Math.max(...a.map((value, at) => Math.abs(value - b[at])));

test.for(builtInBoards())("%s answers to each of its control voltages", async (board) => {
  const { file, measure } = await opened({ board });
  const zero = Object.fromEntries(file.board.controls.map((control) => [control, 0]));
  const rest = await measure(zero);
  for (const control of file.board.controls) {
    const moved = await measure({ ...zero, [control]: 3 }).catch(() => measure({ ...zero, [control]: -3 }));
    expect(distance(moved.s, rest.s)).toBeGreaterThan(0.01);
  }
});

test("the seed alone fixes the board, whatever the instruments", async () => {
  const traces = [];
  for (const options of [{ seed: 3 }, { seed: 3, vna: "znb", bias: "supplies" }, { seed: 4 }]) {
    traces.push((await (await opened(options)).measure(BIAS)).s);
  }
  expect(distance(traces[0], traces[1])).toBeLessThan(1e-3);
  expect(distance(traces[0], traces[2])).toBeGreaterThan(1e-2);
});

test("reversing the board swaps its ports", async () => {
  const { sim, measure } = await opened({ flaws: false });
  const forward = await measure(BIAS);
  sim.connect("reversed");
  expect(distance(traceOf(await measure(BIAS), "S22"), traceOf(forward, "S11"))).toBeLessThan(1e-4);
});

test("with its antenna on, the board is the bare one terminated by the antenna's file", async () => {
  const bare = await (await opened({ flaws: false })).measure(BIAS);
  const { file, measure } = await opened({ antenna: "hand", flaws: false });
  const loaded = await measure(BIAS);
  const { antenna } = file.antennas.find(({ name }) => name === "hand");
  expect(measuredParameters(loaded)).toEqual(["S11"]);
  expect(distance(loaded.s, terminate(bare, antenna).s)).toBeLessThan(1e-3);
});
