import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { cli } from "../support/cli.js";
import { heldRun, PATIENTLY } from "../support/held-run.js";
import { expectSafe } from "../support/running.js";

test("after kill -9 the guardian ramps down, the run reads interrupted, and resume completes it", async () => {
  const { bench, run, store, go } = await heldRun();
  const before = [...store.states(1)];
  run.child.kill("SIGKILL");
  expect((await run.done).stderr).toMatch(/The run's process died/);
  expectSafe(bench);
  expect(store.run(1)).toMatchObject({ status: "interrupted", states: 2 });
  go();
  expect((await bench.cli("resume", "1", "--json")).json()).toMatchObject({ run: 1, status: "done", states: 4 });
  expect(store.stateInfos(1).map(({ bias }) => bias.U_DC3)).toEqual([1, 2, 3, 4]);
  expect([...store.states(1)].slice(0, 2)).toEqual(before);
  expectSafe(bench);
});

test("a second run is refused by the owner's name, whatever its database; backup works meanwhile", async () => {
  const { bench, run, go } = await heldRun();
  const second = await cli(["run", "sweep", "--bench", bench.path, "--db", join(bench.folder, "other.db")]);
  expect([second.code, second.stderr]).toEqual([
    1,
    expect.stringMatching(`in use by run 1 \\(own, .*process ${run.child.pid}`),
  ]);
  expect(bench.across().C2).toBeCloseTo(14, 1);
  const copy = join(bench.folder, "copy.db");
  expect((await cli(["backup", copy, "--db", bench.db])).code).toBe(0);
  go();
  expect((await run.done).json()).toMatchObject({ status: "done", states: 4 });
  expect((await cli(["runs", "--db", copy, "--json"])).json()).toMatchObject([{ status: "interrupted", states: 2 }]);
});

test.each([
  ["sleeps", undefined],
  ["computes without ever yielding", ""],
])("pause returns at zero volts while a procedure %s, and continue goes on", async (_, wait) => {
  const { bench, run, store, go } = await heldRun(wait);
  expect((await cli(["pause", "--bench", bench.path])).code).toBe(0);
  expectSafe(bench);
  expect(store.run(1).status).toBe("paused");
  await cli(["continue", "--bench", bench.path]);
  await vi.waitFor(() => expect(bench.across().C2).toBeCloseTo(14, 1), PATIENTLY);
  go();
  expect((await run.done).json()).toMatchObject({ status: "done", states: 4 });
});
