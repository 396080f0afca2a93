import { readFileSync, writeFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { openStore } from "../../db/open.js";
import { runningBench } from "../support/running.js";

const GRID = ["U_DC1=0,12", "U_DC2=0", "U_DC3=0,6,12"].flatMap((axis) => ["--set", axis]);

async function sweep(options, edit = (text) => text) {
  const bench = await runningBench({ noiseDb: -75, ...options });
  writeFileSync(bench.path, edit(readFileSync(bench.path, "utf8")));
  const { code, stderr } = await bench.cli("run", "sweep", ...GRID);
  expect(code, stderr).toBe(0);
  const store = openStore(bench.db);
  onTestFinished(store.close);
  return { stderr, states: [...store.states(1)] };
}

test("behind a 50 ms filter, with settle: 0ms, the states equal those of a bench with no filter to -55 dB", async () => {
  const instant = await sweep({});
  const { states, stderr } = await sweep({ realtime: true, flaws: { filter: 0.05 } }, (text) => {
    expect(text).toMatch(/settle: \d+ ?ms/);
    return text.replace(/settle: \d+ ?ms/g, "settle: 0ms");
  });
  expect(stderr).toMatch(/Write "settle: \d+ms"/);
  expect(states).toHaveLength(6);
  for (const { index, network } of states) {
    const truth = instant.states[index].network.s;
    const squares = network.s.reduce((sum, value, at) => sum + (value - truth[at]) ** 2, 0);
    expect(10 * Math.log10((2 * squares) / truth.length)).toBeLessThan(-55);
  }
});
