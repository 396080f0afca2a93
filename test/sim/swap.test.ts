import { expect, onTestFinished, test } from "vitest";
import { openBench } from "../../drivers/bench.js";
import { readBenchFile } from "../../drivers/bench-file.js";
import { operate } from "../../sim/operator.js";
import { sweepSettings } from "../../src/bench/sweep-choices.js";
import { residual } from "../../src/model/residual.js";
import { simBench } from "../support/sim.js";

async function opened(options) {
  const sim = await simBench({ noiseDb: -120, ...options });
  const file = readBenchFile(sim.path);
  const { vna, close } = await openBench(file);
  onTestFinished(close);
  const sweep = async () => {
    await vna.configure(sweepSettings(file.board, { ...file.sweep, points: 11 }));
    return (await vna.sweep()).raw;
  };
  return { sim, sweep };
}

const apartDb = (a, b) => residual([[a, b]]).rmsDb;

test("each serial is a board of its own, and the same one whenever it comes back", async () => {
  const { sim, sweep } = await opened({ seed: 3 });
  const traces = [await sweep()];
  for (const line of ["swap", "swap SN 12", "swap SIM-3", "swap SN 12"]) {
    operate(sim, line);
    traces.push(await sweep());
  }
  const [first, next, named, firstAgain, namedAgain] = traces;
  expect(Math.min(apartDb(first, next), apartDb(first, named), apartDb(next, named))).toBeGreaterThan(-35);
  expect(Math.max(apartDb(first, firstAgain), apartDb(named, namedAgain))).toBeLessThan(-100);
});

test("people near the antenna make two sweeps differ by about their echo", async () => {
  const { sweep } = await opened({ antenna: "hand", flaws: { echo: -45 } });
  // Two unrelated echoes add in power.
  expect(Math.abs(apartDb(await sweep(), await sweep()) - -42)).toBeLessThan(3.1);
});
