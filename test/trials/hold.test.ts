import { existsSync } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { openStore } from "../../db/open.js";
// A hold runs in a process of its own, which is started from the built files.
import { createBenchControl } from "../../dist/station/bench-control.js";
import { PATIENCE_MS } from "../../dist/station/running/hold-control.js";
import { expectSafe, runningBench } from "../support/running.js";

const PATIENTLY = { timeout: 60_000, interval: 20 };

test("hold sets a state by control or varactor, keeps others off the bench, and ramps down on Ctrl-C", async () => {
  const bench = await runningBench();
  const illegal = await bench.cli("hold", "--set", "U_DC1=1", "--set", "U_DC2=3");
  expect([illegal.code, illegal.stderr]).toEqual([2, expect.stringMatching(/forward-biased/)]);
  const hold = bench.start("hold", "--set", "U_DC1=3", "--set", "C2=5");
  await hold.printed(/Holding/);
  expect(Object.values(bench.across())).toEqual([3, 5, 0].map((volts) => expect.closeTo(volts, 1)));
  expect((await bench.cli("run", "sweep")).stderr).toMatch(/in use by .*hold/);
  hold.child.kill("SIGINT");
  expect((await hold.done).code).toBe(0);
  expectSafe(bench);
  expect(existsSync(bench.db)).toBe(false);
});

test("the dashboard's hold follows the sliders, stores only what is kept, and ends when page or user is gone", async () => {
  const bench = await runningBench();
  const control = await createBenchControl({ bench: bench.path, db: bench.db, procedures: [] });
  onTestFinished(control.close);
  const at = (U_DC1) => ({ bias: { U_DC1, U_DC2: 0, U_DC3: 5 }, parameters: { points: "11" } });
  const shown = (volts) =>
    vi.waitFor(() => expect(control.held().trace && control.held().bias.U_DC1).toBeCloseTo(volts, 1), PATIENTLY);
  await control.hold(at(2));
  await shown(2);
  await expect(control.hold(at(99))).rejects.toThrow(/99 V/);
  await control.hold(at(7));
  await shown(7);
  expect(control.held().trace.frequencies).toHaveLength(11);
  const store = openStore(bench.db);
  onTestFinished(store.close);
  expect(store.runs()).toEqual([]);
  expect(await control.keep({ label: "best" })).toEqual({ run: 1, states: 1 });
  await control.release();
  await expect(control.hold({ ...at(3), moveOnly: true })).rejects.toThrow(/nothing was moved/);
  expectSafe(bench);
  expect(store.runs()).toMatchObject([{ procedure: "hold", status: "done", states: 1 }]);
  expect(store.stateInfos(1)).toMatchObject([{ bias: at(7).bias, label: "best" }]);

  for (const [absent, message] of [
    ["page", /page was closed/],
    ["user", /half an hour/],
  ] as const) {
    vi.useFakeTimers({ toFake: ["setTimeout"] });
    await control.hold(at(4));
    await new Promise((resolve) => {
      const poll = setInterval(() => bench.bias().U_DC1 > 3.9 && resolve(clearInterval(poll)), 10);
    });
    for (let ms = 0; ms < PATIENCE_MS[absent]; ms += 1000) {
      if (absent === "user") control.held();
      vi.advanceTimersByTime(1000);
    }
    vi.useRealTimers();
    await vi.waitFor(
      () => expect(control.held()).toMatchObject({ phase: "ended", message: expect.stringMatching(message) }),
      PATIENTLY,
    );
    expectSafe(bench);
  }
  expect(store.runs()).toHaveLength(1);
});
