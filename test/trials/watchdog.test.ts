import { expect, test } from "vitest";
import { expectSafe, runningBench } from "../support/running.js";

test("a procedure that computes for twice the watchdog's time keeps its bias", async () => {
  const bench = await runningBench({ watchdogSeconds: 2 });
  const file = bench.procedure(`await bench.measure(BIAS);
    log("computing");
    for (const end = Date.now() + 4000; Date.now() < end; );
    log("computed");
    await new Promise((resolve) => setTimeout(resolve, 600_000));`);
  const run = bench.start("run", file);
  await run.printed(/computing/);
  const before = bench.changes.length;
  await run.printed(/computed/);
  expect([bench.changes.length, bench.across().C2]).toEqual([before, expect.closeTo(14, 1)]);
  run.child.kill("SIGINT");
  expect((await run.done).code).toBe(130);
  expectSafe(bench);
});
