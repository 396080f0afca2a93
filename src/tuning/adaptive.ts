import { type Conditions, conditionsKey } from "../base/conditions.js";
import { groupBy } from "../base/group-by.js";
import { seededRandom } from "../base/random.js";
import type { BiasScales } from "../board/scale.js";
import { type FittedModel, modelOf } from "../model/fitted.js";
import { meanOf } from "../numerics/mean.js";
import { type AdaptiveSet, MOST_ADAPTIVE } from "../records/adaptive.js";
import type { Complex } from "../rf/complex.js";
import { renormalise } from "../rf/conversions.js";
import { loadsToServe } from "./adaptive-loads.js";
import { adaptedEntry, adaptiveGainDb, meritDb } from "./adaptive-pick.js";
import { adaptiveFrequencies, NO_FILE } from "./adaptive-plan.js";
import { evaluatorAt } from "./band-model.js";
import { createSearch } from "./best-state.js";
import { codesOf } from "./entry.js";
import type { Score } from "./objective.js";
import { loadFor } from "./performance.js";
import type { LookupTable } from "./table.js";

export interface AdaptiveOptions {
  readonly scales?: BiasScales;
  /** Serve only the loads that reflect at most this much against the table's antennas. */
  readonly around?: number;
}

/** The random states among which the first, rough choice is made. */
const CANDIDATES = 1500;
/** A state that adds less than this to the mean gain is not worth its flash. */
const WORTHWHILE_DB = 2e-4;

/** The gain of one state into each load, in dB. */
type Gains = Float64Array;

/**
 * For each band, up to 32 states that together give the most mean gain over the loads to be served, with their
 * S-parameters. The states are the same for all of `models`, which are two-ports of one board type. Where these were
 * measured under several conditions, a band has a set for all of them, and then a set for each.
 */
export function adaptiveSets(
  models: readonly FittedModel[],
  { bands, scenarios }: Pick<LookupTable, "bands" | "scenarios">,
  { scales, around }: AdaptiveOptions = {},
): AdaptiveSet[] {
  const { board } = models[0];
  const { space, best } = createSearch(models, scales);
  const random = seededRandom(1);
  // The best states for loads that cannot be matched lie at the limits, so the draws crowd there.
  const draw = (): number => (1 - Math.cos(Math.PI * random())) / 2;
  const candidates = Array.from({ length: CANDIDATES }, () => space.voltsAt(board.controls.map(draw)));
  const byConditions = [...groupBy(models, ({ conditions }) => conditionsKey(conditions)).values()];

  return bands.flatMap((band) => {
    const { detectorHz, frequencies } = adaptiveFrequencies(band);
    const [axis, centre] = [Float64Array.from(frequencies), frequencies.indexOf(detectorHz)];
    const antennas = scenarios.flatMap(({ file, antenna }): Complex[] => {
      const { s } = loadFor(antenna, axis, [50]);
      return file === NO_FILE ? [] : [[s[2 * centre], s[2 * centre + 1]]];
    });
    const loads = loadsToServe(antennas, around);
    const responses = models.map((model) => responseOf(model, axis));
    const gainsInto = (served: readonly Complex[], across: readonly number[]): Gains => {
      const gains = new Float64Array(served.length).fill(Infinity);
      for (const response of responses) {
        const s = response(across);
        for (let at = 0; at < served.length; at++) gains[at] = Math.min(gains[at], meritDb(s, centre, served[at]));
      }
      return gains;
    };
    const gainsOf = (volts: readonly number[]): Gains => gainsInto(loads, space.across(volts));
    const bestFor = (cell: readonly number[]): number[] => {
      const served = cell.map((at) => loads[at]);
      const score: Score = (across) => meanOf(gainsInto(served, across));
      return [...best({ rough: score, exact: score })[0].at];
    };

    // One round of Lloyd's algorithm: the rough choice shares the loads out, and each share gets its own best state.
    const rough = candidates.map(gainsOf);
    const found = cellsOf(greedyChoice(rough).map((at) => rough[at])).map(bestFor);
    const states = greedyChoice(found.map(gainsOf)).map((at) => found[at]);

    const setFor = (group: readonly FittedModel[], conditions?: Conditions): AdaptiveSet => {
      const entries = states.map((volts) => {
        const bias = Object.fromEntries(board.controls.map((control, index) => [control, volts[index]]));
        const all = group.map((model) => responses[models.indexOf(model)](space.across(volts)));
        const s = Array.from(all[0], (_, at) => Number(meanOf(all.map((each) => each[at])).toFixed(6)) + 0);
        return { bias, codes: scales ? codesOf(bias, scales) : null, s };
      });
      const set = { band: band.name, ...(conditions && { conditions }), detectorHz, frequencies, entries };
      return {
        ...set,
        ...(around !== undefined && { around }),
        meanGainDb: meanOf(loads.map((load) => adaptiveGainDb(set, adaptedEntry(set, load), load))),
        fixedGainDb: meanOf(loads.map((load) => adaptiveGainDb(set, entries[0], load))),
      };
    };
    if (byConditions.length === 1) return setFor(models);
    return [setFor(models), ...byConditions.map((group) => setFor(group, group[0].conditions))];
  });
}

/** A model's S-parameters in 50 Ω. The next call may overwrite them. */
function responseOf(model: FittedModel, frequencies: Float64Array): (across: readonly number[]) => Float64Array {
  const evaluate = evaluatorAt(modelOf(model), frequencies);
  const { z0 } = model;
  if (z0.every((ohms) => ohms === 50)) return evaluate;
  return (across) => renormalise({ frequencies, z0, s: evaluate(across) }, 50).s;
}

/** The indices of the states to keep, each in turn the one that adds most to the mean gain. */
function greedyChoice(states: readonly Gains[]): number[] {
  const chosen: number[] = [];
  let reached: Gains = new Float64Array(states[0].length).fill(-Infinity);
  while (chosen.length < MOST_ADAPTIVE) {
    const means = states.map((gains) => {
      let total = 0;
      for (let at = 0; at < gains.length; at++) total += Math.max(gains[at], reached[at]);
      return total / gains.length;
    });
    const best = means.indexOf(Math.max(...means));
    if (means[best] < meanOf(reached) + WORTHWHILE_DB) break;
    chosen.push(best);
    reached = reached.map((gain, at) => Math.max(gain, states[best][at]));
  }
  return chosen;
}

/** For each state that is the best for some loads, their indices. */
function cellsOf(states: readonly Gains[]): number[][] {
  const bestAt = (load: number): Gains => states.reduce((best, gains) => (gains[load] > best[load] ? gains : best));
  return [...groupBy([...states[0].keys()], bestAt).values()];
}
