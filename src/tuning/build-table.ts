import { formatBias, hasNetlist } from "../board/board.js";
import type { BiasScales } from "../board/scale.js";
import { formatValue, tunablesOf } from "../board/tunables.js";
import { InputError } from "../findings/errors.js";
import { type Finding, finding } from "../findings/finding.js";
import { type FittedModel, modelOf } from "../model/fitted.js";
import { createEvaluator } from "../model/multilinear.js";
import { coverageFindings } from "../model/region-report.js";
import { largestMagnitude, notPassive } from "../rf/passivity.js";
import { bandFrequencies } from "./band-grid.js";
import { createSearch } from "./best-state.js";
import { MOST_COMBINATIONS } from "./code-search.js";
import { describeEntry, targetFrequencies, targetOf } from "./entry.js";
import { estimateGain, type GainEstimate } from "./gain-estimate.js";
import { createScore } from "./objective.js";
import { type BiasSpace, biasSpace } from "./space.js";
import { stepsOf } from "./steps.js";
import { ALL_SCENARIOS, entryName, type LookupTable, type TableEntry } from "./table.js";
import { planTable, type TableRequest } from "./table-plan.js";

export interface TableOptions extends TableRequest {
  /** The bench's steps. Without them, voltages are rounded to 1 mV and entries have no codes. */
  readonly scales?: BiasScales;
  /** With the antenna on: what makes the gain known. With the objective "gain", it is by default made from the netlist. */
  readonly estimate?: GainEstimate;
}

/** Frequencies per range of a band, in the global search and in the final one. */
const ROUGH_POINTS = 5;
const EXACT_POINTS = 64;
/** A fitted range may end this far short of a varactor's limit without a warning, since sources round to their steps. */
const SHORTFALL_VOLTS = 0.1;
/** A model that predicts worse than this misplaces an entry by tenths of a decibel. */
const TRUSTED_ERROR_DB = -35;
const ROUGH_ESTIMATE_DB = -25;
/** Noise can lift the gain of a lossless board this far above 0 dB. */
const NOISE_GAIN_DB = 0.02;

/**
 * Finds, for each band and scenario of `options`, the legal state that does best at the band's worst frequency, of those
 * where `model` holds, and returns these as a table that is not yet verified. Throws `InputError` as `planTable` does,
 * and if the model of a passive board gives a gain above 0 dB.
 */
export function buildTable(model: FittedModel, options: TableOptions = {}): LookupTable {
  const { board } = model;
  const measurement = { ...model, ports: model.z0.length };
  const { names, ...plan } = planTable(
    measurement,
    options,
    options.estimate && [...options.estimate.behind.values()][0].tuner,
  );
  const isEstimated = plan.objective === "gain" && plan.scenarios.length === 0;
  const estimate = isEstimated ? (options.estimate ?? estimateGain(model, plan.bands)) : undefined;
  const steps = stepsOf(board, options.scales);
  const space = biasSpace(model, options.scales);
  const search = createSearch(model, space, steps);
  const boardModel = modelOf(model);

  const entryFor = (band: string, scenario: string): TableEntry => {
    const target = targetOf(plan, { band, scenario }, estimate);
    const [rough, exact] = [
      bandFrequencies(target.band, [model.frequencies], ROUGH_POINTS),
      targetFrequencies(model, target, EXACT_POINTS),
    ].map((frequencies) => createScore(boardModel, plan.objective, frequencies, target));
    const volts = search(rough, exact);
    const bias = Object.fromEntries(board.controls.map((control, index) => [control, volts[index]]));
    return withPossibleGain(model, describeEntry(model, target, bias, options.scales));
  };
  return {
    ...plan,
    entries: plan.bands.flatMap((band) => names.map((name) => entryFor(band.name, name))),
    acrossScenarios: names.length > 1 ? plan.bands.map((band) => entryFor(band.name, ALL_SCENARIOS)) : [],
    findings: [...plan.findings, ...modelFindings(model, space), ...(estimate ? [estimateFinding(estimate)] : [])],
  };
}

/** A search is drawn to a model's errors, and a gain above 0 dB is one, unless the device amplifies. */
function withPossibleGain(model: FittedModel, entry: TableEntry): TableEntry {
  const { gainDb } = entry;
  if (gainDb === null || gainDb <= 0 || isAmplifier(model)) return entry;
  if (gainDb <= NOISE_GAIN_DB) return { ...entry, gainDb: 0 };
  const bias = formatBias(entry.bias, model.board);
  throw new InputError(finding("gain-above-unity", { entry: entryName(entry), bias, gainDb }));
}

function isAmplifier(model: FittedModel): boolean {
  const evaluate = createEvaluator(modelOf(model));
  const isActive = (across: readonly number[]): boolean =>
    Boolean(notPassive(largestMagnitude({ s: evaluate(across) })));
  return !hasNetlist(model.board) && (model.states ?? []).some(isActive);
}

function estimateFinding({ from, misfitDb }: GainEstimate): Finding {
  return finding("gains-estimated", { from, roughDb: misfitDb > ROUGH_ESTIMATE_DB ? misfitDb : null });
}

function* modelFindings(model: FittedModel, { ranges, codes }: BiasSpace): Generator<Finding> {
  const { board, report } = model;
  for (const [v, { name, minVolts, maxVolts, bits }] of tunablesOf(board).entries()) {
    if (ranges[v].minVolts < minVolts + SHORTFALL_VOLTS && ranges[v].maxVolts > maxVolts - SHORTFALL_VOLTS) continue;
    const known = [ranges[v].minVolts, ranges[v].maxVolts].map((volts) => formatValue({ bits }, volts)).join(" to ");
    yield finding("narrow-range", { part: name, known, allowed: `${minVolts} to ${maxVolts}${bits ? "" : " V"}` });
  }
  yield* coverageFindings(model);
  if (codes.reduce((total, { count }) => total * count, 1) > MOST_COMBINATIONS)
    yield finding("codes-not-all-tried", {});
  if (report.crossValidatedDb > TRUSTED_ERROR_DB) yield finding("rough-table", { errorDb: report.crossValidatedDb });
}
