import { controlRanges } from "../bench/limits.js";
import type { BiasScale, BiasScales } from "../bench/scale.js";
import { InputError } from "../errors.js";
import { varactorsOf } from "../model/board.js";
import { type FittedModel, modelOf } from "../model/fitted.js";
import { formatQuantity } from "../units.js";
import { bandFrequencies } from "./band-grid.js";
import { describeEntry, targetFrequencies, targetOf } from "./entry.js";
import { createScore } from "./objective.js";
import { findSummits } from "./search.js";
import { type BiasSpace, biasSpace } from "./space.js";
import { settleOnSteps } from "./steps.js";
import { ALL_SCENARIOS, type LookupTable, type TableEntry } from "./table.js";
import { planTable, type TableRequest } from "./table-plan.js";

export interface TableOptions extends TableRequest {
  /** The bench's steps. Without them, voltages are rounded to 1 mV and entries have no codes. */
  readonly scales?: BiasScales;
}

/** Frequencies per range of a band, in the global search and in the final one. */
const ROUGH_POINTS = 5;
const EXACT_POINTS = 64;
/** A limit that is missed by less than this was missed by rounding to a source's steps. */
const SHORTFALL_VOLTS = 0.1;
/** A model that predicts worse than this misplaces an entry by tenths of a decibel. */
const TRUSTED_ERROR_DB = -35;

/** Per band and scenario, the legal state that does best at the band's worst frequency. */
export function buildTable(model: FittedModel, options: TableOptions = {}): LookupTable {
  const { board } = model;
  const { names, ...plan } = planTable({ ...model, ports: model.z0.length }, options);
  const steps = stepsOf(model, options.scales);
  const space = biasSpace(model, options.scales);
  const boardModel = modelOf(model);

  const entryFor = (band: string, scenario: string): TableEntry => {
    const target = targetOf(plan, { band, scenario });
    const [rough, exact] = [
      bandFrequencies(target.band, [model.frequencies], ROUGH_POINTS),
      targetFrequencies(model, target, EXACT_POINTS),
    ].map((frequencies) => createScore(boardModel, plan.objective, frequencies, target.antennas));
    const volts = settleOnSteps(space, steps, exact, findSummits(space, rough, exact));
    const bias = Object.fromEntries(board.controls.map((control, index) => [control, volts[index]]));
    return describeEntry(model, target, bias, options.scales);
  };
  return {
    ...plan,
    entries: plan.bands.flatMap((band) => names.map((name) => entryFor(band.name, name))),
    acrossScenarios: names.length > 1 ? plan.bands.map((band) => entryFor(band.name, ALL_SCENARIOS)) : [],
    warnings: [...plan.warnings, ...modelWarnings(model, space)],
  };
}

function stepsOf({ board }: FittedModel, scales?: BiasScales): BiasScale[] {
  const ranges = controlRanges(board);
  return board.controls.map((control) => {
    if (!scales) return { ...ranges[control], stepVolts: 1e-3, offsetVolts: 0 };
    if (!scales[control]) throw new InputError(`The bench has no source for ${control} of board ${board.name}.`);
    return scales[control];
  });
}

function modelWarnings({ board, report }: FittedModel, { ranges }: BiasSpace): string[] {
  const warnings = varactorsOf(board).flatMap(({ name, maxVolts }, v) => {
    if (ranges[v].minVolts < SHORTFALL_VOLTS && ranges[v].maxVolts > maxVolts - SHORTFALL_VOLTS) return [];
    const [from, to] = [ranges[v].minVolts, ranges[v].maxVolts].map((volts) => formatQuantity(volts, "V", 4));
    return [
      `The model knows ${name} only from ${from} to ${to}, of 0 to ${maxVolts} V, so the table stays within that.`,
    ];
  });
  if (report.crossValidatedDb > TRUSTED_ERROR_DB) {
    warnings.push(
      `The model's own error is ${report.crossValidatedDb.toFixed(1)} dB, so the table's figures are rough.`,
    );
  }
  return warnings;
}
