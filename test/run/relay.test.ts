import { expect, test } from "vitest";
import { drawBench } from "../../benchmarks/scorecard/benches.js";
import { drawFrom } from "../../benchmarks/scorecard/draw.js";
import { runOn } from "../../benchmarks/scorecard/run.js";
import { openStore } from "../../db/open.js";
import sweep from "../../procedures/sweep.js";

const STATES = { U_DC1: "0,12", C2: "0,15", U_DC3: "0", points: "51" };
const ONE_FREQUENCY = { start: "900MHz", stop: "900MHz", points: "1" };
const CONTACTS = {
  sound: (volts) => volts,
  "stuck at +": Math.abs,
  "stuck at −": (volts) => -Math.abs(volts),
  "wired the other way": (volts) => -volts,
};

// In each of these, the first probe shows little of C2.
const HARD = [
  ["noisy", { bands: "B7-DL" }, 11],
  ["noisy", { bands: "B7-DL" }, 17],
  ["antenna-on", ONE_FREQUENCY, 3],
  ["people-moving", { bands: "B8-DL" }, 4],
  ["people-moving", ONE_FREQUENCY, 21],
  ["people-moving", { bands: "B7-DL" }, 5],
];

async function swept([kind, set, seed], contacts) {
  const bench = drawBench(kind, drawFrom(7919 * seed + 13), { ...STATES, ...set });
  const leads = (bias) => ({ ...bias, U_DC2: CONTACTS[contacts](bias.U_DC2) });
  const store = openStore(":memory:");
  const run = await runOn(sweep, { ...bench, relay: "U_DC2", leads }, store).finally(store.close);
  return { ...run.outcome, acrossC2: run.swept.map(({ volts }) => volts.U_DC1 - volts.U_DC2) };
}

test.for(HARD)("on a bench that is %s, with %o, a sound relay passes (%#)", async (bench) => {
  expect(await swept(bench, "sound")).toMatchObject({ status: "done", states: 4 });
});

test.for(HARD)("on a bench that is %s, with %o, a faulty one stops the run and harms nothing (%#)", async (bench) => {
  for (const contacts of ["stuck at +", "stuck at −", "wired the other way"]) {
    const { error, acrossC2 } = await swept(bench, contacts);
    expect(error?.code, contacts).toMatch(/^relay-/);
    expect(acrossC2.filter((volts) => volts < 0 || volts > 15)).toEqual([]);
  }
});
