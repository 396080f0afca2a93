import { expect, it } from "vitest";
import { expectSafe, runningBench } from "../support/running.js";

it("recalibrates a simulated bench over the wires, in as many states as its dry run says", async () => {
  const bench = await runningBench();
  const run = (...args) =>
    bench.cli("run", "recalibrate", "--set", "bands=B20,B1", "--set", "points=61", "--json", ...args);
  const { states } = (await run("--dry-run")).json();
  const done = await run();
  expect(done.code).toBe(0);
  expect(done.json()).toMatchObject({ status: "done", states, result: { active: true, entries: 6, matched: 6 } });
  expectSafe(bench);
});

it("refuses a one-path analyser before a voltage moves", async () => {
  const bench = await runningBench({ vna: "nanovna" });
  expect(await bench.cli("run", "recalibrate")).toMatchObject({ code: 2, stderr: expect.stringMatching(/ports=1/) });
  expect(bench.changes.flatMap(({ across }) => Object.values(across)).filter(Boolean)).toEqual([]);
});
