import { expect, test } from "vitest";
import sweep from "../../procedures/sweep.js";
import { runOnModel } from "../support/bench.js";
import { controls, filtered, GRID, rmsDb } from "../support/filtered-bench.js";
import { codesOf } from "../support/findings.js";

const everywhere = (ms) => Object.fromEntries(controls.map((name) => [name, ms]));
/** So much drift stops a run at its end, which is no concern of settling. */
const DRIFT = ["unrepeatable"];
const ONE_FREQUENCY = { ...GRID, start: "900MHz", stop: "900MHz", points: "1" };

test.each([
  ["a 50 ms filter", { filterMs: everywhere(50) }],
  ["a 20 ms filter and a settle of three time constants", { filterMs: everywhere(20), settleMs: 60 }],
  ["a 1 s filter", { filterMs: everywhere(1000) }],
  ["a filter on the control that moves last", { filterMs: { U_DC1: 50 } }],
  ["a slow analyser", { filterMs: everywhere(50), sweepMs: 800 }],
  [
    "few points and a filter slower than the sweep",
    { filterMs: everywhere(1000), sweepMs: 300, set: { ...GRID, points: "11" } },
  ],
  ["noise at -45 dB", { filterMs: everywhere(50), noiseDb: -45 }],
  ["one frequency", { filterMs: everywhere(50), set: ONE_FREQUENCY }],
])("with %s, every stored state is right to -55 dB, and the run says what to write", async (_, bench) => {
  const { status, states, worstDb, findings, sweeps } = await filtered(bench);
  expect([status, states]).toEqual(["done", 24]);
  expect(worstDb).toBeLessThan(-55);
  expect(sweeps - states).toBeLessThanOrEqual(20);
  const { settleMs } = findings.findLast(({ code }) => code === "settles-slowly").values;
  // A 12 V step is within 5 mV after 7.8 time constants. No time can be resolved more finely than a sweep takes.
  const filterMs = Math.max(...Object.values(bench.filterMs));
  expect(settleMs).toBeGreaterThan(7.8 * filterMs);
  expect(settleMs).toBeLessThan(Math.max(20 * filterMs, 2 * (bench.sweepMs ?? 0)));
  expect((await filtered({ ...bench, settleMs })).findings).toEqual([]);
});

test.each([
  [-60, GRID, 4],
  // In so much noise, the repeat of the first state takes two more sweeps to decide.
  [-38, GRID, 6],
  [-45, { ...GRID, points: "11" }, 5],
  [-45, ONE_FREQUENCY, 6],
])("noise at %d dB is measured, and is taken for neither settling nor drift (%#)", async (noiseDb, set, most) => {
  const { stability, findings, sweeps, states, store } = await filtered({ noiseDb, set });
  expect(findings).toEqual([]);
  expect(stability).toMatchObject({ driftDb: null, addedSettleMs: 0, extraSweeps: sweeps - states });
  expect(Math.abs(stability.noiseDb - noiseDb)).toBeLessThan(set === ONE_FREQUENCY ? 4 : 2);
  expect(stability.extraSweeps).toBeLessThanOrEqual(most);
  expect(store.run(1).provenance.stability).toEqual(stability);
});

test("noise that is too large for any result is still measured, and is not taken for a lag", async () => {
  const { stability, findings } = await filtered({ noiseDb: -20, set: { ...GRID, points: "41" } });
  expect([findings, stability.addedSettleMs]).toEqual([[], 0]);
  expect(Math.abs(stability.noiseDb + 20)).toBeLessThan(2);
});

test("drift is measured, and is not taken for settling", async () => {
  const { status, stability, findings, sweeps, store } = await filtered({
    turnDegrees: (sweeps) => 0.1 * sweeps,
    accept: DRIFT,
  });
  expect([status, stability.addedSettleMs]).toEqual(["done", 0]);
  // Turning every S-parameter by a small angle changes it by that angle times its size.
  const { s } = store.state(1, 0).network;
  const expectedDb =
    rmsDb(
      s,
      s.map(() => 0),
    ) +
    20 * Math.log10(((sweeps - 3) * 0.1 * Math.PI) / 180);
  expect(Math.abs(stability.driftDb - expectedDb)).toBeLessThan(1);
  expect(codesOf(findings)).toEqual(DRIFT);
});

test.each([
  ["cables that warm quickly", (_, ms) => 0.0003 * ms],
  ["an antenna whose surroundings move", (_, ms) => 0.1 * Math.sin(ms / 70) + 0.1 * Math.sin(ms / 190)],
])("%s do not stop a run, with or without a filter", async (_, turnDegrees) => {
  expect(await filtered({ turnDegrees, accept: DRIFT })).toMatchObject({ status: "done", states: 24 });
  const behindFilter = await filtered({ turnDegrees, filterMs: everywhere(50), accept: DRIFT });
  expect(behindFilter.status).toBe("done");
  expect(behindFilter.worstDb).toBeLessThan(-55);
});

test("a settle that is enough on the way up is checked again on the way down to 0 V", async () => {
  const set = { U_DC1: "12,0,6", U_DC2: "0", U_DC3: "12,0", order: "given" };
  const { status, worstDb } = await filtered({ filterMs: everywhere(20), settleMs: 130, set });
  expect([status, worstDb < -55]).toEqual(["done", true]);
});

test.each([
  [everywhere(50), 0, { U_DC1: "12,0,6", C2: "0,12", U_DC3: "0", points: "11" }],
  [everywhere(20), 80, { U_DC1: "12,0,6", C2: "0,12", U_DC3: "0", points: "51" }],
  [{ U_DC3: 50 }, 0, { U_DC1: "11.9,12,0", C2: "0,12", U_DC3: "10,11,1", points: "11" }],
])(
  "a lag that the first moves hardly show is caught at the move that does show it (%#)",
  async (filterMs, settleMs, set) => {
    const { status, worstDb } = await filtered({ filterMs, settleMs, noiseDb: -75, set: { ...set, order: "given" } });
    expect(status).toBe("done");
    expect(worstDb).toBeLessThan(-55);
  },
);

test("a cable that is touched does not fail the run, between whichever two sweeps it happens", async () => {
  const set = { U_DC1: "12,0,6", U_DC2: "0", U_DC3: "12,0", order: "given", points: "51" };
  for (let step = 1; step < 11; step++) {
    expect((await filtered({ turnDegrees: (sweeps) => (sweeps < step ? 0 : 0.5), set })).status, `${step}`).toBe(
      "done",
    );
  }
});

test("a state that a timeout has given time to settle does not vouch for the next ones", async () => {
  const set = { U_DC1: "12,6,9", C2: "3", U_DC3: "12,8", order: "given" };
  const { status, worstDb } = await filtered({ filterMs: everywhere(50), timeouts: 1, set });
  expect(status).toBe("done");
  expect(worstDb).toBeLessThan(-55);
});

test("one disturbed sweep in a check is not taken for a lag", async () => {
  const set = { U_DC1: "12", U_DC2: "0", U_DC3: "12" };
  const { status, findings } = await filtered({ turnDegrees: (sweeps) => (sweeps === 1 ? 20 : 0), set });
  expect([status, findings]).toEqual(["done", []]);
});

function lateLag(accept = []) {
  const filterMs = {};
  const turnDegrees = (sweeps) => {
    if (sweeps === 5) Object.assign(filterMs, everywhere(50));
    return 0;
  };
  return filtered({ filterMs, turnDegrees, set: { U_DC1: "0:12:7" }, accept });
}

test("a lag that shows only after states were stored fails the run, which then cannot be resumed", async () => {
  const { status, findings, store } = await lateLag();
  expect([status, codesOf(findings)]).toEqual(["failed", ["unsettled"]]);
  await expect(runOnModel(sweep, { store, resume: 1 })).rejects.toMatchObject({ code: "holds-wrong-states" });
});

test("a user who accepts that lag gets the rest of the run, slowed down, and the finding stays on it", async () => {
  const { status, states, store } = await lateLag(["unsettled"]);
  expect([status, states]).toEqual(["done", 7]);
  expect(store.run(1).provenance.findings).toMatchObject([
    { code: "unsettled", accepted: true },
    { code: "settles-slowly" },
  ]);
});

test("a trace that never comes to rest fails the run by name, and its state is not stored", async () => {
  const { status, error, states } = await filtered({ filterMs: everywhere(60_000), set: { U_DC1: "6,12" } });
  expect([status, states, error.code]).toEqual(["failed", 0, "never-settles"]);
});
