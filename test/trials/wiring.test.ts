import { expect, it } from "vitest";
import { mul } from "../../benchmarks/independent/arithmetic.js";
import { connect } from "../../benchmarks/independent/bench.js";
import { independentBoard } from "../../benchmarks/independent/board.js";
import { at75Ohms, drawBench } from "../../benchmarks/scorecard/benches.js";
import { drawFrom } from "../../benchmarks/scorecard/draw.js";
import { runOn } from "../../benchmarks/scorecard/run.js";
import { openStore } from "../../db/open.js";
import sweep from "../../procedures/sweep.js";
import { defineProcedure } from "../../src/run/procedure.js";
import { runOnModel } from "../support/bench.js";
import { codesOf } from "../support/findings.js";

const swapped = { leads: (bias) => ({ ...bias, U_DC1: bias.U_DC3, U_DC3: bias.U_DC1 }) };
const reversed = { connection: "reversed" };

function swept(around, { build = {}, procedure = sweep, onePath = false, ...options } = {}) {
  return runOnModel(procedure, {
    set: { plan: "10", points: "21" },
    ...options,
    alter(bench, clock) {
      connect(bench, clock, independentBoard({ seed: 3, ...build }), { residueDb: -45, ...around });
      if (!onePath) return;
      const { sweep, configure } = bench.vna;
      const forward = ({ raw }) => ({ raw: { ...raw, s: raw.s.map((value, at) => (at & 2 ? Number.NaN : value)) } });
      bench.vna.sweep = () => sweep().then(forward);
      bench.vna.configure = async (settings) => ({ ...(await configure(settings)), parameters: ["S11", "S21"] });
    },
  });
}

it.each([
  ["swapped leads", swapped, "swapped-leads"],
  ["a board that is turned round", reversed, "turned-round"],
  ["short for open", { distort: (s) => s.map((value, at) => mul(value, [at % 3 ? 1 : -1, 0])) }, "wrong-calibration"],
  ["an analyser at 75 Ω", { distort: at75Ohms }, "wrong-calibration"],
])("ends a sweep as missed for %s, with its states kept and the outputs safe", async (_, around, code) => {
  const { store, run, safety } = await swept(around);
  const { status, states, provenance } = store.run(run);
  expect([status, states, codesOf(provenance.findings), safety.safe]).toEqual(["missed", 10, [code], true]);
});

it("lets an accepted miswiring pass, and keeps it with the states", async () => {
  const { status, findings } = await swept(reversed, { accept: ["turned-round"] });
  expect([status, findings]).toMatchObject(["done", [{ code: "turned-round", accepted: true }]]);
});

it.each([
  ["a coil that is missing", {}, { build: { coils: { L_p1: 1e3 } } }],
  ["other coils and a poor layout", {}, { build: { layout: 4, coils: { L_DET: 2, L_p1: 2, L_ESD: 0.5 } } }],
  ["one control", {}, { set: { U_DC3: "0:12:4", points: "21" } }],
  ["one state at one frequency", {}, { set: { U_DC3: "3", points: "1", start: "1GHz", stop: "1GHz" } }],
  ["the second pass on a one-path analyser", reversed, { onePath: true }],
])("passes a sweep of %s", async (_, around, options) => {
  const { status, findings, messages } = await swept(around, options);
  expect([status, findings]).toEqual(["done", []]);
  expect(messages.join()).not.toContain("netlist");
});

it.each([
  ["antenna-on", "B8-DL", 10],
  ["antenna-on", "B8-DL", 22],
  ["noisy", "B7-DL", 83],
  ["antenna-on", "B40", 40],
])("passes four states of a sound bench (%s) in %s, where many feed lines fit alike", async (kind, bands, seed) => {
  const set = { U_DC1: "0,12", C2: "0,15", U_DC3: "0", points: "51", bands };
  const { outcome } = await runOn(sweep, drawBench(kind, drawFrom(7919 * seed + 13), set), openStore(":memory:"));
  expect([outcome.status, outcome.findings]).toEqual(["done", []]);
});

it("names swapped leads from one path too", async () => {
  expect(codesOf((await swept(swapped, { onePath: true })).findings)).toEqual(["swapped-leads"]);
});

it("judges a user's procedure too, unless the operator was asked to change something between its states", async () => {
  const promptingAt = (when) =>
    defineProcedure({
      name: "own",
      async run({ bench, prompt }) {
        for (const [at, volts] of [0, 2, 5, 12].entries()) {
          if (at === when) await prompt("Connect the board.");
          await bench.measure({ U_DC1: volts, U_DC2: 0, U_DC3: 12 - volts });
        }
      },
    });
  const ending = async (when) =>
    (await swept(reversed, { procedure: promptingAt(when), set: { points: "21" } })).status;
  expect([await ending(0), await ending(2)]).toEqual(["missed", "done"]);
});

it("names a miswiring before a procedure relies on its traces, as it does when it saves a table", async () => {
  const procedure = defineProcedure({
    name: "own",
    async run({ bench }) {
      for (const U_DC1 of [0, 3, 12]) for (const U_DC3 of [0, 3, 12]) await bench.measure({ U_DC1, U_DC2: 0, U_DC3 });
      return { doubts: codesOf(await bench.closingChecks()) };
    },
  });
  const { store, run } = await swept(reversed, { procedure, set: { points: "21" } });
  expect(store.run(run)).toMatchObject({ status: "missed", result: { doubts: ["turned-round"] } });
});
