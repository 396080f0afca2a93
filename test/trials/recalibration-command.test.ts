import { expect, it } from "vitest";
import { cli } from "../support/cli.js";
import { expectSafe, runningBench } from "../support/running.js";

it("recalibrates a simulated bench over the wires, in as many states as its dry run says", async () => {
  const bench = await runningBench();
  const run = (...args) =>
    bench.cli("run", "recalibrate", "--set", "bands=B20,B1", "--set", "points=61", "--json", ...args);
  const { states } = (await run("--dry-run")).json();
  const done = await run();
  expect(done.code).toBe(0);
  // Entries that come to the same voltages are measured once, which a dry run cannot foresee.
  const { entries, acrossScenarios } = (await cli(["lut", "show", "1", "--db", bench.db, "--json"])).json();
  const biases = [...entries, ...acrossScenarios].map(({ bias }) => JSON.stringify(bias));
  const repeats = biases.length - new Set(biases).size;
  expect(done.json()).toMatchObject({
    status: "done",
    states: states - repeats,
    result: { active: true, entries: 6, matched: 6 },
  });
  expectSafe(bench);
});

it("refuses a one-path analyser before a voltage moves", async () => {
  const bench = await runningBench({ vna: "nanovna" });
  expect(await bench.cli("run", "recalibrate")).toMatchObject({ code: 2, stderr: expect.stringMatching(/ports=1/) });
  expect(bench.changes.flatMap(({ across }) => Object.values(across)).filter(Boolean)).toEqual([]);
});
