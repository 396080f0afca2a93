import { type Conditions, conditionsKey } from "../base/conditions.js";
import { groupBy } from "../base/group-by.js";
import type { BiasScales } from "../board/scale.js";
import { type FittedModel, modelOf } from "../model/fitted.js";
import { meanOf } from "../numerics/mean.js";
import type { AdaptiveSet } from "../records/adaptive.js";
import type { Complex } from "../rf/complex.js";
import { renormalise } from "../rf/conversions.js";
import { atMeasuredPlane } from "../rf/planes.js";
import { statesServing } from "./adaptive-choice.js";
import { loadsToServe } from "./adaptive-loads.js";
import { adaptedEntry, adaptiveGainDb, meritDb } from "./adaptive-pick.js";
import { adaptiveFrequencies, NO_FILE } from "./adaptive-plan.js";
import { evaluatorAt } from "./band-model.js";
import { createSearch } from "./best-state.js";
import { biasOf } from "./cases.js";
import { codesOf } from "./entry.js";
import { loadFor } from "./performance.js";
import type { LookupTable } from "./table.js";

export interface AdaptiveOptions {
  readonly scales?: BiasScales;
  /** Serve only the loads that reflect at most this much against the table's antennas. */
  readonly around?: number;
}

/**
 * For each band, up to 32 states that together give the most mean gain over the loads to be served, with their
 * S-parameters. The states are the same for all of `models`, which are two-ports of one board type. Where these were
 * measured under several conditions, a band has a set for all of them, and then a set for each.
 */
export function adaptiveSets(
  models: readonly FittedModel[],
  { bands, scenarios, planes }: Pick<LookupTable, "bands" | "scenarios" | "planes">,
  { scales, around }: AdaptiveOptions = {},
): AdaptiveSet[] {
  const { board } = models[0];
  const search = createSearch(models, scales);
  const byConditions = [...groupBy(models, ({ conditions }) => conditionsKey(conditions)).values()];

  return bands.flatMap((band) => {
    const { detectorHz, frequencies } = adaptiveFrequencies(band);
    const [axis, centre] = [Float64Array.from(frequencies), frequencies.indexOf(detectorHz)];
    const antennas = scenarios.flatMap(({ file, antenna }): Complex[] => {
      const { s } = loadFor(atMeasuredPlane(antenna, planes), axis, [50]);
      return file === NO_FILE ? [] : [[s[2 * centre], s[2 * centre + 1]]];
    });
    const loads = loadsToServe(antennas, around);
    const responses = models.map((model) => responseOf(model, axis));
    const groups = byConditions.map((group) => group.map((model) => responses[models.indexOf(model)]));
    // A case is a load under one set of conditions, since the radio chooses anew under each. The sets take turns at the
    // loads, which bounds the work. Of several boards, the worst counts.
    const repeats = Math.min(2, groups.length);
    const states = statesServing(search, loads.length * repeats, (cases, across) => {
      const all = groups.map((group) => group.map((response) => response(across)));
      const gains = new Float64Array(cases.length).fill(Infinity);
      for (let at = 0; at < cases.length; at++) {
        const load = loads[Math.floor(cases[at] / repeats)];
        for (const s of all[cases[at] % groups.length]) gains[at] = Math.min(gains[at], meritDb(s, centre, load));
      }
      return gains;
    });

    const setFor = (group: readonly FittedModel[], conditions?: Conditions): AdaptiveSet => {
      const entries = states.map((volts) => {
        const bias = biasOf(board, volts);
        const all = group.map((model) => responses[models.indexOf(model)](search.space.across(volts)));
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
