import { groupBy } from "../../base/group-by.js";
import { linear } from "../../base/spacing.js";
import { formatQuantity } from "../../base/units.js";
import { NotFoundError } from "../../findings/errors.js";
import type { Store } from "../../records/store.js";
import { type Complex, magnitude } from "../../rf/complex.js";
import { renormalise } from "../../rf/conversions.js";
import { valueAt, Z0 } from "../../rf/network.js";
import { atMeasuredPlane } from "../../rf/planes.js";
import { ANY_LOAD } from "../../tuning/adaptive-loads.js";
import { adaptedEntry, adaptiveGainDb } from "../../tuning/adaptive-pick.js";
import { coveredPoints } from "../../tuning/band-grid.js";
import { keyColour } from "../plot/frame.js";
import type { SmithSpec } from "../plot/smith.js";

export interface GainMap extends SmithSpec {
  readonly title: string;
  readonly note: string;
}

const STEP = 0.025;
const SHADE_DB = 0.1;
/** Both maps share a scale, which ends this far below the best gain. */
const RANGE_DB = 4;

/** The gain into every load on the Smith chart in one band: with the best single state, and with adapting. */
export function adaptiveMaps(store: Store, { id, band }: { id: number; band: string }): GainMap[] {
  const { adaptive = [], scenarios, planes } = store.table(id).table;
  const sets = adaptive.filter((each) => each.band === band);
  const set = sets.find(({ conditions }) => !conditions) ?? sets[0];
  if (!set) throw new NotFoundError(`Table ${id} has no adaptive entries for band ${band}.`);
  const axis = linear(-1, 1, 2 / STEP + 1).map((value) => Number(value.toFixed(3)));
  const loads = axis.flatMap((re) => axis.map((im): Complex => [re, im])).filter((load) => magnitude(load) < 1 - STEP);
  const gains = [
    loads.map((load) => adaptiveGainDb(set, set.entries[0], load)),
    loads.map((load) => adaptiveGainDb(set, adaptedEntry(set, load), load)),
  ];
  const top = Math.ceil(Math.max(...gains[1]));
  const colours = { label: "Gain (dB)", span: [top - RANGE_DB, top] as const };
  const loci = scenarios
    .filter(({ antenna }) => coveredPoints(Float64Array.of(set.detectorHz), antenna.frequencies).length > 0)
    .map(({ name, antenna }, at) => {
      const trace = valueAt(renormalise(atMeasuredPlane(antenna, planes)), "S11", set.detectorHz);
      return { label: name, colour: at, frequencies: [set.detectorHz], trace, dots: [at] };
    });
  const region = set.around === undefined ? `in |Γ| ≤ ${ANY_LOAD} and near the antennas` : "around the antennas";
  const kinds = [
    { title: `One fixed state in ${band}`, meanDb: set.fixedGainDb },
    { title: `Adapting among ${set.entries.length} states in ${band}`, meanDb: set.meanGainDb },
  ];
  return kinds.map(({ title, meanDb }, kind) => {
    const shades = groupBy([...loads.keys()], (at) => Math.round(Math.max(gains[kind][at], top - RANGE_DB) / SHADE_DB));
    const regions = [...shades].map(([shade, cells]) => {
      const colour = keyColour(colours, shade * SHADE_DB);
      return { label: "", colour, step: STEP, solid: true, cells: cells.map((at) => loads[at]) };
    });
    const note = `At ${formatQuantity(set.detectorHz, "Hz")}, the mean gain over the loads ${region} is ${meanDb.toFixed(2)} dB.`;
    return { title, note, z0: Z0, loci, markers: [{ at: set.detectorHz }], regions, colours };
  });
}
