import { appendFileSync } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
// A job runs in a process of its own, which is started from the built files.
import { createBenchControl } from "../../dist/station/bench-control.js";
import { PATIENTLY } from "../support/held-run.js";
import { expectSafe, runningBench } from "../support/running.js";

async function dashboard(body, options = {}) {
  const bench = await runningBench(options);
  const file = bench.procedure(body);
  const control = await createBenchControl({ bench: bench.path, db: bench.db, procedures: [file] });
  onTestFinished(control.close);
  const until = (expected) =>
    vi.waitFor(async () => {
      const status = await control.status();
      expect(status).toMatchObject(expected);
      return status;
    }, PATIENTLY);
  return { bench, file, control, until };
}

test("every state published during a terminal's run holds the true voltages", async () => {
  const { bench, file, control, until } = await dashboard(
    `for (const U_DC1 of [10, 2, 7]) { await bench.apply({ ...BIAS, U_DC1 }); await new Promise((go) => setTimeout(go, 150)); }`,
  );
  await until({ phase: "free", outputs: "zero" });
  let ended = false;
  void bench.start("run", file, "--serial", "SN-7").done.then(() => {
    ended = true;
  });
  const serials = new Set();
  while (!ended) {
    const before = bench.changes.length;
    const { meters, outputs, owner } = await control.status();
    // Where a voltage has moved during the request, the answer may be of either moment.
    if (bench.changes.length > before) continue;
    for (const [name, volts] of Object.entries(bench.bias())) {
      const { minVolts = volts, maxVolts = volts } = meters[name].range ?? {};
      expect(Math.max(minVolts - volts, volts - maxVolts)).toBeLessThan(0.05);
      if (Math.abs(volts) < 0.1) continue;
      expect(outputs).toBe("on");
      serials.add(owner.serial);
    }
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  expect([...serials]).toEqual(["SN-7"]);
});

test("a meter ahead of a polarity relay is not said to have read a sign", async () => {
  const { until } = await dashboard("", { senseBehindRelay: false });
  await until({ meters: { U_DC1: { read: { signAsSet: false } }, U_DC2: { read: { signAsSet: true } } } });
});

test("a repeated request adds no job, a board is asked for, and a hopeless resume is refused when queued", async () => {
  const { bench, file, control, until } = await dashboard(`await prompt("Go on?");`);
  const request = { procedure: "own", parameters: {}, serial: "SN-1" };
  const { id } = control.enqueue({ ...request, seen: 0 });
  const first = await until({ phase: "waiting", owner: { serial: "SN-1" } });
  expect(control.enqueue({ ...request, seen: 0 }).id).toBe(id);
  // A script may well want the same run twice.
  const again = control.enqueue(request);
  expect(again.id).toBe(id + 1);
  control.dequeue(again.id);

  control.enqueue({ ...request, serial: "SN-2" });
  await control.command("abort");
  await until({ phase: "waiting", outputs: "zero", owner: { serial: "SN-2", progress: { run: null } } });
  await control.answer(first.owner.progress.prompt.id);
  await control.command("pause");
  await until({ phase: "waiting", owner: { progress: { run: null } } });
  expect(control.enqueue({ resume: 1 }).id).toBe(control.enqueue({ resume: 1 }).id);
  await control.off();
  await until({ phase: "free", jobs: [{ status: "aborted" }, { status: null, run: null }] });

  appendFileSync(file, "// changed\n");
  expect(() => control.enqueue({ resume: 1 })).toThrow(expect.objectContaining({ code: "cannot-resume" }));
  expectSafe(bench);
});
