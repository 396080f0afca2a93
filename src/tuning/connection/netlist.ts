import { type Finding, finding } from "../../findings/finding.js";
import {
  fitNetlist,
  fitNetlistAfresh,
  type NetlistFit,
  netlistErrors,
  POINTS,
} from "../../model/circuit/netlist-fit.js";
import { solvePoints } from "../../model/circuit/problem.js";
import { type FitData, thinned, withoutStates } from "../../model/fit-data.js";
import { withoutOutliers } from "../../model/outliers.js";
import { dot } from "../../numerics/dot.js";
import { priorCost } from "../../numerics/least-squares.js";
import { powerDb } from "../../rf/complex.js";
import { miswirings } from "./miswirings.js";
import { partOff, wrongBoards } from "./parts-off.js";

// The netlist is fitted with its part values, pads and feed lines free. A good board then differs from it by -25 to
// -50 dB, depending on its layout, and one that is wrongly connected mostly by -15 dB or more.

/** Beyond the noise. A board that fits better than this, with believable values, has the parts that its file says. */
const GOOD_MISFIT = 10 ** (-30 / 10);
/** A board that fits worse than this is not as its file says, even if no cause can be named. */
const MOST_MISFIT = 10 ** (-19 / 10);
/** A wrong connection is named if it explains the traces this many times better, in power. */
const MISFIT_RATIO = 4;
/** It is also named if it is e^5 times likelier, the part values that each explanation needs included. */
const CLEAR_EVIDENCE = 10;
/** A wrong explanation can match some of what the netlist lacks by chance, so a better fit counts for few measurements. */
const MOST_IN_FAVOUR = 12;
/** An explanation whose brief fit is this many times worse than a good one cannot catch up with it. */
const HOPELESS = 50;
/** Each explanation is first tried briefly, and only the best few are fitted in full. */
const SHORTLIST = 3;
/** With fewer states, none can be spared to see whether it is a bad trace. */
const LEAST_STATES = 8;
/** An antenna that accepts less than this share of the power at nine frequencies in ten is an open end. */
const LEAST_ACCEPTED = 0.08;

export interface NetlistCheck {
  /** The best fit of the board as it is connected. */
  readonly fit: NetlistFit;
  readonly finding?: Finding;
  /** The traces that disagree with the others, and are not in the fit. */
  readonly outliers?: readonly number[];
}

/** Holds complete 50 Ω measurements against the board's netlist. `noise` is the variance of one value. */
export function checkNetlist(data: FitData, noise: number): NetlistCheck {
  const { board } = data;
  const excess = ({ misfit }: NetlistFit): number => Math.max(misfit - noise, 0.1 * noise, 1e-5);
  const plain = { data, fit: fitNetlistAfresh(data) };
  const isRight = (fit: NetlistFit): boolean => excess(fit) <= GOOD_MISFIT && !partOff(board, data, fit);
  const looksRight = isRight(plain.fit);

  // One bad trace spoils the fit as a wrong connection does, but the other states then fit well without it.
  if (!looksRight && data.biases.length >= LEAST_STATES) {
    const probe = thinned(data, POINTS);
    const judged = (fit: NetlistFit, states: readonly number[]) => ({
      ...fit,
      errors: netlistErrors(fit, probe, states),
    });
    const without = (states: readonly number[]) => judged(fitNetlistAfresh(withoutStates(data, states)), states);
    const rest = withoutOutliers(judged(plain.fit, []), without, { most: 1 });
    if (rest.outliers.length > 0 && isRight(rest.fit)) return rest;
  }

  // Even a good fit may hide a wrong connection, where the part concerned has little effect or the board is symmetric.
  const most = looksRight ? HOPELESS * plain.fit.misfit : Infinity;
  const [miswired] = bestFits(miswirings(data), (seen) => fitNetlist(seen, { steps: 2, points: 6 }), most);
  const believable = miswired && !partOff(board, miswired.data, miswired.fit);
  const beats = (other: { data: FitData; fit: NetlistFit }): boolean => {
    if (!miswired) return false;
    const fits = believable && excess(miswired.fit) <= MOST_MISFIT;
    if (fits && evidence(miswired.fit, other.fit) > CLEAR_EVIDENCE) return true;
    // A fit can also explain a wrong connection away with values that no board has.
    const ratio = believable && partOff(board, other.data, other.fit) ? 1 / 2 : MISFIT_RATIO;
    return ratio * excess(miswired.fit) < excess(other.fit);
  };
  if (believable && beats(plain) && (looksRight || MISFIT_RATIO * excess(miswired.fit) <= GOOD_MISFIT)) {
    return { fit: plain.fit, finding: miswired.finding };
  }
  if (looksRight) return { fit: plain.fit, finding: openEnd(data, plain.fit) };

  const rebuilt = wrongBoards(board).map((wrong) => ({ data: { ...data, board: wrong } }));
  const [best] = [plain, ...bestFits(rebuilt, (seen) => fitNetlist(seen, { steps: 1, points: 4 }))].sort(
    (a, b) => a.fit.misfit - b.fit.misfit,
  );
  // Other values count only if they do clearly better, so that a part that the traces hardly show is not accused.
  const { data: built, fit } = 2 * excess(best.fit) < excess(plain.fit) ? best : plain;
  if (beats({ data: built, fit })) return { fit, finding: miswired.finding };
  if (excess(fit) <= MOST_MISFIT) return { fit, finding: partOff(board, built, fit) ?? openEnd(data, fit) };
  return { fit, finding: finding("unlike-netlist", { board: board.name, differenceDb: powerDb(excess(fit)) }) };
}

/**
 * Twice the logarithm of the odds for one fit against another. What a netlist lacks is much the same from point to
 * point, so the traces count for only as many measurements as the fit has unknowns.
 */
function evidence(fit: NetlistFit, against: NetlistFit): number {
  const gain = Math.log(against.misfit / fit.misfit);
  const measurements = Math.min(against.posed.unknowns.length, gain > 0 ? MOST_IN_FAVOUR : Infinity);
  return measurements * gain + priorCost(against.estimate) - priorCost(fit.estimate);
}

/** The most promising explanations, fitted in full, the best first. One whose brief misfit exceeds `most` is left out. */
function bestFits<T extends { readonly data: FitData }>(
  explanations: readonly T[],
  fitBriefly: (data: FitData) => NetlistFit,
  most = Infinity,
): (T & { fit: NetlistFit })[] {
  const byMisfit = (a: { fit: NetlistFit }, b: { fit: NetlistFit }): number => a.fit.misfit - b.fit.misfit || 0;
  return explanations
    .map((explanation) => ({ ...explanation, fit: fitBriefly(explanation.data) }))
    .filter(({ fit }) => !(fit.misfit > most))
    .sort(byMisfit)
    .slice(0, SHORTLIST)
    .map((brief) => ({
      ...brief,
      fit: fitNetlist(brief.data, { posed: brief.fit.posed, start: brief.fit.estimate.x, steps: 15 }),
    }))
    .sort(byMisfit);
}

/** With the antenna said to be on: the finding that nothing takes power from the antenna's port. */
function openEnd(whole: FitData, { posed, estimate }: NetlistFit): Finding | undefined {
  if (whole.z0.length === whole.board.ports.length) return undefined;
  const accepted = solvePoints(posed.build(estimate.x), thinned(whole, 41)).map(({ antenna }) =>
    antenna ? 1 - dot(antenna.data, antenna.data) / antenna.rows : 1,
  );
  if (accepted.filter((share) => share > LEAST_ACCEPTED).length > 0.1 * accepted.length) return undefined;
  return finding("open", { seen: "antenna" });
}
