import { withAcceptance } from "../../src/findings/acceptance.js";
import { CONNECTION } from "../../src/findings/codes/connection.js";
import type { Limitation } from "../../src/findings/codes/recalibration.js";
import { type Finding, finding, objects } from "../../src/findings/finding.js";
import type { FittedModel, LookupTable } from "../../src/index.js";
import type { NetlistFit } from "../../src/model/circuit/netlist-fit.js";
import { powerDb } from "../../src/rf/complex.js";
import { largestTurn } from "../../src/tuning/cable-phase.js";
import { withKeptEntries } from "../../src/tuning/keep-entries.js";
import type { UnseenError } from "../../src/tuning/model-error.js";
import { entryName } from "../../src/tuning/table.js";
import { type Draft, draftFrom, isOff, type Judged, mostAtStakeDb, tableOf } from "./draft.js";
import type { Measurements } from "./measurements.js";
import type { Context, Settings } from "./settings.js";
import { howSure, whatChanged, whatWasMeasured } from "./wording.js";

type Result = Record<string, unknown>;

interface Outcome {
  readonly draft: Draft;
  readonly judged: readonly Judged[];
  readonly error: UnseenError;
  readonly fitted: number;
  readonly checkRmsDb: number;
  /** What is wrong with the connection or the board, if the run went on despite it. */
  readonly fault?: Finding;
}

/** The result's `cause`: the first objection's code as words, if sound traces show a wrong connection or board. */
function causeOf({ isDistorted }: Settings, findings: readonly Finding[]): string | null {
  const code = findings.find(objects)?.code;
  if (code === undefined) return null;
  return code in CONNECTION && !isDistorted ? code.replace("-", " ") : "poor bench";
}

/** Records the checks, stores the model and the table, and gives the run's result. */
export async function conclude(
  context: Context,
  settings: Settings,
  measured: Measurements,
  outcome: Outcome,
): Promise<Result> {
  const { draft, judged, error, fitted, checkRmsDb, fault } = outcome;
  const findings = [...(fault ? [fault] : []), ...checkAccuracy(context, measured, outcome)];
  const fresh = tableOf(draft, judged);
  const { report } = draft.model;
  // What was measured on unseen states is surer than the fit's estimate.
  const crossValidatedDb = Math.max(report.residualDb, powerDb(error.systematic ** 2 + measured.noise));
  const model = { ...draft.model, report: { ...report, crossValidatedDb } };
  const { table, result, verdict } = await save(context, settings, model, fresh, findings, fault);
  const summary = [
    settings.isDistorted &&
      findings.some(objects) &&
      "The analyser's calibration may be the only cause, so mend that first.",
    whatWasMeasured(measured, fitted),
    !findings.some(({ effect }) => effect === "stops") && howSure(fresh, judged),
    !(fault && objects(fault)) && whatChanged(settings.active, draft, judged, table),
    verdict,
  ];
  return {
    ...result,
    fitted,
    checkRmsDb,
    worstDeviationDb: Math.max(...judged.map(({ deviationDb }) => deviationDb)),
    atStakeDb: mostAtStakeDb(judged),
    cause: causeOf(settings, findings),
    summary: summary.filter(Boolean).join("\n"),
  };
}

/** Ends a run that cannot give a table to trust. If the fault lies in the board itself, its table is stored for the user to decide. */
export async function stopEarly(
  context: Context,
  settings: Settings,
  { samples, noise }: Measurements,
  fault: Finding,
  netlist?: NetlistFit,
): Promise<Result> {
  const cause = causeOf(settings, [fault]);
  const hasTable = netlist && (fault.code === "part-off" || fault.code === "other-board");
  const draft = hasTable && draftFrom(context, settings, samples, noise, netlist);
  const saved = draft ? await save(context, settings, draft.model, draft.table, [fault], fault) : undefined;
  return {
    ...(saved?.result ?? { table: null, version: null, active: false, model: null, entries: 0, matched: 0 }),
    ...{ fitted: samples.length, checkRmsDb: null, worstDeviationDb: null, atStakeDb: null },
    cause,
    summary: `Stopped after ${samples.length} states (${cause}). ${saved?.verdict ?? "No table was made."}`,
  };
}

/** Records the checks of the table's accuracy, and returns a finding for each that failed. */
function checkAccuracy({ parameters, accepted, check }: Context, measured: Measurements, outcome: Outcome): Finding[] {
  const { judged, checkRmsDb: errorDb } = outcome;
  const { limit: limitDb, maxLoss: maxLossDb } = parameters;
  const isCoarse = judged.some(({ isCoarse, countedDb }) => isCoarse && countedDb > maxLossDb);
  const limited: Limitation = isCoarse ? { by: "points" } : limitationOf(measured, outcome.error.systematic);
  const failed: Finding[] = [];
  const atMost = (max: number, name: string, value: number, otherwise: Finding): void => {
    if (!check(name, value, { max, unit: "dB", otherwise })) failed.push(withAcceptance(otherwise, accepted));
  };
  if (limitDb !== undefined) {
    atMost(limitDb, "model error", errorDb, finding("model-misses-limit", { errorDb, limitDb, limited }));
  }
  const atStakeDb = mostAtStakeDb(judged);
  atMost(maxLossDb, "gain at stake", atStakeDb, finding("gain-at-stake", { atStakeDb, maxLossDb, limited }));
  const tightest = judged.reduce((a, b) => (b.deviationDb / b.toleranceDb <= a.deviationDb / a.toleranceDb ? a : b));
  const entries = judged.filter(isOff).map(({ entry }) => entryName(entry));
  atMost(
    tightest.toleranceDb,
    "entry deviation",
    tightest.deviationDb,
    finding("entries-deviate", { entries, limited }),
  );
  return failed;
}

/** Why the model's `error`, an RMS amplitude, is not smaller. */
function limitationOf({ noise, movement }: Measurements, error: number): Limitation {
  const moved = movement ? Math.max(movement.unexplained, movement.whole / 4) : 0;
  if (movement && moved > error / 2 && moved ** 2 > noise / 10) {
    return movement.unexplained < movement.whole / 2
      ? { by: "cable", ...largestTurn(movement.phases) }
      : { by: "change", changeDb: powerDb(movement.whole ** 2) };
  }
  return error ** 2 < noise ? { by: "noise", noiseDb: powerDb(noise) } : { by: "scatter" };
}

async function save(
  { parameters, board, bench, store, warn }: Context,
  settings: Settings,
  model: FittedModel,
  fresh: LookupTable,
  findings: readonly Finding[],
  fault: Finding | undefined,
): Promise<{ table: LookupTable; result: Result; verdict: string }> {
  const { active } = settings;
  const passed = !findings.some(objects);
  const judged = { ...fresh, findings: [...findings, ...settings.findings, ...fresh.findings] };
  // After a fault, the old entries may be those of another board or another connection than this one.
  const keeps = active && parameters.others === "keep" && !fault;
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
