import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { openStore } from "../../db/open.js";
import sweep from "../../procedures/sweep.js";
import { cli } from "../support/cli.js";
import { expectSafe, runningBench } from "../support/running.js";
import { simBench } from "../support/sim.js";
import { runOnWires } from "../support/wired-run.js";

const GRID = { U_DC1: "2:8:3", U_DC2: "0", U_DC3: "3", points: "11" };
const ONE_STATE = { ...GRID, U_DC1: "2", points: "5" };
const flags = (set) => Object.entries(set).flatMap(([key, value]) => ["--set", `${key}=${value}`]);
const eventually = (check) => vi.waitFor(check, { timeout: 20_000 });

function statesIn(db) {
  const store = openStore(db);
  const infos = store.stateInfos(1);
  store.close();
  return infos;
}

test("the guardian of a killed run rests the chamber, and a resume brings it back", async () => {
  const bench = await runningBench({ chamber: { soakSeconds: 0.5 } });
  const run = bench.start("run", "sweep", ...flags({ ...GRID, temperature: "-30,70" }));
  await eventually(() => expect(bench.chamber.setpoint).toBe(70));
  run.child.kill("SIGKILL");
  await run.done;
  expect(bench.chamber.setpoints).toEqual([-30, 70, 25]);
  expect((await bench.cli("resume", "1")).code).toBe(0);
  expect(bench.chamber.setpoints).toEqual([-30, 70, 25, -30, 70, 25]);
  for (const { conditions, readings, set } of statesIn(bench.db)) {
    // 1 nA for each volt across the three diodes, doubling every 10 K.
    const amperes = 1e-9 * (2 * set.U_DC1 + set.U_DC3) * 2 ** ((conditions.temperature - 25) / 10);
    expect(readings.leakage / amperes).toBeCloseTo(1, 1);
  }
  expectSafe(bench);
});

test("a hold keeps its condition until off, which also rests a chamber that no run has set", async () => {
  const bench = await runningBench({ chamber: true });
  const hold = bench.start("hold", ...flags({ U_DC1: 3, temperature: 70 }));
  await hold.printed(/At temperature = 70 °C\. Holding/);
  expect([bench.chamber.celsius, Math.round(bench.bias().U_DC1)]).toEqual([70, 3]);
  expect((await cli(["off", "--bench", bench.path])).code).toBe(0);
  expect([(await hold.done).code, bench.chamber.setpoint]).toEqual([0, 25]);
  bench.chamber.set(85);
  expect((await cli(["off", "--bench", bench.path])).code).toBe(0);
  expect(bench.chamber.setpoint).toBe(25);
  expectSafe(bench);
});

test("a record in a worker thread is taken once at its bias, and not in a dry run", async () => {
  const bench = await runningBench({ chamber: true });
  const [path, calls] = ["own.ts", "calls"].map((name) => join(bench.folder, name));
  appendFileSync(calls, "");
  writeFileSync(
    path,
    `import { appendFileSync } from "node:fs";
import { defineProcedure } from "tunebench";
export default defineProcedure({ name: "own", async run({ bench, record, check, prompt }) {
  await bench.measure({ U_DC1: 10, U_DC2: 0, U_DC3: 0 });
  const amperes = await record("leakage", async () => {
    appendFileSync(${JSON.stringify(calls)}, "x");
    return Number(await bench.query("dmm", "MEAS:CURR?"));
  });
  check("leakage", amperes, { max: 30e-9 });
  await prompt("Go on.");
}});`,
  );
  const args = ["run", path, ...flags({ points: 11, temperature: "25,45" })];
  expect((await bench.cli(...args, "--dry-run")).code).toBe(0);
  // The input has ended, so the run fails at its first prompt.
  expect([(await bench.cli(...args)).code, readFileSync(calls, "utf8")]).toEqual([1, "x"]);
  const resumed = await cli(["resume", "1", "--bench", bench.path, "--db", bench.db, "--json"], { input: "\n\n" });
  expect([resumed.code, readFileSync(calls, "utf8")]).toEqual([3, "xx"]);
  expect(resumed.json().checks.map(({ value }) => Math.round(1e8 * value))).toEqual([2, 8]);
});

test("a procedure that reads its own meter outside a record is not resumed, though it checks only at its end", async () => {
  const bench = await runningBench({ chamber: true });
  const [, port] = /(\d+)::SOCKET/.exec(bench.instruments.find(({ name }) => name === "dmm").server.resource);
  const path = join(bench.folder, "own.ts");
  writeFileSync(
    path,
    `import { once } from "node:events";
import { connect } from "node:net";
import { defineProcedure } from "tunebench";
export default defineProcedure({ name: "own", async run({ bench, check, prompt }) {
  await bench.measure({ U_DC1: 10, U_DC2: 0, U_DC3: 0 });
  const meter = connect(${port}, "127.0.0.1");
  meter.write("MEAS:CURR?\\n");
  const amperes = Number(await once(meter, "data"));
  meter.destroy();
  await prompt("Go on.");
  check("leakage", amperes, { max: 10e-9 });
}});`,
  );
  expect((await bench.cli("run", path, "--set", "points=11")).code).toBe(1);
  const resume = (...more) =>
    cli(["resume", "1", "--bench", bench.path, "--db", bench.db, "--json", ...more], { input: "\n" });
  const refused = await resume();
  expect([refused.code, refused.stdout]).toEqual([2, expect.stringContaining("unrecorded-reading")]);
  expect((await resume("--accept", "unrecorded-reading")).json()).toMatchObject({
    status: "done",
    findings: [{ code: "unrecorded-reading" }],
  });
});

test("a sweep over temperature sees the parts and the leakage change, and no drift", async () => {
  const sim = await simBench({ chamber: { perKelvin: 0.003 } });
  const run = await runOnWires(sim, sweep, { set: { ...ONE_STATE, temperature: "-15,65" } });
  expect(run).toMatchObject({ status: "done", findings: [] });
  const [cold, hot] = run.store.states(run.run);
  // The leakage doubles every 10 K.
  expect(hot.readings.leakage / cold.readings.leakage / 2 ** 8).toBeCloseTo(1, 2);
  expect(Math.max(...hot.network.s.map((value, at) => Math.abs(value - cold.network.s[at])))).toBeGreaterThan(0.05);
  expect(sim.chamber.setpoints).toEqual([-15, 65, 25]);
});

test("a strong signal that is asked for as a condition is measured, and is no fault", async () => {
  const run = await runOnWires(await simBench(), sweep, { set: { ...ONE_STATE, U_DC3: "0", power: "-20,10" } });
  expect(run).toMatchObject({ status: "done", findings: [] });
  const [weak, strong] = run.store.states(run.run);
  expect(Math.max(...weak.network.s.map((value, at) => Math.abs(value - strong.network.s[at])))).toBeGreaterThan(0.05);
});

test.each(["drop", "truncate"])("a run rides out a %s of the chamber's and of the meter's reply", async (fault) => {
  const sim = await simBench({ chamber: true });
  writeFileSync(sim.path, readFileSync(sim.path, "utf8").replace(/^ {2}(oven|dmm):$/gm, "$&\n    timeout: 300ms"));
  for (const name of ["oven", "dmm"]) sim.inject(fault, name);
  const run = await runOnWires(sim, sweep, { set: { ...GRID, temperature: "70" } });
  expect(run).toMatchObject({ status: "done", states: 3, findings: [{ code: "retried" }, { code: "retried" }] });
});

test.each(["sweep", "recalibrate"])("%s refuses uncorrected traces before it sets the chamber", async (procedure) => {
  const bench = await runningBench({ chamber: true, calibratedHz: [1e9, 2e9] });
  const refused = await bench.cli("run", procedure, "--set", "temperature=70");
  expect([refused.code, bench.chamber.setpoints]).toEqual([2, []]);
  expect(refused.stderr).toContain("[uncorrected]");
});

/** A state is reported while the next one settles, so that one must take some time for a door to open before its sweep. */
async function settlingBench(chamber) {
  const sim = await simBench({ chamber });
  writeFileSync(sim.path, readFileSync(sim.path, "utf8").replaceAll("settle: 0ms", "settle: 20ms"));
  return sim;
}

test("a door that opens in the states is named, and not taken for a board that does not repeat", async () => {
  for (const states of [1, 3]) {
    const sim = await settlingBench({ perKelvin: 0.003 });
    const onProgress = (progress) => progress.states === states && sim.inject("door-open");
    const run = await runOnWires(sim, sweep, { set: { ...GRID, temperature: "85" }, onProgress });
    expect(run).toMatchObject({ status: "failed", states, findings: [{ code: "condition-lost" }] });
    sim.mend();
    const resumed = await runOnWires(sim, sweep, { set: { ...GRID, temperature: "85" }, store: run.store, resume: 1 });
    expect(resumed).toMatchObject({ status: "done", states: 3, findings: [] });
  }
});

test("a chamber that is opened during a pause soaks again", async () => {
  const sim = await settlingBench({ soakSeconds: 0.4 });
  const times = {};
  const onProgress = ({ states, phase }, steering) => {
    if (states === 2) times.next ??= performance.now();
    if (states === 1 && !times.paused) {
      times.paused = true;
      sim.inject("door-open");
      steering.pause();
    }
    if (phase !== "paused") return;
    setTimeout(() => {
      sim.mend();
      times.closed = performance.now();
      steering.continue();
    }, 700);
  };
  const run = await runOnWires(sim, sweep, { set: { ...GRID, temperature: "70" }, onProgress });
  expect(run).toMatchObject({ status: "done", states: 3 });
  expect(times.next - times.closed).toBeGreaterThanOrEqual(400);
});

test.each(["ena", "znb", "fieldfox", "hp8753", "librevna"])("a %s steps its power", async (vna) => {
  const sim = await simBench({ vna });
  const run = await runOnWires(sim, sweep, { set: { ...GRID, U_DC1: "2,3", power: "-30,-10" } });
  expect(run).toMatchObject({ status: "done", states: 4, error: null });
});
