import { addRow } from "../../numerics/rows.js";
import { stackingShares } from "../../numerics/stacking.js";
import { type Candidate, meanSquare } from "./trial.js";

export interface Share extends Candidate {
  readonly share: number;
}

/** One candidate, or several mixed. */
export interface Mix {
  /** The largest share first. They hold one embedding at most, since a model stores only one. */
  readonly shares: readonly Share[];
  /** The mean squared error on held-out states, if there were any. */
  readonly error?: number;
}

/** Each candidate by itself and the best mix of them, the least error first. With no held-out state, only the first candidate. */
export function ranked(candidates: readonly Candidate[]): Mix[] {
  if (candidates[0].errors.length === 0) return [{ shares: [{ ...candidates[0], share: 1 }] }];
  const byError = (a: Required<Mix>, b: Required<Mix>): number => a.error - b.error;
  const stacks = [...new Set(candidates.map(({ embedding }) => embedding))].map((chosen) => {
    const group = candidates.filter(({ embedding }) => !embedding || embedding === chosen);
    return mixOf(group, stackingShares(group.map(({ errors }) => errors)));
  });
  const [best] = stacks.sort(byError);
  return [...candidates.map((alone) => mixOf([alone], [1])), ...(best.shares.length > 1 ? [best] : [])].sort(byError);
}

function mixOf(candidates: readonly Candidate[], amounts: readonly number[]): Required<Mix> {
  const shares = candidates
    .map((candidate, at) => ({ ...candidate, share: amounts[at] }))
    .filter(({ share }) => share > 0)
    .sort((a, b) => b.share - a.share);
  const errors = new Float64Array(candidates[0].errors.length);
  for (const part of shares) addRow(errors, part.errors, part.share);
  return { shares, error: meanSquare(errors) };
}
