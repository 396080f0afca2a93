import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Database from "better-sqlite3";
import { expect, onTestFinished, test, vi } from "vitest";
import { openStore } from "../../db/open.js";
import { cli } from "../support/cli.js";
import { expectSafe, runningBench } from "../support/running.js";

const PATIENTLY = { timeout: 60_000, interval: 20 };

/** Measures two states and stays under voltage until a file appears; then measures two more. */
async function heldRun(wait = "await new Promise((resolve) => setTimeout(resolve, 10));") {
  const bench = await runningBench();
  const flag = join(bench.folder, "go");
  const file = bench.procedure(`for (const U_DC3 of [1, 2]) await bench.measure({ ...BIAS, U_DC3 });
    const { existsSync, writeSync } = await import("node:fs");
    writeSync(2, "holding\\n");
    while (!existsSync(${JSON.stringify(flag)})) { ${wait} }
    for (const U_DC3 of [3, 4]) await bench.measure({ ...BIAS, U_DC3 });`);
  const run = bench.start("run", file, "--json");
  await run.printed(/holding/);
  expect(bench.across().C2).toBeCloseTo(14, 1);
  const store = openStore(bench.db);
  onTestFinished(store.close);
  return { bench, run, file, store, go: () => writeFileSync(flag, "") };
}

test.each(["SIGINT", "SIGTERM", "SIGHUP"])("%s, even twice, ramps down and exits 130", async (signal) => {
  const { bench, run, store } = await heldRun();
  run.child.kill(signal);
  await run.printed(/Stopping/);
  if (Object.values(bench.bias()).some((volts) => Math.abs(volts) > 1)) run.child.kill(signal);
  const { code, json } = await run.done;
  expect([code, json()]).toMatchObject([130, { status: "aborted", states: 2, safe: true }]);
  expect(store.run(1).status).toBe("aborted");
  expectSafe(bench);
});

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

test("resume refuses an edited procedure, and moves nothing", async () => {
  const { bench, run, file } = await heldRun();
  run.child.kill("SIGKILL");
  await run.done;
  const before = bench.changes.length;
  writeFileSync(file, readFileSync(file, "utf8").replace("[3, 4]", "[3, 5]"));
  const { code, stderr } = await bench.cli("resume", "1");
  expect([code, stderr]).toEqual([2, expect.stringMatching(/procedure has changed, from line 9/)]);
  expect(bench.changes.length).toBe(before);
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

test("pause holds zero, and continue goes on", async () => {
  const { bench, run, store, go } = await heldRun();
  await cli(["pause", "--bench", bench.path]);
  go();
  await vi.waitFor(() => expect(store.run(1).status).toBe("paused"), PATIENTLY);
  expectSafe(bench);
  await cli(["continue", "--bench", bench.path]);
  expect((await run.done).json()).toMatchObject({ status: "done", states: 4 });
});

test.each([
  ["a run", undefined, /aborted|interrupted/],
  ["a run that never yields", "", /interrupted/],
])("off pre-empts %s", async (_, wait, status) => {
  const { bench, run, store } = await heldRun(wait);
  expect((await cli(["off", "--bench", bench.path, "--json"])).json().safe).toBe(true);
  expectSafe(bench);
  await run.done;
  expect(store.run(1).status).toMatch(status);
});

test("a database that another program keeps locked fails the run, safely", async () => {
  const { bench, run, go } = await heldRun();
  const other = new Database(bench.db);
  onTestFinished(() => void other.close());
  other.exec("BEGIN IMMEDIATE");
  go();
  await vi.waitFor(() => expectSafe(bench), PATIENTLY);
  other.exec("ROLLBACK");
  const { code, stderr, json } = await run.done;
  expect([code, json()]).toMatchObject([1, { status: "failed", states: 2 }]);
  expect(stderr).toMatch(/Cannot write to the database .*runs\.db: another program keeps it locked/);
});
