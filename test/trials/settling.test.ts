import { readFileSync, writeFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { openStore } from "../../db/open.js";
import { seededRandom } from "../../src/base/random.js";
import { controls, filtered } from "../support/filtered-bench.js";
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

/** Filters of 5 ms to 1 s on one control or on all, behind a `settle` from none to nearly enough, and any kind of sweep. */
function randomBench(seed) {
  const random = seededRandom(7919 * seed);
  const pick = (list) => list[Math.floor(random() * list.length)];
  const filterMs = pick([5, 20, 50, 200, 1000]);
  const volts = () => (random() < 0.25 ? pick([0, 12]) : (12 * random()).toFixed(1));
  const axis = () =>
    random() < 0.5 ? `0:12:${pick([2, 3, 4, 5])}` : Array.from({ length: pick([1, 2, 3, 4]) }, volts).join();
  const states = random() < 0.2 ? { plan: pick(["12", "24", "40"]) } : { U_DC1: axis(), C2: axis(), U_DC3: axis() };
  return {
    seed,
    filterMs: Object.fromEntries((random() < 0.5 ? controls : [pick(controls)]).map((name) => [name, filterMs])),
    settleMs: random() < 0.3 ? 0 : Math.round(filterMs * (2 + 7 * random())),
    sweepMs: pick([1, 30, 100, 500]),
    noiseDb: pick([-80, -70, -60]),
    set: { ...states, order: pick(["short", "given"]), points: pick(["51", "101"]) },
  };
}

test("on 300 random benches, every stored state is right to -55 dB or the run fails by name", async () => {
  const wrong = [];
  let refused = 0;
  // On bench 789 a missed lag would leave −54 dB, which is only just too much.
  for (const seed of [...Array.from({ length: 299 }, (_, at) => at + 1), 789]) {
    const { status, error, worstDb } = await filtered(randomBench(seed));
    if (status === "done") {
      if (worstDb > -55) wrong.push([seed, worstDb]);
    } else {
      expect(error.message).toMatch(/had not settled.*Write "settle: /);
      refused++;
    }
  }
  expect(wrong).toEqual([]);
  expect(refused).toBeLessThanOrEqual(6);
});
