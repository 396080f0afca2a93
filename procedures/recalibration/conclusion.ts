import { withAcceptance } from "../../src/findings/acceptance.js";
import { CONNECTION } from "../../src/findings/codes/connection.js";
import type { Limitation } from "../../src/findings/codes/recalibration.js";
import { type Finding, finding, objects } from "../../src/findings/finding.js";
import type { FittedModel, LookupTable } from "../../src/index.js";
import type { NetlistFit } from "../../src/model/circuit/netlist-fit.js";
import { powerDb } from "../../src/rf/complex.js";
import type { CheckLimits } from "../../src/run/procedure.js";
import type { Budget } from "../../src/tuning/error-budget.js";
import { withKeptEntries } from "../../src/tuning/keep-entries.js";
import { learn } from "../../src/tuning/learn.js";
import { limitChecks } from "../../src/tuning/limits.js";
import { entryName } from "../../src/tuning/table.js";
import { draftFrom, isOff, leastSure, tableOf } from "./draft.js";
import type { Verified } from "./loop.js";
import type { Measurements } from "./measurements.js";
import type { Context, Settings } from "./settings.js";
import { howSure, whatChanged, whatWasMeasured } from "./wording.js";

type Result = Record<string, unknown>;

/** The result's `cause`: the first objection's code as words, if sound traces show a wrong connection or board. */
function causeOf({ isDistorted }: Settings, findings: readonly Finding[]): string | null {
  const code = findings.find(objects)?.code;
  if (code === undefined) return null;
  return (code in CONNECTION || code === "misses-limits") && !isDistorted ? code.replace("-", " ") : "poor bench";
}

/**
 * Reports the `faults` that the traces seemed to show, and gives the reasons to doubt those traces. A bench that does not
 * repeat, or is not linear, makes a sound board look wrong, so then only what the user has accepted is reported.
 */
async function reported(
  { bench, warn }: Context,
  faults: readonly Finding[],
): Promise<{ doubts: Finding[]; faults: Finding[] }> {
  const doubts = await bench.closingChecks();
  const certain = faults.filter((fault) => doubts.length === 0 || !objects(fault));
  for (const fault of certain) warn(fault);
  return { doubts, faults: certain };
}

/** Records the checks, stores the model and the table, and gives the run's result. */
export async function conclude(
  context: Context,
  settings: Settings,
  measured: Measurements,
  verified: Verified,
  suspected: readonly Finding[],
): Promise<Result> {
  const { draft, judged, errors, checkRmsDb } = verified;
  const { doubts, faults } = await reported(context, suspected);
  const fresh = tableOf(draft, judged);
  const isSound = doubts.length === 0;
  const findings = [...doubts, ...faults, ...(isSound ? checkTable(context, verified, fresh) : [])];
  const { report } = draft.model;
  // What was measured on unseen states is surer than the fit's estimate.
  const crossValidatedDb = Math.max(report.residualDb, powerDb(errors.model ** 2 + measured.noise));
  const model = { ...draft.model, report: { ...report, crossValidatedDb } };
  const { table, result, verdict } = await save(context, settings, model, fresh, findings);
  const isTrusted = findings.every(({ code }) => code === "misses-limits");
  const summary = [
    settings.isDistorted &&
      findings.some(objects) &&
      "The analyser's calibration may be the only cause, so mend that first.",
    whatWasMeasured(measured),
    isTrusted && howSure(fresh, judged),
    isSound && !faults.some(objects) && whatChanged(settings.active, draft, judged, table),
    verdict,
  ];
  return {
    ...result,
    fitted: measured.counts.plan + measured.counts.added,
    checkRmsDb,
    worstDeviationDb: Math.max(...judged.map(({ deviationDb }) => deviationDb)),
    atStakeDb: leastSure(judged).atStakeDb,
    cause: causeOf(settings, findings),
    summary: summary.filter(Boolean).join("\n"),
  };
}

/** Ends a run that cannot give a table to trust. If the fault lies in the board itself, its table is stored for the user to decide. */
export async function stopEarly(
  context: Context,
  settings: Settings,
  { samples, noise, counts }: Measurements,
  suspected: readonly Finding[],
  netlist?: NetlistFit,
): Promise<Result> {
  // Without a fit, what was seen needs no second look.
  if (!netlist) for (const fault of suspected) context.warn(fault);
  const { doubts, faults } = netlist ? await reported(context, suspected) : { doubts: [], faults: suspected };
  const cause = causeOf(settings, [...doubts, ...faults]);
  const hasTable =
    netlist && faults.some((fault) => objects(fault) && ["part-off", "other-board"].includes(fault.code));
  const draft = hasTable && draftFrom(context, settings, learn(context.board, samples, noise, netlist));
  const saved = draft ? await save(context, settings, draft.model, draft.table, faults) : undefined;
  return {
    ...(saved?.result ?? { table: null, version: null, active: false, model: null, entries: 0, matched: 0 }),
    ...{ fitted: samples.length, checkRmsDb: null, worstDeviationDb: null, atStakeDb: null },
    cause,
    summary: `Stopped after ${counts.plan + counts.repeat} states (${cause}). ${saved?.verdict ?? "No table was made."}`,
  };
}

/** Records the checks of the table's accuracy and of the user's limits, and returns a finding for each that failed. */
function checkTable({ parameters, accepted, check }: Context, verified: Verified, table: LookupTable): Finding[] {
  const { judged, checkRmsDb: errorDb } = verified;
  const { limit: limitDb } = parameters;
  const { atStakeDb, maxLossDb, largest } = leastSure(judged);
  const failed: Finding[] = [];
  const within = (limits: CheckLimits, name: string, value: number, otherwise: Finding): void => {
    if (!check(name, value, { ...limits, unit: "dB", otherwise })) failed.push(withAcceptance(otherwise, accepted));
  };
  const limited = limitationOf(verified, "model");
  if (limitDb !== undefined) {
    within({ max: limitDb }, "model error", errorDb, finding("model-misses-limit", { errorDb, limitDb, limited }));
  }
  const unsure = finding("gain-at-stake", { atStakeDb, maxLossDb, limited: limitationOf(verified, largest) });
  within({ max: maxLossDb }, "gain at stake", atStakeDb, unsure);
  const tightest = judged.reduce((a, b) => (b.deviationDb / b.toleranceDb <= a.deviationDb / a.toleranceDb ? a : b));
  const entries = judged.filter(isOff).map(({ entry }) => entryName(entry));
  const deviates = finding("entries-deviate", { entries, limited });
  within({ max: tightest.toleranceDb }, "entry deviation", tightest.deviationDb, deviates);
  for (const { figure, limitDb, worstDb, finding: missed } of limitChecks(table)) {
    within(figure === "gain" ? { min: limitDb } : { max: limitDb }, figure, worstDb, missed);
  }
  return failed;
}

/** What lies behind a line of the error budget. */
function limitationOf({ errors: { model, change, noise } }: Verified, line: Budget["largest"]): Limitation {
  if (line === "points" || line === "unseen") return { by: line };
  if (change > Math.max(model / 2, noise)) return { by: "change", changeDb: powerDb(change ** 2) };
  return model < noise ? { by: "noise", noiseDb: powerDb(noise ** 2) } : { by: "scatter" };
}

async function save(
  { parameters, board, bench, store, warn }: Context,
  settings: Settings,
  model: FittedModel,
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
  for (const found of [...model.report.findings, ...table.findings.slice(findings.length)]) warn(found);
  const modelId = await store.saveModel(model);
  const saved = await store.saveTable(modelId, table, passed);
  const { id, version } = saved;
  if (passed) for (const found of saved.findings) warn(found);
  if (!saved.active) warn(finding("not-activated", { table: id }));
  const matched = fresh.entries.filter(({ meetsMatch }) => meetsMatch).length;
  return {
    table,
    verdict: saved.active ? `Table ${id} was made active.` : `Table ${id} was stored, but not made active.`,
    result: { table: id, version, active: saved.active, model: modelId, entries: fresh.entries.length, matched },
  };
}
