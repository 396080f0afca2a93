import { conditionsKey, describeConditions, sameConditions } from "../base/conditions.js";
import { controlsOf } from "../board/controls.js";
import { formatValue, tunablesOf } from "../board/tunables.js";
import { InputError } from "../findings/errors.js";
import { distinct, type Finding, finding } from "../findings/finding.js";
import type { FittedModel } from "../model/fitted.js";
import { coverageFindings } from "../model/region-report.js";
import type { BiasWaits } from "../records/adaptive.js";
import type { Band } from "../rf/bands.js";
import { adaptiveSets } from "./adaptive.js";
import { antennaPlaneFindings } from "./antenna-plane.js";
import { MOST_COMBINATIONS } from "./code-search.js";
import { inOrderOfConditions, unitsOf } from "./condition-sets.js";
import { targetOf } from "./entry.js";
import { estimateGain, type GainEstimate } from "./gain-estimate.js";
import { uncheckedLimits } from "./limits.js";
import { type BiasSpace, biasSpace } from "./space.js";
import { allEntries, type LookupTable } from "./table.js";
import { type EntryOptions, type Subject, tableEntries } from "./table-entries.js";
import { planTable, type TableRequest } from "./table-plan.js";

export interface TableOptions extends TableRequest, EntryOptions {
  /**
   * With the antenna on: what makes the gain known, or a list with one for each model. With the objective "gain", it is
   * by default made from the netlist.
   */
  readonly estimate?: GainEstimate | readonly (GainEstimate | undefined)[];
  /** How long firmware has to wait on the bench's sources. */
  readonly waits?: BiasWaits;
}

/** A fitted range may end this far short of a varactor's limit without a warning, since sources round to their steps. */
const SHORTFALL_VOLTS = 0.1;
/** A model that predicts worse than this misplaces an entry by tenths of a decibel. */
const TRUSTED_ERROR_DB = -35;
const ROUGH_ESTIMATE_DB = -25;

/**
 * Finds, for each band and scenario of `options`, the legal state that does best at the band's worst frequency, of those
 * where the model holds, and returns these as a table that is not yet verified. Several `models`, one per set of
 * conditions, give an entry for each set and one for all of them. Throws `InputError` as `planTable` does, if the models
 * do not belong together, and if the model of a passive board gives a gain above 0 dB.
 */
export function buildTable(models: FittedModel | readonly FittedModel[], options: TableOptions = {}): LookupTable {
  const { scales, waits } = options;
  const [given, estimates] = [[models].flat(), [options.estimate].flat()];
  const ordered = inOrderOfConditions(given);
  const twoPort = estimates[0] && [...estimates[0].behind.values()][0].tuner;
  const plans = ordered.map((model) => planTable({ ...model, ports: model.z0.length }, options, twoPort));
  const isCovered = ({ name }: Band): boolean => plans.every(({ bands }) => bands.some((band) => band.name === name));
  const [{ board, planes, conditions }] = ordered;
  const { names, ...plan } = { ...plans[0], bands: plans[0].bands.filter(isCovered), ...(planes && { planes }) };
  if (plan.bands.length === 0) throw new InputError("The models cover no band in common, so they give no one table.");
  const isEstimated = plan.objective === "gain" && plan.scenarios.length === 0;
  const used = ordered.map((model) =>
    isEstimated ? (estimates[given.indexOf(model)] ?? estimateGain(model, plan.bands)) : undefined,
  );
  const sets = ordered.map((model, at): Subject[] => [{ model, targetFor: (key) => targetOf(plan, key, used[at]) }]);
  const table: LookupTable = {
    ...plan,
    ...(conditionsKey(conditions) && {
      conditions: ordered.map((model) => model.conditions ?? {}),
      units: unitsOf(ordered),
    }),
    ...tableEntries(plan, names, sets, options),
    ...(options.adaptive && { adaptive: adaptiveSets(ordered, plan, options) }),
    ...{ ...(scales && { scales }), ...(waits && { waits }) },
  };
  const ofFirst = table.entries.filter((entry) => sameConditions(entry.conditions, conditions));
  const findings = [
    ...plans.flatMap((each) => each.findings),
    ...ordered.flatMap((model) => [...modelFindings(model, biasSpace(model, scales))]),
    ...antennaPlaneFindings(ordered[0], { ...table, entries: ofFirst }),
    ...used.flatMap((estimate) => (estimate ? estimateFinding(estimate) : [])),
    ...uncheckedLimits(table, options.bandLimits ?? board.bandLimits),
    ...jumpFindings(table, board),
  ];
  return { ...table, findings: distinct(findings) };
}

/** Says where a table's entries must not be interpolated. Codes never are, so a board of banks alone needs no word. */
export function jumpFindings(table: LookupTable, board: FittedModel["board"]): Finding[] {
  const places = allEntries(table).flatMap(({ band, scenario, conditions, jumpsFrom = [] }) =>
    jumpsFrom.map((lower) => {
      const [from, to] = [lower, conditions].map((set) => describeConditions(set, table.units));
      return `${band} ${scenario} from ${from} to ${to}`;
    }),
  );
  const hasVolts = controlsOf(board).some(({ kind }) => kind === "volts");
  return hasVolts && places.length > 0 ? [finding("entries-jump", { places })] : [];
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
