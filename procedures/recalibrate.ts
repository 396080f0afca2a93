import { formatBias } from "../src/board/board.js";
import { objects } from "../src/findings/finding.js";
import { type Bias, defineProcedure } from "../src/index.js";
import type { NetlistFit } from "../src/model/circuit/netlist-fit.js";
import { fitAsConnected } from "../src/tuning/connection/check.js";
import { checkControls } from "../src/tuning/connection/response.js";
import { firstStates, laterStates } from "../src/tuning/learn.js";
import { conclude, type Result, stopEarly } from "./recalibration/conclusion.js";
import { Diagnosis } from "./recalibration/diagnosis.js";
import { routeInLot, tryAsOneOf } from "./recalibration/in-lot.js";
import { measureFitVerify, type Verified } from "./recalibration/loop.js";
import { Measurements } from "./recalibration/measurements.js";
import { type Context, prepare, schema, type Task } from "./recalibration/settings.js";
import { closeVisit, nearestEntries, type Visit } from "./recalibration/visit.js";
import { adaptiveSweeps, wholeTable } from "./recalibration/whole-table.js";

/** A thru, an open, a hopeless noise or a board that was not changed shows after so many states. */
const FIRST_LOOK = 3;

export default defineProcedure({
  name: "recalibrate",
  description: "Fit a model to a few states, build a lookup table, verify it and make it the active one",
  parameters: schema,
  diagnoses: true,
  async run(context) {
    const { board, bench, dryRun, log } = context;
    const settings = await prepare(context);
    const first = firstStates(board, settings.states);
    const visits: Visit[] = [];
    for (const [at, history] of settings.sets.entries()) {
      await bench.setConditions(history.conditions);
      const task = { ...settings, ...history, near: nearestEntries(visits, history.conditions, context.conditions) };
      const measured = new Measurements(context, {
        before: visits.reduce((states, visit) => states + visit.measured.count, 0),
        after: settings.sets.slice(at + 1).reduce((states, set) => states + expected({ ...settings, ...set }), 0),
      });
      if (dryRun) {
        await rehearse(context, task, measured, first);
        continue;
      }
      const visit = await measureBoard(context, task, measured, measured.settable(first));
      if ("stopped" in visit) return visit.stopped;
      visits.push(visit);
      if (visit.failed.some(objects)) break;
    }
    if (!dryRun) return conclude(context, settings, visits, await wholeTable(context, settings, visits));
    log("If the table is still uncertain, the run adds states up to its budget, and measures moved entries again.");
  },
});

/** Everything that is done under one set of conditions. `spanning` are the first planned states. */
async function measureBoard(
  context: Context,
  task: Task,
  measured: Measurements,
  spanning: readonly Bias[],
): Promise<Visit | { stopped: Result }> {
  const { board, warn } = context;
  const diagnosis = new Diagnosis(context, task, measured);
  const { faults } = diagnosis;
  const stop = async (netlist?: NetlistFit) => ({ stopped: await stopEarly(context, task, measured, faults, netlist) });
  const close = (verified: Verified, lotBoards = 0) =>
    closeVisit(context, task, { ...verified, measured, faults, lotBoards });

  // The first state comes alone, so that its check of the settling time covers the others.
  const { lot, ...alone } = task;
  const { from, first } = lot ? routeInLot(board, spanning, lot) : { from: undefined, first: spanning };
  if (from) await measured.startMove(measured.settable([from])[0])();
  await measured.take(first.slice(0, 1), "plan", expected(task) - 1);
  await measured.take(first.slice(1, FIRST_LOOK), "plan", Math.max(0, expected(task) - FIRST_LOOK));
  if (diagnosis.stopsAtFirstLook()) return stop();

  const inLot = lot && (await tryAsOneOf(lot, context, task, measured, diagnosis, first));
  if (inLot?.verified && inLot.isDone) return close(inLot.verified, lot?.boards);
  // A source that has dropped out does not show in a lot's first state, which lies near 0 V, and would pass for a bad board.
  const driven = inLot && measured.samples.find(({ bias }) => formatBias(bias) === formatBias(spanning[0]));
  if (diagnosis.stopsFor(await measured.repeat(driven))) return stop();

  // Any other board is held against its netlist. The bench goes on meanwhile, unless that check may well stop the run.
  const spanned = measured.start(first.slice(measured.counts.plan), "plan", expected(alone) - first.length);
  const rest = measured.settable(laterStates(board, task.states, first));
  await spanned();
  const moved = measured.startTowards(rest);
  const { fit, isPlausible } = fitAsConnected(board, measured.samples, measured.noise);
  await moved?.();
  const startRest = () => measured.start(rest, "plan", expected(alone) - task.states);
  const started = isPlausible && !task.earlier ? startRest() : undefined;
  let connection = diagnosis.connection({ fit });
  await started?.();
  const unrepeatable = connection.finding && (await measured.repeat(connection.suspect));
  if (diagnosis.stopsFor(unrepeatable)) return stop();
  if (unrepeatable) connection = diagnosis.connection({});
  const { netlist, finding: fault, remark } = connection;
  for (const found of [remark, !fault && inLot?.unlike]) if (found) warn(found);
  if (diagnosis.stopsForMismatch(fault)) return stop(netlist);

  if (!started) await startRest()();
  const verified = await measureFitVerify(context, alone, measured, netlist, inLot?.verified?.sweeps);
  if (!netlist) diagnosis.stopsFor(checkControls(verified.draft.model, measured.samples));
  return close(verified);
}

/** How many states a sound board takes on a quiet bench. */
function expected({ lot, states, checks, entries }: Task): number {
  return (lot ? lot.states : states + checks) + entries;
}

/** A dry run counts those sweeps. The entries' voltages are not known yet, so planned states stand in for them. */
async function rehearse({ board, bench }: Context, task: Task, measured: Measurements, first: readonly Bias[]) {
  const { lot, sets, conditions, entries, request } = task;
  const planned = measured.settable([...first, ...laterStates(board, task.states, first)]);
  const isLast = conditions === sets[sets.length - 1].conditions;
  const ofWhole = (sets.length > 1 ? entries : 0) + (request.adaptive ? adaptiveSweeps(request.bands.length) : 0);
  const fitted = planned.slice(0, lot?.states);
  const more = expected(task) - fitted.length + (isLast ? ofWhole : 0);
  await measured.take(fitted, "plan", more);
  for (let at = 0; at < more; at++) {
    await bench.measure(planned[at % planned.length], { label: !lot && at < task.checks ? "check" : "verify" });
  }
}
