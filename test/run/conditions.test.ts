import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { openStore } from "../../db/open.js";
import sweep from "../../procedures/sweep.js";
import { InstrumentError } from "../../src/findings/errors.js";
import { dryRun } from "../../src/run/dry-run.js";
import { bindProcedure, prepareRun } from "../../src/run/prepare.js";
import { Aborted } from "../../src/run/steering.js";
import { CHAMBER, describeBench, runOnModel } from "../support/bench.js";
import { scratchFolder } from "../support/scratch.js";
import { procedureOf } from "../support/wired-run.js";

const TWO_STATES = { U_DC1: "2,8", U_DC2: "0", U_DC3: "3", points: "5" };
const BIAS = { U_DC1: 5, U_DC2: 1, U_DC3: 4 };
const OVEN = { ...CHAMBER, soakSeconds: 600 };
const BENCH = {
  conditions: [OVEN],
  readings: [{ name: "leakage", unit: "A" }],
  queryable: { dmm: { protocol: "text" } },
};

/**
 * Runs with a chamber in virtual time. `course(from, to, seconds)` is its temperature after a setting; by default it
 * moves by 2 K a minute. `gain(sweep)` scales a trace. The meter reads 1 nA for each volt of U_DC1. `log` has the settings and the sweeps.
 */
async function inChamber(procedure, { course = ramp, gain = (_) => 1, description = {}, ...options } = {}) {
  const log = { settings: [], sweeps: [], soakVolts: 0 };
  const outcome = await runOnModel(procedure, {
    ...options,
    description: { ...BENCH, ...description },
    alter(bench, clock) {
      let [from, to, atMs] = [25, 25, 0];
      const now = () => (from === to ? to : course(from, to, (clock.now() - atMs) / 1000));
      const volts = async () => (await bench.bias.read()).U_DC1;
      const set = async (_, value) => {
        [from, to, atMs] = [now(), value, clock.now()];
        log.settings.push(value);
      };
      Object.assign(bench.surroundings, {
        set,
        rest: (name) => set(name, 25).then(now),
        async read(name) {
          if (name === "leakage") return 1e-9 * (await volts());
          if (Math.abs(now() - to) > 0.5) log.soakVolts = Math.max(log.soakVolts, await volts());
          return now();
        },
        query: async () => String(await volts()),
      });
      const { sweep } = bench.vna;
      bench.vna.sweep = async () => {
        log.sweeps.push({ celsius: now(), seconds: (clock.now() - atMs) / 1000 });
        const { raw } = await sweep();
        return { raw: { ...raw, s: raw.s.map((value) => value * gain(log.sweeps.at(-1))) } };
      };
      options.alter?.(bench, clock);
    },
  });
  const infos = outcome.run ? outcome.store.stateInfos(outcome.run) : [];
  return { ...outcome, log, infos, codes: outcome.findings.map(({ code }) => code) };
}

function ramp(from, to, seconds) {
  return from + Math.sign(to - from) * Math.min(Math.abs(to - from), seconds / 30);
}

const stopAfter = (states) => (progress, steering) => progress.states >= states && steering.stop(new Aborted("Stop."));
const temperatures = ({ infos }) => infos.map(({ conditions }) => conditions.temperature);

function listOf(text) {
  const states = join(scratchFolder(), "states.csv");
  writeFileSync(states, text);
  return { states, points: "5" };
}

describe("a sweep under conditions", () => {
  test("has the slowest outermost, soaks at zero bias, takes its readings and ends at rest", async () => {
    const run = await inChamber(sweep, { set: { ...TWO_STATES, power: "-20,-10", temperature: "-5,45" } });
    expect(run.status).toBe("done");
    const sets = [-5, 45].flatMap((temperature) => [-20, -20, -10, -10].map((power) => ({ temperature, power })));
    expect(run.infos.map(({ conditions }) => conditions)).toEqual(sets);
    for (const { readings, set } of run.infos) expect(readings.leakage).toBeCloseTo(1e-9 * set.U_DC1, 15);
    // From 25 °C it is within 0.5 K of −5 °C after 29.5 K, which is 885 s.
    expect(run.log.sweeps[0].seconds).toBeGreaterThanOrEqual(885 + 600);
    expect(run.log.sweeps[0].seconds).toBeLessThan(885 + 605);
    expect(run.log).toMatchObject({ settings: [-5, 45, 25], soakVolts: 0 });
    expect(run.store.run(run.run).provenance).toMatchObject({
      units: { temperature: "°C", power: "dBm", leakage: "A" },
      setup: { powerDbm: null },
    });
  });

  test("starts its soak again after an overshoot", async () => {
    const course = (_, to, seconds) => (seconds > 300 && seconds < 400 ? to + 2 : to);
    const run = await inChamber(sweep, { course, set: { ...TWO_STATES, temperature: "70" } });
    expect(run.log.sweeps[0].seconds).toBeGreaterThanOrEqual(1000);
  });

  test("judges drift within each set of conditions, and names the set", async () => {
    const [set, course] = [{ ...TWO_STATES, temperature: "20,30" }, (_, to) => to];
    const steady = await inChamber(sweep, { set, course, gain: ({ celsius }) => (celsius > 25 ? 0.9 : 1) });
    expect(steady).toMatchObject({ status: "done", codes: [] });
    let stored = 0;
    const onProgress = ({ states }) => (stored = states);
    const drifting = await inChamber(sweep, { set, course, onProgress, gain: () => (stored === 4 ? 0.9 : 1) });
    expect(drifting.findings).toMatchObject([{ code: "unrepeatable", about: "temperature = 30 °C" }]);
  });

  test("finds a meter that does not answer before it sets the chamber", async () => {
    const alter = ({ surroundings }) => {
      surroundings.read = () => Promise.reject(new InstrumentError("dmm", "unknown command."));
    };
    const run = await inChamber(sweep, { alter, set: { ...TWO_STATES, temperature: "70" } });
    expect(run).toMatchObject({ status: "failed", log: { settings: [] } });
  });

  test("leaves the chamber alone if it is not set, and a single power is a setting", async () => {
    const run = await inChamber(sweep, { description: { readings: [] }, set: { ...TWO_STATES, power: "-15" } });
    expect(run.log.settings).toEqual([]);
    expect(Object.keys(run.infos[0])).toEqual(["index", "bias", "set", "measured", "label", "at"]);
    expect(run.store.run(run.run).provenance).toMatchObject({ setup: { powerDbm: -15 } });
    expect(run.store.run(run.run).provenance).not.toHaveProperty("units");
  });

  test.each([
    ["never arrives", (from, _, seconds) => Math.min(from + seconds, 60), "condition-not-reached", 0],
    ["never stays", (_, to, seconds) => to + Math.sin(seconds / 60), "condition-not-reached", 0],
    ["leaves in the states", (_, to, seconds) => (seconds > 600.05 ? to - 1 : to), "condition-lost", 0],
  ])("a chamber that %s ends the run by name", async (_, course, code, states) => {
    const run = await inChamber(sweep, { course, set: { ...TWO_STATES, temperature: "70" } });
    expect(run).toMatchObject({ status: "failed", states, codes: [code], log: { settings: [70, 25] } });
    expect(run.error.message).toContain("temperature");
  });

  test("a slow chamber is waited for while it comes closer, unless it has a timeout", async () => {
    const options = {
      course: (from, to, seconds) => ramp(from, to, seconds / 10),
      set: { ...TWO_STATES, temperature: "35" },
    };
    expect((await inChamber(sweep, options)).status).toBe("done");
    const description = { conditions: [{ ...OVEN, timeoutSeconds: 1800 }] };
    expect((await inChamber(sweep, { ...options, description })).codes).toEqual(["condition-not-reached"]);
  });

  test("a chamber that cannot be sent to its rest fails the run", async () => {
    const alter = ({ surroundings }) => {
      surroundings.rest = () => Promise.reject(new InstrumentError("oven", "no answer."));
    };
    const run = await inChamber(sweep, { alter, set: { ...TWO_STATES, temperature: "30" } });
    expect(run).toMatchObject({ status: "failed", states: 2, codes: ["not-at-rest"], safety: { safe: false } });
  });

  test.each([
    [{ temperature: "25,86" }, /temperature to 86 °C: the bench file's max is 85/],
    [{ temperature: "70F" }, /expected a value in °C/],
    [{ humidity: "50" }, /no parameter "humidity"/],
  ])("%o is refused before the bench is opened", async (set, message) => {
    await expect(inChamber(sweep, { set })).rejects.toThrow(message);
  });

  test("a parameter of a built-in procedure does not set a condition of the same name", async () => {
    const description = { conditions: [{ ...OVEN, name: "plan" }] };
    await expect(inChamber(sweep, { description, set: { plan: "30" } })).rejects.toThrow(/both a parameter of sweep/);
  });

  test("one with no instrument prompts the operator", async () => {
    const description = { conditions: [{ name: "gap", unit: "mm", rest: 0, byHand: true, soakSeconds: 0 }] };
    const run = await inChamber(sweep, { description, set: { ...TWO_STATES, gap: "0..10/10" } });
    expect(run.prompts).toEqual(["Set gap to 0 mm.", "Set gap to 10 mm."]);
    expect(run.safety.message).toContain("Set gap back to 0 mm by hand.");
  });

  test("the progress and the dry run count the ramps and the soaks", async () => {
    const description = { ...BENCH, conditions: [{ ...OVEN, perMinute: 2 }] };
    const set = { ...TWO_STATES, temperature: "-5,45" };
    const seconds = 30 * 30 + 600 + 50 * 30 + 600;
    const seen = [];
    await inChamber(sweep, { description, set, onProgress: (now) => now.waiting && seen.push(now) });
    expect(seen[0].planned).toBe(4);
    expect(seen[0].secondsLeft / seconds).toBeCloseTo(1, 1);
    const bench = describeBench(undefined, description);
    const bound = bindProcedure(
      { procedure: sweep, source: { path: null, text: "" } },
      bench.board,
      set,
      bench.conditions,
    );
    const store = openStore(":memory:");
    const estimate = await dryRun(prepareRun(bound, bench, store, { parameters: set }), bench, store, () => {});
    expect(estimate.states).toBe(4);
    expect(estimate.seconds / seconds).toBeCloseTo(1, 2);
  });

  test("a resumed run goes back to the conditions where it stopped", async () => {
    const set = { ...TWO_STATES, temperature: "20,30,40" };
    const first = await inChamber(sweep, { set, onProgress: stopAfter(3) });
    expect(first).toMatchObject({ status: "aborted", log: { settings: [20, 30, 25] } });
    const second = await inChamber(sweep, { store: first.store, resume: first.run });
    expect(second).toMatchObject({ status: "done", log: { settings: [30, 40, 25] } });
    expect(temperatures(second)).toEqual([20, 20, 30, 30, 40, 40]);
    expect(second.log.sweeps[0]).toMatchObject({ celsius: 30 });
  });

  test("a run that stopped on its way to a condition first compares the board under the one before", async () => {
    const course = (from, to) => (to > 30 ? from : to);
    const { store, run } = await inChamber(sweep, { course, set: { ...TWO_STATES, temperature: "20,40" } });
    const swapped = await inChamber(sweep, { store, resume: run, gain: () => 0.9 });
    expect(swapped).toMatchObject({ status: "failed", states: 2, codes: ["changed-meanwhile"] });
    const same = await inChamber(sweep, { store, resume: run, gain: ({ celsius }) => (celsius > 30 ? 0.9 : 1) });
    expect(same).toMatchObject({ status: "done", codes: [], log: { settings: [20, 40, 25] } });
    expect(temperatures(same)).toEqual([20, 20, 40, 40]);
  });

  test("a run that leaves the chamber alone says so if it is away from its rest", async () => {
    const alter = ({ surroundings }) => surroundings.set("temperature", 70);
    const run = await inChamber(sweep, { alter, course: (_, to) => to, set: TWO_STATES });
    expect(run).toMatchObject({ status: "done", log: { settings: [70] } });
    expect(run.findings).toMatchObject([{ code: "condition-astray", values: { read: 70 } }]);
  });
});

describe("a list of states", () => {
  test("sets its columns of conditions, slowest first, and keeps the labels", async () => {
    const set = listOf(
      "U_DC1,U_DC2,U_DC3,Pin (dBm),Temp [K],name\n1,0,0,-20,303.15,a\n2,0,0,-10,293.15,b\n3,0,0,-10,303.15,c\n",
    );
    const run = await inChamber(sweep, { set });
    expect(run.infos.map(({ conditions, label }) => [conditions.temperature, conditions.power, label])).toEqual([
      [30, -20, "a"],
      [30, -10, "c"],
      [20, -10, "b"],
    ]);
    expect(run.store.run(run.run).planned).toBe(3);
  });

  test.each([
    ["temperature\n1,0,0,25\n2,0,0,90", {}, /max is 85/],
    ["temperature\n1,0,0,25\n2,0,0,", {}, /line 3: temperature is empty/],
    ["temperature\n1,0,0,25", { temperature: "30" }, /set as well/],
    ["power\n1,0,0,-20", { power: "-10" }, /cannot keep the -10 dBm/],
    ["power\n1,0,0,high", {}, /not a number in dBm/],
    ["power,Pin\n1,0,0,-10,-20", {}, /several columns/],
  ])("with %j is refused before anything moves", async (text, more, message) => {
    const run = await inChamber(sweep, { set: { ...listOf(`U_DC1,U_DC2,U_DC3,${text}\n`), ...more } });
    expect(run).toMatchObject({ run: null, safety: null, error: { message: expect.stringMatching(message) } });
  });

  test("with a temperature is refused on a bench that cannot set it", async () => {
    const run = await runOnModel(sweep, { set: listOf("U_DC1,U_DC2,U_DC3,Temperature (°C)\n1,0,0,70\n") });
    expect(run.error.message).toMatch(/cannot set the column "Temperature \(°C\)"/);
  });
});

describe("a procedure of one's own", () => {
  const set = { points: "5", temperature: "20,30" };

  test("that knows nothing of conditions is run under each set", async () => {
    const unaware = procedureOf(async ({ bench, check }) => {
      await bench.configure({ points: 3 });
      bench.plan(1);
      const { conditions } = await bench.measure(BIAS);
      check("warmth", conditions.temperature, { max: 25 });
      return { summary: "Measured." };
    });
    const planned = [];
    const run = await inChamber(unaware, { set, onProgress: (now) => planned.push(now.planned) });
    expect(temperatures(run)).toEqual([20, 30]);
    expect(new Set(planned)).toEqual(new Set([2]));
    expect(run.checks.map(({ name, passed }) => [name, passed])).toEqual([
      ["warmth at temperature = 20 °C", true],
      ["warmth at temperature = 30 °C", false],
    ]);
    expect(run.result.summary).toBe("At temperature = 20 °C:\n  Measured.\nAt temperature = 30 °C:\n  Measured.");
  });

  test.each([
    [
      "sets only the first",
      ({ bench, conditions }) => bench.setConditions(conditions[0]).then(() => bench.measure(BIAS)),
    ],
    ["never uses the bench", async () => {}],
  ])("that %s does not pass", async (_, body) => {
    expect(await inChamber(procedureOf(body), { set })).toMatchObject({
      status: "missed",
      codes: ["conditions-ignored"],
    });
  });

  test("soaks again after a prompt", async () => {
    const body = async ({ bench, prompt }) => {
      await bench.measure(BIAS);
      await prompt("Connect the other antenna.");
      await bench.measure(BIAS);
    };
    const run = await inChamber(procedureOf(body), { course: (_, to) => to, set: { ...set, temperature: "30" } });
    expect(run.log.sweeps.at(-1).seconds).toBeGreaterThanOrEqual(1200);
  });

  /** Checks a meter at two voltages. It fails at the first, and would pass at 0 V. */
  const meterTest = (read) =>
    procedureOf(async (context) => {
      for (const U_DC1 of [9, 2, 3]) {
        await context.bench.measure({ ...BIAS, U_DC1 });
        context.check("volts", Number(await read(context)), { max: 5 });
      }
    });

  test.each([
    ["record", ({ record, bench }) => record("volts", () => bench.query("dmm", "VOLT?"))],
    ["query", ({ bench }) => bench.query("dmm", "VOLT?")],
  ])("gets the stored answer of a %s on resume", async (_, read) => {
    const first = await inChamber(meterTest(read), { set: { points: "5" }, onProgress: stopAfter(2) });
    const second = await inChamber(meterTest(read), { store: first.store, resume: first.run });
    expect(second.status).toBe("missed");
    expect(second.checks.map(({ value }) => value)).toEqual([9, 2, 3]);
  });

  test("cannot be resumed if a replayed check comes out otherwise", async () => {
    let meter;
    const alter = (bench) => (meter = () => bench.surroundings.query());
    const procedure = meterTest(() => meter());
    const first = await inChamber(procedure, { alter, set: { points: "5" }, onProgress: stopAfter(2) });
    const second = await inChamber(procedure, { alter, store: first.store, resume: first.run });
    expect(second.error).toMatchObject({
      code: "cannot-resume",
      message: expect.stringMatching(/0 \(PASS\).*9 \(FAIL\)/),
    });
    expect(second.store.run(first.run)).toMatchObject({ status: "aborted", states: 2 });
    expect(second.store.checks(first.run)[0].passed).toBe(false);
  });

  test("sees the error of its record's function, which may not measure", async () => {
    const errors = [];
    const body = async ({ record, bench }) => {
      await record("a", () => JSON.parse("{")).catch((error) => errors.push(error.name));
      await record("b", () => bench.measure(BIAS)).catch((error) => errors.push(error.message));
    };
    expect((await inChamber(procedureOf(body))).status).toBe("done");
    expect(errors).toEqual(["SyntaxError", expect.stringContaining("cannot call bench.measure")]);
  });
});
