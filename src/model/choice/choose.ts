import { addRow } from "../../numerics/rows.js";
import type { LearnedEmbedding } from "../embedding/learn.js";
import { blend, LEAST_SHARE } from "./blend.js";
import { type Candidate, meanSquare, type Trial } from "./trial.js";

/** The netlist's embedding is kept as it is unless a mix lowers the squared error to this share: by 0.5 dB. */
const WORTHWHILE = 0.89;

export interface Share extends Candidate {
  readonly share: number;
}

export interface Mix {
  /** The largest share first. They hold one embedding at most. */
  readonly shares: readonly Share[];
  /** The mean squared error on held-out states, if there were any. */
  readonly error?: number;
  /** The same, with each state's error taken against the least that any candidate makes there. */
  readonly score: number;
}

/**
 * The mix that predicts best. Each of `groups` is an embedding alone, and then with each interpolant. `netlist` is the
 * netlist's embedding, which wins a draw.
 */
export function choose(trial: Trial, groups: readonly (readonly Candidate[])[], netlist?: LearnedEmbedding): Mix {
  const sound = groups.filter(([one]) => !groups.some(([other]) => outclasses(other, one)));
  const weights = stateWeights([...sound.flat(), ...trial.interpolants], trial.heldOut.length);
  const options = [...sound.map((group) => [...group, ...trial.interpolants]), trial.interpolants];
  const best = bestOf(options.filter(({ length }) => length > 0).map((option) => mixOf(option, weights)));
  const plain = sound.filter(([{ embedding }]) => embedding === netlist).map(([alone]) => mixOf([alone], weights))[0];
  if (plain && WORTHWHILE * plain.score <= best.score) return plain;
  return trial.splines.length > 0 ? hedged(best, trial, weights) : best;
}

function bestOf(mixes: readonly Mix[]): Mix {
  return mixes.reduce((best, mix) => (mix.score < best.score ? mix : best));
}

/**
 * Holding out one of a few states hampers a larger embedding most. So one that meets the states 10 dB more closely,
 * allowing for its unknowns, is preferred even if it does up to 4 dB worse on held-out states.
 */
function outclasses(a: Candidate, b: Candidate): boolean {
  const isCloser = 10 * (a.embedding?.variance ?? Infinity) < (b.embedding?.variance ?? 0);
  return isCloser && meanSquare(a.errors) < 2.5 * meanSquare(b.errors);
}

/** A small lead on two or three held-out states may be luck, so the plain spline keeps a share that shrinks with the evidence. */
function hedged(mix: Mix, { interpolants: [spline], folds }: Trial, weights: Float64Array): Mix {
  const share = 0.5 * (mix.score / mixOf([spline], weights).score) ** (folds / 2);
  if (!(share >= LEAST_SHARE)) return mix;
  const candidates = [spline, ...mix.shares.filter(({ errors }) => errors !== spline.errors)];
  const before = candidates.map(({ errors }) => mix.shares.find((part) => part.errors === errors)?.share ?? 0);
  return mixOf(
    candidates,
    weights,
    before.map((earlier, at) => (1 - share) * earlier + (at === 0 ? share : 0)),
  );
}

/** A factor for each number of a candidate's errors. It evens out the held-out states, so that no single wide gap decides. */
function stateWeights(candidates: readonly Candidate[], states: number): Float64Array {
  const size = candidates[0].errors.length / states;
  const weights = new Float64Array(candidates[0].errors.length);
  for (let from = 0; from < weights.length; from += size) {
    const least = Math.min(...candidates.map(({ errors }) => meanSquare(errors.subarray(from, from + size))));
    weights.fill(1 / Math.sqrt(Math.max(least, 1e-14)), from, from + size);
  }
  return weights;
}

/** The candidates in the `given` shares, or else in the best ones. With no held-out state, it is the first candidate. */
function mixOf(candidates: readonly Candidate[], weights: Float64Array, given?: readonly number[]): Mix {
  if (weights.length === 0) return { shares: [{ ...candidates[0], share: 1 }], score: 0 };
  const weighted = (errors: Float64Array): Float64Array => errors.map((error, at) => error * weights[at]);
  const amounts = given ?? blend(candidates.map(({ errors }) => weighted(errors)));
  const shares = candidates
    .map((candidate, at) => ({ ...candidate, share: amounts[at] }))
    .filter(({ share }) => share > 0)
    .sort((a, b) => b.share - a.share);
  const errors = new Float64Array(weights.length);
  for (const part of shares) addRow(errors, part.errors, part.share);
  return { shares, error: meanSquare(errors), score: meanSquare(weighted(errors)) };
}
