import { describeConditions } from "../../src/base/conditions.js";
import { CONNECTION } from "../../src/findings/codes/connection.js";
import { distinct, type Finding, finding, objects } from "../../src/findings/finding.js";
import type { FittedModel, LookupTable } from "../../src/index.js";
import type { NetlistFit } from "../../src/model/circuit/netlist-fit.js";
import { powerDb } from "../../src/rf/complex.js";
import { changeOfConditions } from "../../src/tuning/activation.js";
import { inOrderOfConditions } from "../../src/tuning/condition-sets.js";
import { withKeptEntries } from "../../src/tuning/keep-entries.js";
import { learn } from "../../src/tuning/learn.js";
import { limitChecks } from "../../src/tuning/limits.js";
import { oneTableOf } from "../../src/tuning/one-table.js";
import { draftFrom, leastSure } from "./draft.js";
import type { Measurements } from "./measurements.js";
import type { Context, Settings, Task } from "./settings.js";
import { reported, type Visit, within } from "./visit.js";
import type { WholeTable } from "./whole-table.js";
import { boardsLearnedFrom, howSure, whatAdapts, whatChanged, whatWasMeasured } from "./wording.js";

export type Result = Record<string, unknown>;

/** The result's `cause`: the first objection's code as words, if sound traces show a wrong connection or board. */
function causeOf({ isDistorted }: Settings, findings: readonly Finding[]): string | null {
  const code = findings.find(objects)?.code;
  if (code === undefined) return null;
  const isNamed = code in CONNECTION || code === "misses-limits" || code === "negative-delay";
  return isNamed && !isDistorted ? code.replace("-", " ") : "poor bench";
}

/** Records the checks of the user's limits, stores the models and the table, and gives the run's result. */
export async function conclude(
  context: Context,
  settings: Settings,
  visits: readonly Visit[],
  { table: fresh, judged, failed }: WholeTable,
): Promise<Result> {
  const isSound = visits.every((visit) => visit.isSound);
  const faults = visits.flatMap((visit) => visit.faults);
  const ofEntries = [...visits.flatMap((visit) => visit.failed), ...failed];
  const missed = (isSound ? limitChecks(fresh) : []).flatMap(({ name, figure, limitDb, worstDb, finding: otherwise }) =>
    within(context, figure === "gain" ? { min: limitDb } : { max: limitDb }, name, worstDb, otherwise),
  );
  const findings = distinct([...(isSound ? [...faults, ...ofEntries] : [...ofEntries, ...faults]), ...missed]);
  const { table, result, verdict } = await save(context, settings, visits.map(modelToStore), fresh, findings);
  const isTrusted = findings.every(({ code }) => code === "misses-limits");
  const oneTable = oneTableOf(fresh, context.parameters.maxLoss);
  const { conditions } = visits[visits.length - 1];
  const summary = [
    settings.isDistorted &&
      findings.some(objects) &&
      "The analyser's calibration may be the only cause, so mend that first.",
    visits.length < settings.sets.length && `Stopped at ${describeConditions(conditions, context.units)}.`,
    whatWasMeasured(visits),
    isTrusted && howSure(fresh, judged),
    isTrusted && whatAdapts(fresh),
    !ofEntries.some(objects) && oneTable?.sentence,
    isSound && !faults.some(objects) && whatChanged(settings.active, visits, table),
    verdict,
  ];
  return {
    ...result,
    fitted: visits.reduce((sum, { measured: { counts } }) => sum + counts.plan + counts.added, 0),
    lotBoards: boardsLearnedFrom(visits),
    checkRmsDb: Math.max(...visits.map(({ checkRmsDb }) => checkRmsDb)),
    worstDeviationDb: Math.max(...judged.map(({ deviationDb }) => deviationDb)),
    atStakeDb: leastSure(judged).atStakeDb,
    ...(oneTable && { oneTable: { willDo: oneTable.willDo, costDb: oneTable.costDb } }),
    cause: causeOf(settings, findings),
    summary: summary.filter(Boolean).join("\n"),
  };
}

/** What was measured on unseen states is surer than the fit's own estimate of its error. */
function modelToStore({ draft: { model }, errors }: Visit): FittedModel {
  const crossValidatedDb = Math.max(model.report.residualDb, powerDb(errors.model ** 2 + errors.noise ** 2));
  return { ...model, report: { ...model.report, crossValidatedDb } };
}

/** Ends a run that cannot give a table to trust. If the fault lies in the board itself, its table is stored for the user to decide. */
export async function stopEarly(
  context: Context,
  task: Task,
  { samples, noise, count }: Measurements,
  suspected: readonly Finding[],
  netlist?: NetlistFit,
): Promise<Result> {
  // Without a fit, what was seen needs no second look.
  if (!netlist) for (const fault of suspected) context.warn(fault);
  const { doubts, faults } = netlist ? await reported(context, suspected) : { doubts: [], faults: suspected };
  const cause = causeOf(task, [...doubts, ...faults]);
  const hasTable =
    netlist && faults.some((fault) => objects(fault) && ["part-off", "other-board"].includes(fault.code));
  const draft = hasTable && draftFrom(context, task, learn(context.board, samples, noise, netlist));
  const saved = draft ? await save(context, task, [draft.model], draft.table, faults) : undefined;
  const where = task.sets.length > 1 ? ` at ${describeConditions(task.conditions, context.units)}` : "";
  return {
    ...(saved?.result ?? { table: null, version: null, active: false, model: null, entries: 0, matched: 0 }),
    ...{ fitted: samples.length, lotBoards: 0, checkRmsDb: null, worstDeviationDb: null, atStakeDb: null },
    cause,
    summary: `Stopped after ${count} states${where} (${cause}). ${saved?.verdict ?? "No table was made."}`,
  };
}

async function save(
  { parameters, board, bench, store, warn }: Context,
  settings: Settings,
  models: readonly FittedModel[],
  fresh: LookupTable,
  findings: readonly Finding[],
): Promise<{ table: LookupTable; result: Result; verdict: string }> {
  const { active } = settings;
  const passed = !findings.some(objects);
  const judged = { ...fresh, findings: [...findings, ...settings.findings, ...fresh.findings] };
  // After a fault, the old entries may be those of another board or another connection than this one.
  const keeps = active && parameters.others === "keep" && !findings.some(({ code }) => code in CONNECTION);
  const table = keeps
    ? withKeptEntries(judged, active.table, active.createdAt, { board, scales: bench.scales })
    : judged;
  const ofModels = models.flatMap(({ report }) => report.findings);
  for (const found of [...ofModels, ...table.findings.slice(findings.length)]) warn(found);
  const ids: number[] = [];
  for (const model of inOrderOfConditions(models)) ids.push(await store.saveModel(model));
  const several = ids.length > 1 && { models: await Promise.all(ids.map(async (id) => (await store.model(id)).uuid)) };
  const saved = await store.saveTable(ids[0], { ...table, ...several }, passed);
  const { id, version } = saved;
  if (passed) for (const found of saved.findings) warn(found);
  if (saved.active && active) {
    for (const found of changeOfConditions(id, { own: table, active: active.table, id: active.id })) warn(found);
  }
  if (!saved.active) warn(finding("not-activated", { table: id }));
  const matched = fresh.entries.filter(({ meetsMatch }) => meetsMatch).length;
  return {
    table,
    verdict: saved.active ? `Table ${id} was made active.` : `Table ${id} was stored, but not made active.`,
    result: { table: id, version, active: saved.active, model: ids[0], entries: fresh.entries.length, matched },
  };
}
