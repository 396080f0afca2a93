import type { Bias } from "../base/bias.js";
import { conditionsKey, sameConditions } from "../base/conditions.js";
import { type BiasScales, codeOf } from "../board/scale.js";
import { acrossTunables } from "../board/tunables.js";
import type { FittedModel } from "../model/fitted.js";
import type { Band, FrequencyRange } from "../rf/bands.js";
import { DECOUPLED_DB } from "../rf/merit.js";
import type { Network } from "../rf/network.js";
import { atMeasuredPlane } from "../rf/planes.js";
import { type Antennas, tunedTraces, untunedTraces } from "./antenna-traces.js";
import { bandFrequencies } from "./band-grid.js";
import { type Behind, efficiencyAt, type GainEstimate } from "./gain-estimate.js";
import { networkAt } from "./network-at.js";
import { acceptedShare, deliveredDb, performanceTrace, shareDb, worstOf } from "./performance.js";
import {
  ALL_SCENARIOS,
  type LinkReport,
  type LookupTable,
  limitsOf,
  type Performance,
  type TableEntry,
  type TableLimits,
} from "./table.js";

/** The band and the antennas that one entry is optimised for. */
export interface Target extends Antennas {
  readonly band: Band;
  readonly scenario: string;
  /** With the antenna on, where the gain is estimated. */
  readonly behind?: Behind;
  readonly limits: TableLimits;
}

/** An entry is for the antenna of its scenario, and one of the scenario "all" is for every antenna. */
export function targetOf(
  table: Pick<LookupTable, "bands" | "scenarios" | "limits" | "required" | "planes">,
  entry: Pick<TableEntry, "band" | "scenario"> & Partial<Pick<TableEntry, "gainDb" | "gainEstimated">>,
  estimate?: GainEstimate,
): Target {
  const antennaOn = entry.gainDb === null || entry.gainEstimated;
  const served = table.scenarios.filter(({ name }) => name === entry.scenario || entry.scenario === ALL_SCENARIOS);
  const bare = antennaOn ? [] : served.map(({ antenna }) => antenna);
  return {
    band: table.bands.find(({ name }) => name === entry.band) as Band,
    scenario: entry.scenario,
    antennas: bare.map((antenna) => atMeasuredPlane(antenna, table.planes)),
    bare,
    radiation: served.map(({ radiation }) => radiation),
    behind: estimate?.behind.get(entry.band),
    limits: limitsOf(table, entry.band),
  };
}

/** The band's edges, and every frequency of the model and of the antennas that lies in the band. */
export function targetFrequencies(
  model: FittedModel,
  { band, antennas }: Pick<Target, "band" | "antennas">,
  most?: number,
): Float64Array {
  return bandFrequencies(
    band,
    [model, ...antennas].map(({ frequencies }) => frequencies),
    most,
  );
}

/** The worst figures, over all of its frequencies, of the board's `network` at `bias`. */
export function performanceOf(network: Network, target: Target, bias: Bias): Performance {
  if (!target.behind) return worstOf(tunedTraces(network, target).flat());
  const { tuner, antenna } = target.behind;
  const shares = efficiencyAt(tuner, antenna, network.frequencies)(acrossTunables(tuner.board, bias));
  return worstOf(
    performanceTrace(network).map(({ reflectionDb }, point) => ({
      gainDb: shareDb(acceptedShare(reflectionDb) * shares[point]),
      reflectionDb,
    })),
  );
}

export function predictedPerformance(model: FittedModel, target: Target, bias: Bias): Performance {
  return performanceOf(networkAt(model, targetFrequencies(model, target), bias), target, bias);
}

export function describeEntry(model: FittedModel, target: Target, bias: Bias, scales?: BiasScales): TableEntry {
  const performance = predictedPerformance(model, target, bias);
  return {
    band: target.band.name,
    scenario: target.scenario,
    ...(conditionsKey(model.conditions) && { conditions: model.conditions }),
    bias,
    codes: scales ? codesOf(bias, scales) : null,
    ...performance,
    ...(target.behind && { gainEstimated: true }),
    untuned: untunedPerformance(model, target),
    ...verdictsOf(performance, target.limits),
    ...(performance.couplingDb !== undefined && {
      meetsCoupling: performance.couplingDb <= DECOUPLED_DB,
      links: target.band.ranges.map((range) => linkReport(model, target, range, bias)),
    }),
    verified: null,
  };
}

/** Those of a table's models that an entry is for. */
export function modelsFor(
  { conditions }: Pick<TableEntry, "conditions">,
  models: readonly FittedModel[],
): FittedModel[] {
  return models.filter((model) => !conditions || sameConditions(model.conditions, conditions));
}

/** One state's entry with the worst of the figures that it has on several models. */
export function worstEntry(onEach: readonly TableEntry[]): TableEntry {
  const [first] = onEach;
  if (onEach.length === 1) return first;
  const worst = (all: readonly (Performance | null)[]): Performance | null =>
    all.every((figures) => figures !== null) ? worstOf(all) : null;
  const all = (key: "meetsMatch" | "meetsGain" | "meetsCoupling") =>
    typeof first[key] === "boolean" && { [key]: onEach.every((entry) => entry[key]) };
  const largest = (key: "errorDb" | "atStakeDb") =>
    first[key] !== undefined && { [key]: Math.max(...onEach.map((entry) => entry[key] ?? 0)) };
  const links = first.links?.map((link, at): LinkReport => {
    const own = onEach.flatMap((entry) => entry.links?.[at] ?? []);
    return {
      ...link,
      reflectionDb: Math.max(...own.map(({ reflectionDb }) => reflectionDb)),
      couplingDb: Math.max(...own.map(({ couplingDb }) => couplingDb)),
      meetsMatch: own.every(({ meetsMatch }) => meetsMatch),
      meetsCoupling: own.every(({ meetsCoupling }) => meetsCoupling),
    };
  });
  return {
    ...first,
    ...worstOf(onEach),
    ...{ ...all("meetsMatch"), ...all("meetsGain"), ...all("meetsCoupling") },
    ...{ ...largest("errorDb"), ...largest("atStakeDb"), ...(links && { links }) },
    untuned: worst(onEach.map(({ untuned }) => untuned)),
    verified: worst(onEach.map(({ verified }) => verified)),
  };
}

/** The entry for all conditions, from what its state does under each set and from each set's `own` entry. */
export function entryForAll(
  onEach: readonly TableEntry[],
  own: readonly TableEntry[],
  objective: LookupTable["objective"],
): TableEntry {
  const losses = onEach.map((entry, at) => deliveredDb(own[at], objective) - deliveredDb(entry, objective));
  const { conditions: _, ...worst } = worstEntry(onEach);
  return { ...worst, costDb: Math.max(0, ...losses) };
}

export function codesOf(bias: Bias, scales: BiasScales): Record<string, number> {
  return Object.fromEntries(
    Object.entries(bias).map(([control, volts]) => [
      control,
      (scales[control].zeroCount ?? 0) + codeOf(scales[control], volts),
    ]),
  );
}

export function verdictsOf(
  { gainDb, reflectionDb }: Performance,
  limits: TableLimits,
): Pick<TableEntry, "meetsMatch" | "meetsGain"> {
  return {
    meetsMatch: reflectionDb <= limits.reflectionDb,
    meetsGain: gainDb === null ? null : gainDb >= limits.gainDb,
  };
}

function untunedPerformance(model: FittedModel, target: Target): Performance | null {
  const radio = model.z0.slice(0, model.board.radioPorts);
  // The antenna can only be wired straight to the radio if it has one element per radio port.
  if (target.antennas[0]?.z0.length !== radio.length) return null;
  return worstOf(untunedTraces(targetFrequencies(model, target), radio, target).flat());
}

function linkReport(model: FittedModel, target: Target, range: FrequencyRange, bias: Bias): LinkReport {
  const link = { ...target, band: { ...target.band, ranges: [range] } };
  const { reflectionDb, couplingDb } = predictedPerformance(model, link, bias) as Required<Performance>;
  return {
    ...range,
    reflectionDb,
    couplingDb,
    meetsMatch: reflectionDb <= target.limits.reflectionDb,
    meetsCoupling: couplingDb <= DECOUPLED_DB,
  };
}
