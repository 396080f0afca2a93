import { errorInWords } from "../../src/base/error-size.js";
import type { FittedModel, LookupTable } from "../../src/index.js";
import type { NetlistFit } from "../../src/model/circuit/corrected.js";
import { powerDb } from "../../src/rf/complex.js";
import { type Finding, isOfBoard } from "../../src/tuning/connection/finding.js";
import { withKeptEntries } from "../../src/tuning/keep-entries.js";
import type { UnseenError } from "../../src/tuning/model-error.js";
import { type Draft, draftFrom, isOff, type Judged, mostAtStakeDb, tableOf } from "./draft.js";
import type { Measurements } from "./measurements.js";
import type { Context, Settings } from "./settings.js";
import {
  BLAME_CALIBRATION,
  howSure,
  listed,
  remedy,
  roundedUp,
  TOO_COARSE,
  tooNoisy,
  whatChanged,
  whatWasMeasured,
} from "./wording.js";

type Result = Record<string, unknown>;

interface Outcome {
  readonly draft: Draft;
  readonly judged: readonly Judged[];
  readonly error: UnseenError;
  readonly fitted: number;
  readonly checkRmsDb: number;
  readonly finding?: Finding;
}

/** Records the checks, stores the model and the table, and gives the run's result. */
export async function conclude(
  context: Context,
  settings: Settings,
  measured: Measurements,
  outcome: Outcome,
): Promise<Result> {
  const { draft, judged, error, fitted, checkRmsDb, finding } = outcome;
  const objections = objectionsTo(context, settings, measured, outcome);
  const fresh = tableOf(draft, judged);
  const { report } = draft.model;
  // What was measured on unseen states is surer than the fit's own estimate.
  const crossValidatedDb = Math.max(report.residualDb, powerDb(error.own ** 2 + measured.noise));
  const { table, result, verdict } = await save(
    context,
    settings,
    { ...draft.model, report: { ...report, crossValidatedDb } },
    fresh,
    objections,
    finding,
  );
  const summary = [
    whatWasMeasured(measured, fitted, measured.verifying),
    objections.length > 0 && settings.correctionFault,
    objections.length === 0 ? howSure(fresh, judged) : objections.join(" "),
    finding ? "" : whatChanged(settings.active, draft, judged, table),
    verdict,
  ];
  return {
    ...result,
    fitted,
    checkRmsDb,
    worstDeviationDb: Math.max(...judged.map(({ deviationDb }) => deviationDb)),
    atStakeDb: mostAtStakeDb(judged),
    cause: settings.correctionFault ? "poor bench" : (finding?.cause ?? (objections.length > 0 ? "poor bench" : null)),
    summary: summary.filter(Boolean).join("\n"),
  };
}

/** Ends a run that cannot give a table to trust. If the fault lies in the board itself, its table is stored for the user to decide. */
export async function stopEarly(
  context: Context,
  settings: Settings,
  { samples, noise }: Measurements,
  { finding, netlist }: { finding?: Finding; netlist?: NetlistFit },
): Promise<Result> {
  const reason = finding?.message ?? tooNoisy(noise);
  context.check(finding ? "signs of a wrong connection or board" : "signs of a poor bench", 1, { max: 0 });
  const hasTable = finding && netlist && isOfBoard(finding) && finding.cause !== "unlike netlist";
  const draft = hasTable && draftFrom(context, settings, samples, noise, netlist);
  const saved = draft ? await save(context, settings, draft.model, draft.table, [reason], finding) : undefined;
  const canGoOn = finding && !["thru", "open", "no response"].includes(finding.cause);
  const summary = [
    reason,
    `Stopped after ${samples.length} states. ${saved?.verdict ?? "No table was made, so the active table stays as it was."}`,
    canGoOn ? "To measure and verify it as it is, run again with --set mismatch=continue." : "",
  ];
  return {
    ...(saved?.result ?? { table: null, version: null, active: false, model: null, entries: 0, matched: 0 }),
    ...{ fitted: samples.length, checkRmsDb: null, worstDeviationDb: null, atStakeDb: null },
    cause: finding?.cause ?? "poor bench",
    summary: summary.filter(Boolean).join("\n"),
  };
}

function objectionsTo(
  { parameters, check }: Context,
  { correctionFault }: Settings,
  measured: Measurements,
  { judged, error, checkRmsDb, finding }: Outcome,
): string[] {
  const { limit, maxLoss } = parameters;
  const faults: string[] = [];
  if (limit !== undefined && !check("model error", checkRmsDb, { max: limit, unit: "dB" })) {
    faults.push(
      `The model predicts the check states to ${errorInWords(checkRmsDb)}, which misses the limit of ${limit} dB.`,
    );
  }
  const atStakeDb = mostAtStakeDb(judged);
  if (!check("gain at stake", atStakeDb, { max: maxLoss, unit: "dB" })) {
    faults.push(`An entry may lose ${roundedUp(atStakeDb)} dB of gain, more than the ${maxLoss} dB of maxLoss.`);
  }
  const tightest = judged.reduce((a, b) => (b.deviationDb / b.toleranceDb <= a.deviationDb / a.toleranceDb ? a : b));
  if (!check("entry deviation", tightest.deviationDb, { max: tightest.toleranceDb, unit: "dB" })) {
    faults.push(
      `These entries measure otherwise than the model says: ${listed(judged.filter(isOff).map(({ entry }) => entry))}.`,
    );
  }
  const isCoarse = judged.some((own) => own.isCoarse && own.countedDb > maxLoss);
  if (finding) check("signs of a wrong connection or board", 1, { max: 0 });
  const found = finding ? [finding.message, ...faults] : faults;
  if (found.length > 0 && correctionFault) return [BLAME_CALIBRATION, ...found];
  return faults.length > 0 ? [...found, isCoarse ? TOO_COARSE : remedy(measured, error.own)] : found;
}

async function save(
  { parameters, board, bench, store, check, warn }: Context,
  { active, warnings }: Settings,
  model: FittedModel,
  fresh: LookupTable,
  objections: readonly string[],
  finding: Finding | undefined,
): Promise<{ table: LookupTable; result: Result; verdict: string }> {
  const passed = objections.length === 0;
  const own = { ...fresh, warnings: [...warnings, ...fresh.warnings], ...(!passed && { objections }) };
  // The old entries were made for another board or another connection than this one.
  const keeps = active && parameters.others === "keep" && !finding;
  const table = keeps ? withKeptEntries(own, active.table, active.createdAt, { board, scales: bench.scales }) : own;
  for (const warning of [...model.report.warnings, ...table.warnings]) warn(warning);
  const modelId = await store.saveModel(model);
  const saved = await store.saveTable(modelId, table, passed);
  const { id } = saved;
  if (passed && !saved.active) check("reasons against making the table active", saved.reasons.length, { max: 0 });
  const verdict = saved.active
    ? `Table ${id} is now active. See it with "tunebench lut show ${id}".`
    : `${passed ? `${saved.reasons.join(" ")} ` : ""}Table ${id} is stored, but the active table stays as it was. To overrule this: "tunebench lut activate ${id}".`;
  const counts = {
    entries: fresh.entries.length,
    matched: fresh.entries.filter(({ meetsMatch }) => meetsMatch).length,
  };
  return {
    table,
    verdict,
    result: { table: id, version: saved.version, active: saved.active, model: modelId, ...counts },
  };
}
