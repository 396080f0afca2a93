import { type BiasScales, codeOf } from "../bench/scale.js";
import { acrossVaractors, type Bias } from "../model/board.js";
import { type FittedModel, modelOf } from "../model/fitted.js";
import { DECOUPLED_DB, MATCHED_DB } from "../rf/merit.js";
import type { Network } from "../rf/network.js";
import { bandFrequencies } from "./band-grid.js";
import { evaluatorAt } from "./band-model.js";
import type { Band, FrequencyRange } from "./bands.js";
import { untunedTrace, worstOf, worstPerformance } from "./performance.js";
import { GAIN_LIMIT_DB, type LinkReport, type LookupTable, type Performance, type TableEntry } from "./table.js";

/** What one entry is for. */
interface Target {
  readonly band: Band;
  readonly scenario: string;
  /** Several for the state that is best across all scenarios; none with the antenna on. */
  readonly antennas: readonly Network[];
}

/** A scenario that the table has no antenna of stands for all of them. */
export function targetOf(
  table: Pick<LookupTable, "bands" | "scenarios">,
  entry: Pick<TableEntry, "band" | "scenario">,
): Target {
  const own = table.scenarios.filter(({ name }) => name === entry.scenario);
  return {
    band: table.bands.find(({ name }) => name === entry.band) as Band,
    scenario: entry.scenario,
    antennas: (own.length > 0 ? own : table.scenarios).map(({ antenna }) => antenna),
  };
}

/** Every frequency at which the model or an antenna has something to say about the band. */
export function targetFrequencies(model: FittedModel, { band, antennas }: Target, most?: number): Float64Array {
  return bandFrequencies(
    band,
    [model, ...antennas].map(({ frequencies }) => frequencies),
    most,
  );
}

export function networkAt(model: FittedModel, frequencies: Float64Array, bias: Bias): Network {
  return { frequencies, z0: model.z0, s: evaluatorAt(modelOf(model), frequencies)(acrossVaractors(model.board, bias)) };
}

export function predictedPerformance(model: FittedModel, target: Target, bias: Bias): Performance {
  return worstPerformance(networkAt(model, targetFrequencies(model, target), bias), target.antennas);
}

export function describeEntry(model: FittedModel, target: Target, bias: Bias, scales?: BiasScales): TableEntry {
  const { controls } = model.board;
  const performance = predictedPerformance(model, target, bias);
  return {
    band: target.band.name,
    scenario: target.scenario,
    bias,
    codes: scales ? Object.fromEntries(controls.map((name) => [name, codeOf(scales[name], bias[name])])) : null,
    ...performance,
    untuned: untunedPerformance(model, target),
    meetsMatch: performance.reflectionDb <= MATCHED_DB,
    meetsGain: performance.gainDb === null ? null : performance.gainDb >= GAIN_LIMIT_DB,
    ...(performance.couplingDb !== undefined && {
      meetsCoupling: performance.couplingDb <= DECOUPLED_DB,
      links: target.band.ranges.map((range) => linkReport(model, target, range, bias)),
    }),
    verified: null,
  };
}

function untunedPerformance(model: FittedModel, target: Target): Performance | null {
  const radio = model.z0.slice(0, model.board.radioPorts);
  // Without a network between them, each radio port needs an element of its own.
  if (target.antennas[0]?.z0.length !== radio.length) return null;
  const frequencies = targetFrequencies(model, target);
  return worstOf(target.antennas.flatMap((antenna) => untunedTrace(antenna, frequencies, radio)));
}

function linkReport(model: FittedModel, target: Target, range: FrequencyRange, bias: Bias): LinkReport {
  const link = { ...target, band: { ...target.band, ranges: [range] } };
  const { reflectionDb, couplingDb } = predictedPerformance(model, link, bias) as Required<Performance>;
  return {
    ...range,
    reflectionDb,
    couplingDb,
    meetsMatch: reflectionDb <= MATCHED_DB,
    meetsCoupling: couplingDb <= DECOUPLED_DB,
  };
}
