import { expect, test } from "vitest";
import { openStore } from "../../db/open.js";
import sweep from "../../procedures/sweep.js";
import { allAre } from "../../src/records/correction.js";
import { perfectCalibration } from "../../src/rf/correction/terms.js";
import { found } from "../drivers/coded.js";
import { runOnModel } from "../support/bench.js";

/** A sweep on an analyser whose traces are corrected as `state` says, and whose set-up also holds `more`. */
async function sweepWith(state, more, options = {}) {
  const alter = ({ vna, instruments }) => {
    instruments.push(vna);
    const { configure } = vna;
    vna.configure = async (settings) => {
      const setup = await configure(settings);
      const corrections = { by: "analyser", parameters: allAre(setup.parameters, state) };
      return { ...setup, correction: state, corrections, ...more };
    };
  };
  return runOnModel(sweep, { alter, set: { U_DC1: "1", points: "5" }, ...options });
}

test("a left-over sweep stops a run, unless the analyser vouches for its calibration or the user accepts it", async () => {
  const stopped = await sweepWith("unknown", { leftOver: true });
  expect([stopped.status, stopped.findings]).toEqual(["failed", [found("span-unknown")]]);
  expect((await sweepWith("on", { leftOver: true })).status).toBe("done");
  expect((await sweepWith("unknown", { leftOver: true }, { accept: ["span-unknown"] })).status).toBe("done");
});

test("the host's calibration holds only at the plane that the analyser had set for it", async () => {
  const store = openStore(":memory:");
  const extended = { processing: { portExtension: true, delaySeconds: [1e-10, 0] } };
  const { run } = await sweepWith("off", extended, { store, accept: ["uncorrected"] });
  const calibration = perfectCalibration(store.state(run, 0).network.frequencies);
  store.addCalibration(run, "model", calibration);
  expect((await sweepWith("off", extended, { store })).status).toBe("done");
  const moved = await sweepWith("off", { processing: { portExtension: false } }, { store });
  expect([moved.status, moved.findings]).toEqual(["failed", [found("processing-differs")]]);
});
