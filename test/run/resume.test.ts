import { expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { defineProcedure } from "../../src/index.js";
import { Aborted } from "../../src/run/steering.js";
import { runOnModel } from "../support/bench.js";
import { codesOf } from "../support/findings.js";

const board = loadBoard("pi-tuner");
const set = { points: "5" };
const stopAfter = (count) => (progress, steering) => progress.states === count && steering.stop(new Aborted("stop"));
const biases = ({ store }) => store.stateInfos(1).map(({ bias }) => bias);

/** Its path depends on random numbers, on what it measures and on what the operator types. */
const adaptive = defineProcedure({
  name: "adaptive",
  async run({ bench, random, prompt, ask, store, check, log }) {
    await prompt("Connect the short");
    await bench.capture("short");
    await store.saveCalibration({ method: "one-port", frequencies: Float64Array.of(1), terms: {} });
    await prompt("Connect the board");
    let U_DC1 = await ask("Read the meter", { unit: "V", expected: 1 });
    for (let step = 0; step < 6; step++) {
      const trace = await bench.measure({ U_DC1, U_DC2: 0, U_DC3: 12 * random() });
      U_DC1 = 12 * 10 ** (trace.db("S21", 1e9) / 20);
      check(`step ${step}`, U_DC1, { max: 12 });
      log(`step ${step}`);
    }
  },
});
const interrupted = () => runOnModel(adaptive, { set, path: "adaptive.ts", ask: () => 2.5, onProgress: stopAfter(3) });

test("a resumed adaptive run equals an undisturbed one, and nothing happens twice", async () => {
  const whole = await runOnModel(adaptive, { set, ask: () => 2.5 });
  const { store, states } = await interrupted();
  const resumed = await runOnModel(adaptive, { store, resume: 1, path: "adaptive.ts" });
  expect([states, resumed.status, resumed.states]).toEqual([3, "done", 6]);
  expect(biases(resumed)).toEqual(biases(whole));
  expect(store.checks(1)).toEqual(whole.store.checks(1));
  expect(store.calibrations()).toHaveLength(1);
  expect(store.events(1).filter(({ message }) => message.startsWith("step"))).toHaveLength(6);
  expect(resumed.prompts).toEqual(["Connect the board"]);
  expect(resumed.messages.filter((message) => /again/.test(message))).toEqual([expect.not.stringMatching(/drifted/)]);
});

test("a set-up that has drifted within the tolerance is warned of, and the run goes on", async () => {
  const { store } = await interrupted();
  // 2 % of values whose RMS is about 0.6 is above the 1 % that is noted, and nowhere above the 2.5 % that stops.
  const alter = ({ vna }) => {
    const { sweep } = vna;
    vna.sweep = () => sweep().then(({ raw }) => ({ raw: { ...raw, s: raw.s.map((value) => 0.98 * value) } }));
  };
  const { status, findings } = await runOnModel(adaptive, { store, resume: 1, alter });
  expect(status).toBe("done");
  expect(codesOf(findings)).toContain("drifted");
});

const withCoil = { ...board, parts: board.parts.map((part) => (part.name === "L_s2" ? { ...part, q: 60 } : part)) };
const uncorrected = ({ vna }) => {
  const { configure } = vna;
  vna.configure = async (settings) => ({
    ...(await configure(settings)),
    corrections: { by: "analyser", parameters: { S11: "off" } },
  });
};
const otherInstrument = (bench) => bench.instruments.push({ name: "vna", resource: "", identity: "Other" });

test.each([
  [{ board: withCoil }, /board has changed: its parts.L_s2.q was 50 and is now 60/],
  [{ description: { serial: "T-2" } }, /serial was T-1 and is now T-2/],
  [{ source: "edited" }, /procedure has changed, from line 1/],
  [{ alter: otherInstrument }, /instruments have changed: vna was absent and is now "Other"/],
  [{ description: { sweep: { averages: 4 } } }, /sweep settings have changed: averages was 1 and is now 4/],
  [{ alter: uncorrected }, /analyser has changed: its correction was on and is now off/],
])("a change is refused by name, and the run stays as it was (%#)", async (change, message) => {
  const { store } = await interrupted();
  const before = [store.run(1), store.events(1)];
  const { error } = await runOnModel(adaptive, { store, resume: 1, path: "adaptive.ts", ...change }).catch(
    (thrown) => ({ error: thrown }),
  );
  expect([error.code, error.message]).toEqual(["cannot-resume", expect.stringMatching(message)]);
  expect([store.run(1), store.events(1)]).toEqual(before);
});

test("a procedure that does not retrace its steps is refused", async () => {
  let volts = 0;
  const fickle = defineProcedure({
    name: "fickle",
    async run({ bench }) {
      for (let step = 0; step < 3; step++) await bench.measure({ U_DC1: ++volts, U_DC2: 0, U_DC3: 0 });
    },
  });
  const { store } = await runOnModel(fickle, { set, path: "fickle.ts", onProgress: stopAfter(2) });
  const { error } = await runOnModel(fickle, { store, path: "fickle.ts", resume: 1 });
  expect(error.message).toMatch(/as state 1, where it first asked for U_DC1 = 1 V/);
  expect(store.run(1)).toMatchObject({ status: "aborted", states: 2 });
});

test("a finished run is not resumed", async () => {
  const { store } = await runOnModel(adaptive, { set, ask: () => 1 });
  await expect(runOnModel(adaptive, { store, resume: 1 })).rejects.toMatchObject({ code: "cannot-resume" });
});

test("a built-in procedure of another release resumes if it retraces the run, and is otherwise refused as such", async () => {
  const scan = (volts) => ({
    name: "scan",
    async run({ bench }) {
      for (const U_DC1 of volts) await bench.measure({ U_DC1, U_DC2: 0, U_DC3: 0 });
    },
  });
  const { store } = await runOnModel(scan([1, 2, 3]), { set, source: "old", onProgress: stopAfter(2) });
  const { error } = await runOnModel(scan([1, 5, 3]), { store, resume: 1, source: "new" });
  expect(error.message).toMatch(/earlier release, .* Its 2 states are kept/);
  expect(await runOnModel(scan([1, 2, 3]), { store, resume: 1, source: "new" })).toMatchObject({
    status: "done",
    states: 3,
  });
});
