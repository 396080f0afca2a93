import { readFileSync, writeFileSync } from "node:fs";
import { onTestFinished } from "vitest";
import { parse, stringify } from "yaml";
import { openBias } from "../../../drivers/bench.js";
import { readBenchFile } from "../../../drivers/bench-file.js";
import { simBench } from "../../support/sim.js";

export const state = (U_DC1, U_DC2, U_DC3 = 0) => ({ U_DC1, U_DC2, U_DC3 });

/** Changes a bench file as a user would. */
export function editBench(path, edit) {
  const settings = parse(readFileSync(path, "utf8"));
  edit(settings);
  writeFileSync(path, stringify(settings));
}

/** The bias of a simulated bench through the real drivers, on a connection of its own. */
export async function connectBias(sim, options = {}) {
  const { bias, close } = await openBias(readBenchFile(sim.path, { biasOnly: true }), options);
  onTestFinished(close);
  return bias;
}

/** A simulated bench with its bias started. `edit` changes its bench file first. */
export async function startedBias({ edit = undefined, trace = undefined, ...options } = {}) {
  const sim = await simBench(options);
  if (edit) editBench(sim.path, edit);
  const bias = await connectBias(sim, { trace });
  await bias.start();
  return { sim, bias };
}

/** Keeps the wait for a silent instrument short. */
export function impatient({ supplies = {}, modbus = {} }) {
  for (const entry of [...Object.values(supplies), ...Object.values(modbus)]) entry.timeout = "300ms";
}

export function largestVoltage(sim) {
  return Math.max(0, ...Object.values(sim.bias()).map(Math.abs));
}

export const deviceOf = (sim, name) => sim.instruments.find((instrument) => instrument.name === name).device;

/** An edit that gives every entry under `bias` these keys. */
export const eachSource =
  (keys) =>
  ({ bias }) =>
    Object.values(bias).map((source) => Object.assign(source, keys));
