import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { openStore } from "../../db/open.js";
import { writeTouchstone } from "../../src/formats/touchstone/write.js";
import { cli } from "./cli.js";
import { scratchFolder } from "./scratch.js";
import { axis, exactModel, piTuner, scenariosOf } from "./true-board.js";

/** 12-bit steps of 15 V. */
export const STEP_VOLTS = 15 / 4095;

/**
 * A folder with the simulated antenna's files and a database of two models: 1, a pi-tuner measured on a known bench,
 * and 2, the same board aged, from a run with no bench. `lut(…)` runs the command there.
 */
export function tableFolder(serial = "SN-1") {
  const folder = scratchFolder();
  for (const { file, antenna } of scenariosOf(piTuner)) writeFileSync(join(folder, file), writeTouchstone(antenna));
  const scale = { minVolts: -15, maxVolts: 15, stepVolts: STEP_VOLTS, offsetVolts: 0 };
  const scales = Object.fromEntries(piTuner.controls.map((control) => [control, scale]));
  const store = openStore(join(folder, "tunebench.db"), { create: true });
  for (const [ageing, provenance] of [{ scales }, {}].entries()) {
    const run = store.createRun({ procedure: "sweep", status: "done", board: piTuner, serial, provenance });
    store.addModel(run, exactModel(piTuner, { ageing, frequencies: axis(piTuner, 61) }));
  }
  store.close();
  return { folder, lut: (...args) => cli(["lut", ...args], { cwd: folder }) };
}
