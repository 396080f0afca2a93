import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { sqlite } from "../../db/sqlite.js";
import { procedureFile } from "../station/procedure-file.js";
import { cli } from "../support/cli.js";
import { heldRun, PATIENTLY } from "../support/held-run.js";
import { expectSafe, runningBench } from "../support/running.js";

test.each(["SIGINT", "SIGTERM", "SIGHUP"])("%s, even twice, ramps down and exits 130", async (signal) => {
  let sendSecond;
  // The simulator calls this before it answers, so the second signal is sure to arrive in the middle of the ramp.
  const { bench, run, store } = await heldRun(undefined, { onChange: () => sendSecond?.() });
  sendSecond = () => {
    sendSecond = undefined;
    run.child.kill(signal);
  };
  run.child.kill(signal);
  const { code, json, stderr } = await run.done;
  expect(stderr).toMatch(/Stopping.*\nStill ramping down/);
  expect([code, json()]).toMatchObject([130, { status: "aborted", states: 2, safe: true }]);
  expect(store.run(1).status).toBe("aborted");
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

test.each([
  ["a run that never yields", false, "aborted"],
  // It cannot hear the request, so its guardian has to kill it.
  ["a run whose main thread is blocked", true, "interrupted"],
])("off pre-empts %s", async (_, mainThread, status) => {
  const bench = await runningBench();
  const body = `await bench.measure(BIAS); (await import("node:fs")).writeSync(2, "holding"); for (;;);`;
  const run = bench.start("run", procedureFile(bench, body, { mainThread }));
  await run.printed(/holding/);
  expect(bench.across().C2).toBeCloseTo(14, 1);
  expect((await cli(["off", "--bench", bench.path, "--json"])).json().safe).toBe(true);
  expectSafe(bench);
  await run.done;
  expect((await cli(["runs", "--db", bench.db, "--json"])).json()).toMatchObject([{ status }]);
});

const guardianOf = ({ child }) => Number(execFileSync("ps", ["-o", "pid=", "--ppid", `${child.pid}`]));

test.runIf(process.platform === "linux")(
  "off does not wait for a frozen lock, or need the analyser's driver",
  async () => {
    const { bench, run } = await heldRun();
    const guardian = guardianOf(run);
    process.kill(guardian, "SIGSTOP");
    onTestFinished(() => void process.kill(guardian, "SIGKILL"));
    writeFileSync(bench.path, readFileSync(bench.path, "utf8").replace(/^vna:\n/m, "$&  driver: gone.ts\n"));
    expect(readFileSync(bench.path, "utf8")).toContain("gone.ts");
    expect((await cli(["off", "--bench", bench.path])).code).toBe(0);
    expectSafe(bench);
    await vi.waitFor(() => expect(run.child.signalCode).toBe("SIGKILL"), PATIENTLY);
  },
);

test.runIf(process.platform === "linux")(
  "a bench whose runner and guardian were both killed is named as live",
  async () => {
    const { bench, run, store, go } = await heldRun();
    const guardian = guardianOf(run);
    run.child.kill("SIGSTOP");
    process.kill(guardian, "SIGKILL");
    run.child.kill("SIGKILL");
    await run.done;
    expect(bench.across().C2).toBeCloseTo(14, 1);
    const named = /The bench was left live: run 1 \(own\)/;
    const others = [
      ["abort", "--bench", bench.path],
      ["runs", "--db", bench.db],
      ["show", "1", "--db", bench.db],
      ["report", "1", "--db", bench.db, "--out", `${bench.db}.html`],
      ["check", "--bench", bench.path],
    ];
    for (const args of others) expect((await cli(args)).stderr, args[0]).toMatch(named);
    go();
    expect((await bench.cli("resume", "1")).code).toBe(0);
    expect(store.events(1)).toContainEqual(
      expect.objectContaining({ level: "warning", message: expect.stringMatching(named) }),
    );
    expectSafe(bench);
    expect((await cli(others[0])).stderr).not.toMatch(named);
  },
);

test("a database that another program keeps locked fails the run, safely", async () => {
  const { bench, run, go } = await heldRun();
  const other = new (sqlite())(bench.db);
  onTestFinished(() => void other.close());
  other.exec("BEGIN IMMEDIATE");
  go();
  await vi.waitFor(() => expectSafe(bench), PATIENTLY);
  other.exec("ROLLBACK");
  const { code, stderr, json } = await run.done;
  expect([code, json()]).toMatchObject([1, { status: "failed", states: 2 }]);
  expect(stderr).toMatch(/Cannot write to the database .*runs\.db: another program keeps it locked/);
});
