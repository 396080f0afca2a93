import { withAcceptance } from "../src/findings/acceptance.js";
import { type Finding, finding, objects } from "../src/findings/finding.js";
import { type Bias, defineProcedure } from "../src/index.js";
import { powerDb } from "../src/rf/complex.js";
import { checkConnection } from "../src/tuning/connection/check.js";
import { checkControls, checkResponse } from "../src/tuning/connection/response.js";
import { plannedGroups } from "../src/tuning/learn.js";
import { conclude, stopEarly } from "./recalibration/conclusion.js";
import { learnEnough } from "./recalibration/learning.js";
import { Measurements } from "./recalibration/measurements.js";
import { type Context, prepare, type Settings, schema } from "./recalibration/settings.js";
import { verify } from "./recalibration/verifying.js";

/** A thru, an open or a hopeless noise shows after so many states. */
const FIRST_LOOK = 3;
/** −26 dB. With more noise than this, a sweep can no longer confirm an entry to a decibel. */
const MOST_NOISE = 2.5e-3;

export default defineProcedure({
  name: "recalibrate",
  description: "Fit a model to a few states, build a lookup table, verify it and make it the active one",
  parameters: schema,
  async run(context) {
    const { parameters, board, accepted, dryRun, warn } = context;
    const settings = await prepare(context);
    const measured = new Measurements(context);
    const [first, rest] = plannedGroups(board, settings.states).map((states) => measured.settable(states));
    if (dryRun) return rehearse(context, settings, measured, [...first, ...rest]);
    // Distorted traces look like a wrong board, so the table is finished all the same.
    const stops = parameters.mismatch === "stop" && !settings.isDistorted;
    const report = (found: Finding | undefined): Finding | undefined => {
      if (found) warn(found);
      return found && withAcceptance(found, accepted);
    };
    const later = rest.length + settings.checks + settings.entries;

    const ordered = farthestFirst(first);
    await measured.take(ordered.slice(0, 1), "plan", first.length - 1 + later);
    await measured.take(ordered.slice(1, FIRST_LOOK), "plan", Math.max(0, first.length - FIRST_LOOK) + later);
    const noisy = report(
      measured.noise > MOST_NOISE ? finding("too-noisy", { noiseDb: powerDb(measured.noise) }) : undefined,
    );
    if (noisy && objects(noisy)) return stopEarly(context, settings, measured, noisy);
    const response = checkResponse(board, measured.samples, measured.noise);
    // With no netlist, three states may happen to be alike, so only a thru or an open is certain.
    const early = report(response?.code === "no-response" ? undefined : response);
    if (early && objects(early)) return stopEarly(context, settings, measured, early);

    await measured.take(ordered.slice(FIRST_LOOK), "plan", later);
    const connection = checkConnection(board, measured.samples, measured.noise, settings.earlier);
    report(connection.remark);
    let fault = report(connection.finding);
    if (fault && objects(fault) && (stops || fault.code === "no-response"))
      return stopEarly(context, settings, measured, fault, connection.netlist);

    await measured.take(rest, "plan", later - rest.length);
    const learned = await learnEnough(context, settings, measured, connection.netlist);
    if (!connection.netlist) fault ??= report(checkControls(learned.draft.model, measured.samples));
    if (fault && objects(fault) && stops) return stopEarly(context, settings, measured, fault);
    const verified = await verify(context, settings, measured, learned);
    return conclude(context, settings, measured, {
      ...learned,
      ...verified,
      fault,
      checkRmsDb: learned.checkRmsDb ?? verified.error.rmsDb,
    });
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
