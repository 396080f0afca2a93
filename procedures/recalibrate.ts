import { withAcceptance } from "../src/findings/acceptance.js";
import { type Finding, objects } from "../src/findings/finding.js";
import { type Bias, defineProcedure } from "../src/index.js";
import { type ConnectionCheck, checkConnection } from "../src/tuning/connection/check.js";
import { checkControls, checkResponse } from "../src/tuning/connection/response.js";
import { checkChanged } from "../src/tuning/connection/same-board.js";
import { plannedGroups } from "../src/tuning/learn.js";
import { conclude, stopEarly } from "./recalibration/conclusion.js";
import { measureFitVerify } from "./recalibration/loop.js";
import { Measurements } from "./recalibration/measurements.js";
import { checkNoise } from "./recalibration/noise.js";
import { type Context, prepare, type Settings, schema } from "./recalibration/settings.js";

/** A thru, an open, a hopeless noise or a board that was not changed shows after so many states. */
const FIRST_LOOK = 3;

export default defineProcedure({
  name: "recalibrate",
  description: "Fit a model to a few states, build a lookup table, verify it and make it the active one",
  parameters: schema,
  diagnoses: true,
  async run(context) {
    const { parameters, board, accepted, dryRun, warn } = context;
    const settings = await prepare(context);
    const measured = new Measurements(context);
    const { samples } = measured;
    const [first, rest] = plannedGroups(board, settings.states).map((states) => measured.settable(states));
    if (dryRun) return rehearse(context, settings, measured, [...first, ...rest]);
    const later = rest.length + settings.checks + settings.entries;
    // Distorted traces look like a wrong board, so the table is finished all the same.
    const continues = parameters.mismatch === "continue" || settings.isDistorted;
    const faults: Finding[] = [];
    const stopsFor = (found: Finding | undefined, mayContinue = false): boolean => {
      if (!found || faults.some(({ code }) => code === found.code)) return false;
      faults.push(withAcceptance(found, accepted));
      return objects(withAcceptance(found, accepted)) && !mayContinue;
    };

    const ordered = farthestFirst(first);
    await measured.take(ordered.slice(0, 1), "plan", first.length - 1 + later);
    await measured.take(ordered.slice(1, FIRST_LOOK), "plan", Math.max(0, first.length - FIRST_LOOK) + later);
    const response = checkResponse(board, samples, measured.noise);
    const unchanged = response
      ? undefined
      : checkChanged(samples, measured.noise, settings.before, settings.earlier?.model);
    // With no netlist, three states may happen to be alike, so only a thru or an open is certain.
    const certain = response?.code === "no-response" ? undefined : response;
    if (stopsFor(checkNoise(measured.noise)) || stopsFor(certain) || stopsFor(unchanged, continues)) {
      return stopEarly(context, settings, measured, faults);
    }

    await measured.take(ordered.slice(FIRST_LOOK), "plan", later);
    const diagnose = (): ConnectionCheck => checkConnection(board, samples, measured.noise, settings);
    let connection = diagnose();
    const unrepeatable = connection.finding && (await measured.repeat(connection.suspect));
    if (stopsFor(unrepeatable)) return stopEarly(context, settings, measured, faults);
    if (unrepeatable) connection = diagnose();
    const { netlist, finding: fault, remark } = connection;
    if (remark) warn(remark);
    if (stopsFor(fault, continues && fault?.code !== "no-response")) {
      return stopEarly(context, settings, measured, faults, netlist);
    }

    await measured.take(rest, "plan", later - rest.length);
    const verified = await measureFitVerify(context, settings, measured, netlist);
    if (!netlist) stopsFor(checkControls(verified.draft.model, samples));
    return conclude(context, settings, measured, verified, faults);
  },
});

/** Puts first the state that moves every control most, so that the run's one check of the settling time covers them all. */
function farthestFirst(states: readonly Bias[]): Bias[] {
  const least = (bias: Bias): number => Math.min(...Object.values(bias).map(Math.abs));
  const farthest = states.reduce((a, b) => (least(b) > least(a) ? b : a));
  return [farthest, ...states.filter((state) => state !== farthest)];
}

/** A dry run counts the sweeps of a quiet bench. The entries' voltages are not known yet, so planned states stand in for them. */
async function rehearse(
  { bench, log }: Context,
  { checks, entries }: Settings,
  measured: Measurements,
  planned: readonly Bias[],
): Promise<void> {
  await measured.take(planned, "plan", checks + entries);
  for (let at = 0; at < checks + entries; at++) {
    await bench.measure(planned[at % planned.length], { label: at < checks ? "check" : "verify" });
  }
  log("If the table is still uncertain, the run adds states up to its budget, and measures moved entries again.");
}
