import type { Bias } from "../base/bias.js";
import type { Board } from "../board/board.js";
import { type FittedModel, modelOf } from "../model/fitted.js";
import type { Band } from "../rf/bands.js";
import type { Network } from "../rf/network.js";
import { bandFrequencies } from "./band-grid.js";
import type { Search } from "./best-state.js";
import type { Point } from "./climb.js";
import { type Target, targetFrequencies } from "./entry.js";
import type { Behind } from "./gain-estimate.js";
import { createScore, type Score, type Scores } from "./objective.js";
import type { LookupTable } from "./table.js";

/**
 * One thing that a state has to serve. An entry is the state whose worst case is best: over scenarios, temperatures,
 * the boards of a lot or a region of the Smith chart.
 */
export interface Case {
  readonly model: FittedModel;
  readonly band: Band;
  /** The load. There is none where the board was measured with its antenna on. */
  readonly antenna?: Network;
  /** With the antenna on, where the gain is estimated. */
  readonly behind?: Behind;
}

/** Frequencies per range of a band, in the global search and in the final one. */
const ROUGH_POINTS = 5;
const EXACT_POINTS = 64;
/** Up to this many, it is quicker to search on all models at once. */
const FEW_MODELS = 8;
const NEGLIGIBLE_DB = 1e-3;

export function casesOf(model: FittedModel, { band, antennas, behind }: Target): Case[] {
  return antennas.length > 0 ? antennas.map((antenna) => ({ model, band, antenna })) : [{ model, band, behind }];
}

/** The objective in the worst of `cases`. A model is evaluated once per band, however many loads it has there. */
export function scoresOf(cases: readonly Case[], objective: LookupTable["objective"]): Scores {
  const groups: (Omit<Case, "antenna"> & { antennas: Network[] })[] = [];
  for (const { model, band, behind, antenna } of cases) {
    const group = antenna && groups.find((it) => it.model === model && it.band === band && it.antennas.length > 0);
    if (group) group.antennas.push(antenna);
    else groups.push({ model, band, behind, antennas: antenna ? [antenna] : [] });
  }
  return worstOfAll(
    groups.map((group) => {
      const { model, band } = group;
      const [rough, exact] = [
        bandFrequencies(band, [model.frequencies], ROUGH_POINTS),
        targetFrequencies(model, group, EXACT_POINTS),
      ].map((frequencies) => createScore(modelOf(model), objective, frequencies, group));
      return { rough, exact };
    }),
  );
}

function worstOfAll(parts: readonly Scores[]): Scores {
  if (parts.length === 1) return parts[0];
  const worstBy =
    (kind: "rough" | "exact"): Score =>
    (across) =>
      parts.reduce((worst, part) => Math.min(worst, part[kind](across)), Infinity);
  return { rough: worstBy("rough"), exact: worstBy("exact"), parts };
}

/**
 * What `search.best` gives. Of many models only a few decide the worst case, so the search takes in one at a time, each
 * the worst at the state found so far, until no other is worse (Remez's exchange method).
 */
export function maximaOf(search: Search, scores: Scores): Point[] {
  const { parts = [], exact } = scores;
  if (parts.length <= FEW_MODELS) return search.best(scores);
  for (const taken = [parts[0]]; ; ) {
    const maxima = search.best(worstOfAll(taken));
    const across = search.space.across(maxima[0].at);
    const values = parts.map((part) => part.exact(across));
    const least = Math.min(...values);
    if (!(least < maxima[0].value - NEGLIGIBLE_DB)) {
      return maxima.map(({ at }) => ({ at, value: exact(search.space.across(at)) }));
    }
    taken.push(parts[values.indexOf(least)]);
  }
}

export function biasOf({ controls }: Board, values: readonly number[]): Bias {
  return Object.fromEntries(controls.map((control, index) => [control, values[index]]));
}
