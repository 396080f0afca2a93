import { type Conditions, conditionsKey, describeConditions } from "../base/conditions.js";
import { formatBias, hasNetlist } from "../board/board.js";
import type { BiasScales } from "../board/scale.js";
import { formatValue, tunablesOf } from "../board/tunables.js";
import { InputError } from "../findings/errors.js";
import { distinct, type Finding, finding } from "../findings/finding.js";
import { type FittedModel, modelOf } from "../model/fitted.js";
import { createEvaluator } from "../model/multilinear.js";
import { coverageFindings } from "../model/region-report.js";
import type { BiasWaits } from "../records/adaptive.js";
import type { Band } from "../rf/bands.js";
import { largestMagnitude, notPassive } from "../rf/passivity.js";
import { adaptiveSets } from "./adaptive.js";
import { createSearch } from "./best-state.js";
import { casesOf } from "./cases.js";
import { MOST_COMBINATIONS } from "./code-search.js";
import { inOrderOfConditions, unitsOf } from "./condition-sets.js";
import { describeEntry, entryForAll, targetOf } from "./entry.js";
import { type Column, type EntryState, entryStates } from "./entry-states.js";
import { estimateGain, type GainEstimate } from "./gain-estimate.js";
import type { BiasSpace } from "./space.js";
import { ALL_SCENARIOS, allEntries, entryName, type LookupTable, sameEntry, type TableEntry } from "./table.js";
import { planTable, type TableRequest } from "./table-plan.js";

export interface TableOptions extends TableRequest {
  /** The bench's steps. Without them, voltages are rounded to 1 mV and entries have no codes. */
  readonly scales?: BiasScales;
  /**
   * With the antenna on: what makes the gain known, or a list with one for each model. With the objective "gain", it is
   * by default made from the netlist.
   */
  readonly estimate?: GainEstimate | readonly (GainEstimate | undefined)[];
  /** How long firmware has to wait on the bench's sources. */
  readonly waits?: BiasWaits;
  /** Entries made under neighbouring conditions. Of equally good states, each band and scenario takes one close to its own there. */
  readonly near?: readonly TableEntry[];
  /** Entries for these models that are settled already. They are taken as they are, and only the others are searched for. */
  readonly settled?: readonly TableEntry[];
}

/** A fitted range may end this far short of a varactor's limit without a warning, since sources round to their steps. */
const SHORTFALL_VOLTS = 0.1;
/** A model that predicts worse than this misplaces an entry by tenths of a decibel. */
const TRUSTED_ERROR_DB = -35;
const ROUGH_ESTIMATE_DB = -25;
/** Noise can lift the gain of a lossless board this far above 0 dB. */
const NOISE_GAIN_DB = 0.02;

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
  const { names, ...plan } = { ...plans[0], bands: plans[0].bands.filter(isCovered) };
  const { bands, objective } = plan;
  if (bands.length === 0) throw new InputError("The models cover no band in common, so they give no one table.");
  const isEstimated = objective === "gain" && plan.scenarios.length === 0;
  const sets = ordered.map((model) => ({
    model,
    search: createSearch([model], scales),
    estimate: isEstimated ? (estimates[given.indexOf(model)] ?? estimateGain(model, bands)) : undefined,
  }));
  const common = sets.length > 1 ? createSearch(ordered, scales) : undefined;

  /** As [band][entry]. */
  const entriesOf = (scenario: string): TableEntry[][] => {
    const target = (set: number, band: Band) => targetOf(plan, { band: band.name, scenario }, sets[set].estimate);
    const described = (set: number, band: Band, { bias, ...rest }: EntryState): TableEntry => ({
      ...withPossibleGain(ordered[set], describeEntry(ordered[set], target(set, band), bias, scales)),
      ...rest,
    });
    const settled = (band: Band, conditions?: Conditions): TableEntry | undefined =>
      options.settled?.find((entry) => sameEntry(entry, { band: band.name, scenario, conditions }));
    const knownIn = (conditions?: Conditions) => (band: Band) => ({
      fixed: settled(band, conditions)?.bias,
      near: options.near?.find((entry) => entry.band === band.name && entry.scenario === scenario)?.bias,
    });
    const columns = sets.map(
      ({ model, search }, set): Column => ({
        search,
        conditions: model.conditions,
        casesIn: (band) => casesOf(model, target(set, band)),
        knownIn: knownIn(model.conditions),
      }),
    );
    const casesIn = (band: Band) => columns.flatMap((column) => column.casesIn(band));
    const forAll = common && entryStates(bands, [{ search: common, casesIn, knownIn: knownIn() }], objective);
    return entryStates(bands, columns, objective).map((states, at) => {
      const own = states.map((state, set) => {
        const entry = settled(bands[at], ordered[set].conditions);
        return entry ? { ...entry, ...state } : described(set, bands[at], state);
      });
      if (!forAll) return own;
      const onEach = sets.map((_, set) => described(set, bands[at], forAll[at][0]));
      return [...own, entryForAll(onEach, own, objective)];
    });
  };
  const byScenario = names.map(entriesOf);
  const table: LookupTable = {
    ...plan,
    ...(conditionsKey(ordered[0].conditions) && {
      conditions: ordered.map(({ conditions = {} }) => conditions),
      units: unitsOf(ordered),
    }),
    entries: bands.flatMap((_, at) => byScenario.flatMap((entries) => entries[at])),
    acrossScenarios: names.length > 1 ? entriesOf(ALL_SCENARIOS).flat() : [],
    ...(options.adaptive && { adaptive: adaptiveSets(ordered, plan, options) }),
    ...{ ...(scales && { scales }), ...(waits && { waits }) },
  };
  const findings = [
    ...plans.flatMap((each) => each.findings),
    ...sets.flatMap(({ model, search }) => [...modelFindings(model, search.space)]),
    ...sets.flatMap(({ estimate }) => (estimate ? estimateFinding(estimate) : [])),
    ...(common && common.space.codes.length < common.space.dimensions ? jumpFindings(table) : []),
  ];
  return { ...table, findings: distinct(findings) };
}

/** A board of banks alone is not asked, since codes are never interpolated. */
function jumpFindings(table: LookupTable): Finding[] {
  const places = allEntries(table).flatMap(({ band, scenario, conditions, jumpsFrom = [] }) =>
    jumpsFrom.map((lower) => {
      const [from, to] = [lower, conditions].map((set) => describeConditions(set, table.units));
      return `${band} ${scenario} from ${from} to ${to}`;
    }),
  );
  return places.length > 0 ? [finding("entries-jump", { places })] : [];
}

/** A search is drawn to a model's errors, and a gain above 0 dB is one, unless the device amplifies. */
function withPossibleGain(model: FittedModel, entry: TableEntry): TableEntry {
  const { gainDb } = entry;
  if (gainDb === null || gainDb <= 0 || isAmplifier(model)) return entry;
  if (gainDb <= NOISE_GAIN_DB) return { ...entry, gainDb: 0 };
  const bias = formatBias(entry.bias, model.board);
  throw new InputError(finding("gain-above-unity", { entry: entryName(entry, model.units), bias, gainDb }));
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
