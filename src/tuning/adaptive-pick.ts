import type { AdaptiveEntry, AdaptiveSet } from "../records/adaptive.js";
import type { Complex } from "../rf/complex.js";
import { shareDb } from "./performance.js";

export type { AdaptiveEntry, AdaptiveSet };

type States = Pick<AdaptiveSet, "detectorHz" | "frequencies" | "entries">;

/** G_T = |S21|²·(1 − |ΓL|²) / |1 − S22·ΓL|², at one `point` of a two-port's `s`. */
function gainInto(s: ArrayLike<number>, point: number, [re, im]: Complex): number {
  const at = 8 * point;
  const loop = (1 - s[at + 6] * re + s[at + 7] * im) ** 2 + (s[at + 6] * im + s[at + 7] * re) ** 2;
  return ((s[at + 4] ** 2 + s[at + 5] ** 2) * (1 - re * re - im * im)) / loop;
}

/**
 * What adapting maximises, in dB: halfway between the gain at the detector's point `centre` and the least at any point,
 * with the load taken to be the same at all. The first alone is blind to a state that is too narrow for the band, and
 * the second alone gives up gain where the antenna is known for a guess at where it is not.
 */
export function meritDb(s: ArrayLike<number>, centre: number, load: Complex): number {
  let least = Infinity;
  for (let point = 0; 8 * point < s.length; point++) least = Math.min(least, gainInto(s, point, load));
  return shareDb(Math.sqrt(least * gainInto(s, centre, load)));
}

/** An entry's transducer gain into `load`, a reflection in 50 Ω, at the frequency where the detector reads. */
export function adaptiveGainDb(set: States, entry: AdaptiveEntry, load: Complex): number {
  return shareDb(gainInto(entry.s, set.frequencies.indexOf(set.detectorHz), load));
}

/** The entry that the header's `tuner_adapt` finds best once it knows the antenna to be `load`. */
export function adaptedEntry(set: States, load: Complex): AdaptiveEntry {
  const merits = set.entries.map(({ s }) => meritDb(s, set.frequencies.indexOf(set.detectorHz), load));
  return set.entries[merits.indexOf(Math.max(...merits))];
}
