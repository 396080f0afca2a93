import { expect, onTestFinished, test, vi } from "vitest";
// A job runs in a process of its own, which is started from the built files.
import { createBenchControl } from "../../dist/station/bench-control.js";
import { finding, worded } from "../../src/findings/finding.js";
import { PAGE } from "../../src/findings/kind.js";
import { PATIENTLY } from "../support/held-run.js";
import { expectSafe, runningBench } from "../support/running.js";

async function dashboardFor(body) {
  const bench = await runningBench();
  const control = await createBenchControl({ bench: bench.path, db: bench.db, procedures: [bench.procedure(body)] });
  onTestFinished(control.close);
  const request = { procedure: "own", parameters: {} };
  const endedJob = async () => {
    control.enqueue(request);
    await vi.waitFor(async () => expect((await control.status()).jobs[0].state).toBe("ended"), PATIENTLY);
    return (await control.status()).jobs[0];
  };
  return { bench, control, estimate: () => control.estimate(request), endedJob };
}

test("a job's error is worded for a page, and an estimate's keeps its finding", async () => {
  const found = finding("bench-in-use", { holder: "run 7" });
  const { estimate, endedJob } = await dashboardFor(
    `throw new (await import("tunebench")).InputError(${JSON.stringify(found)});`,
  );
  await expect(estimate()).rejects.toMatchObject({ finding: found });
  const { error } = await endedJob();
  expect(error).toContain(worded(found, PAGE).message);
  expect(error).not.toContain("tunebench off");
});

test("a job whose process is killed ends with its run and an error, and the bench is made safe", async () => {
  const { bench, control, estimate, endedJob } = await dashboardFor(
    `await bench.measure(BIAS); await bench.measure(BIAS); process.kill(process.pid, "SIGKILL");`,
  );
  await expect(estimate()).rejects.toMatchObject({ code: "process-died" });
  expect(await endedJob()).toMatchObject({ run: 1, error: finding("process-died", { of: "run" }).message });
  // The guardian holds the bench until it has ramped down and recorded that.
  await vi.waitFor(async () => expect((await control.status()).owner).toBeNull(), PATIENTLY);
  expectSafe(bench);
});
