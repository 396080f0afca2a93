import type { Bias } from "../base/bias.js";
import type { Conditions } from "../base/conditions.js";
import type { Band } from "../rf/bands.js";
import type { Search } from "./best-state.js";
import { biasOf, type Case, scoresOf } from "./cases.js";
import { lowerNeighbours } from "./condition-sets.js";
import { type Link, type Member, placeNeighbours, wayBetween } from "./neighbours.js";
import type { Score, Scores } from "./objective.js";
import { TIE_DB } from "./steps.js";
import type { LookupTable, TableEntry } from "./table.js";

/** A table's entries for one scenario and one set of conditions: one per band. */
export interface Column {
  readonly search: Search;
  readonly conditions?: Conditions;
  casesIn(band: Band): Case[];
  /** The state that an entry has already, or else one that it should stay close to. */
  knownIn?(band: Band): { readonly fixed?: Bias; readonly near?: Bias };
}

export type EntryState = { readonly bias: Bias } & Pick<TableEntry, "tieDb" | "jumpsFrom">;

/** 20 / ln 10: near 0 dB, the decibels per unit of amplitude. */
const DB_PER_UNIT = 8.686;

/**
 * The best state for each band and column, as [band][column]. The channels of one band stay close to each other, and
 * so do the columns, which are in the order of their conditions.
 */
export function entryStates(
  bands: readonly Band[],
  columns: readonly Column[],
  objective: LookupTable["objective"],
): EntryState[][] {
  const lower = lowerNeighbours(columns.map(({ conditions = {} }) => conditions));
  const states = new Map<Band, EntryState[]>();
  for (const first of bands) {
    if (states.has(first)) continue;
    const channels = first.channelOf ? bands.filter(({ channelOf }) => channelOf === first.channelOf) : [first];
    const indexOf = (channel: number, column: number): number => channel * columns.length + column;
    const links = [
      ...channels.flatMap((_, at) => lower.map(([a, b]): Link => [indexOf(at, a), indexOf(at, b)])),
      ...channels.slice(1).flatMap((_, at) => columns.map((_, a): Link => [indexOf(at, a), indexOf(at + 1, a)])),
    ];
    const isLinked = links.length > 0 || columns.some(({ knownIn }) => knownIn?.(first).near);
    const scaled = objective === "reflection" && isLinked ? asAmplitude : (scores: Scores) => scores;
    const members = channels.flatMap((band) =>
      columns.map(({ search, casesIn, knownIn }): Member => {
        const scores = scaled(scoresOf(casesIn(band), objective));
        const known = knownIn?.(band);
        const [fixed, near] = [known?.fixed, known?.near].map(
          (bias) => bias && search.board.controls.map((name) => bias[name]),
        );
        return { search, scores, fixed, near };
      }),
    );
    const placed = placeNeighbours(members, links);
    for (const [channel, band] of channels.entries()) {
      const stateOf = ({ search }: Column, column: number): EntryState => {
        const here = indexOf(channel, column);
        const { at, tieDb } = placed[here];
        const jumpsFrom = lower.flatMap(([other, upper]) => {
          const there = indexOf(channel, other);
          const jumps = upper === column && wayBetween([members[there], members[here]], placed[there].at, at).jumps;
          return jumps ? [columns[other].conditions ?? {}] : [];
        });
        return {
          bias: biasOf(search.board, at),
          ...(isLinked && tieDb > TIE_DB && { tieDb }),
          ...(jumpsFrom.length > 0 && { jumpsFrom }),
        };
      };
      states.set(band, columns.map(stateOf));
    }
  }
  return bands.map((band) => states.get(band) as EntryState[]);
}

/** Near a null, states that are decibels apart in reflection differ by nothing that matters, so neighbours compare |Γ| itself. */
function asAmplitude({ rough, exact, parts }: Scores): Scores {
  const scaled =
    (score: Score): Score =>
    (across) =>
      -DB_PER_UNIT * 10 ** (-score(across) / 20);
  return { rough: scaled(rough), exact: scaled(exact), parts: parts?.map(asAmplitude) };
}
