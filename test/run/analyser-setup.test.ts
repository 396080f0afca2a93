import { expect, test } from "vitest";
import { openStore } from "../../db/open.js";
import sweep from "../../procedures/sweep.js";
import { runOnModel } from "../support/bench.js";

/** Sweeps the board's 690 MHz to 2.7 GHz on an analyser that was found at `calibratedHz`, and gives the record. */
async function sweepFound(store, calibratedHz, state, { leftOver = false, fails = false }) {
  const alter = ({ vna, instruments }) => {
    instruments.push(vna);
    const { configure } = vna;
    const corrections = { by: "analyser", parameters: { S11: state }, calibratedHz };
    vna.configure = async (settings) => ({ ...(await configure(settings)), corrections, leftOver });
    if (fails) vna.sweep = () => Promise.reject(new Error("It has gone."));
  };
  const { run } = await runOnModel(sweep, { store, alter, accept: ["stretched"], set: { U_DC1: "1", points: "5" } });
  return store.run(run).provenance.setup.corrections;
}

test.each([
  ["that run's own span is not taken as the calibrated one", [690e6, 2.7e9], "stretched", [50e6, 900e6]],
  ["a span that the user has set since then is believed", [50e6, 3e9], "on", [50e6, 3e9]],
])("after a run that gave nothing back, %s", async (_, foundHz, state, calibratedHz) => {
  const store = openStore(":memory:");
  await sweepFound(store, [50e6, 900e6], "stretched", { fails: true });
  expect(await sweepFound(store, foundHz, "on", { leftOver: true })).toMatchObject({
    parameters: { S11: state },
    calibratedHz,
  });
});
