import type { Board } from "../../board/board.js";
import { tunablesOf } from "../../board/tunables.js";
import type { Finding } from "../../findings/finding.js";
import { type NetlistFit, netlistErrors } from "../../model/circuit/netlist-fit.js";
import { type FitData, fitData, thinned } from "../../model/fit-data.js";
import type { Sample } from "../../model/fitted.js";
import { meanOf } from "../../numerics/mean.js";
import { FULL_FIT, type Hypothesis, likeliest, shareObserved, type Weighed, weigh } from "./evidence.js";
import { isOfGain, isOnePath, type Miswiring, miswirings, turnedRound } from "./miswirings.js";
import {
  asConnected,
  bestFitted,
  GLANCE,
  MOST_MISFIT,
  posedAs,
  promising,
  SHORT_FIT,
  soundWithFeedsOf,
  USUAL_MISFIT,
  wrongParts,
} from "./netlist.js";

// A sweep is how one finds out that a board differs from its netlist, so that alone is no fault. Here a sound bench
// includes every wrong part, and a miswiring is named only if it makes the netlist fit, and does so better than they do.

/** The frequencies from which the feed lines are found, which is most of what a sound sweep costs. */
const SEARCHED_POINTS = 41;
/** On a board that is built otherwise than its file says, every value may be off by this many times its usual spread. */
const LOOSE = 3;

/** Names a miswiring from a few states of a 50 Ω sweep to which the netlist can be fitted. `noise` is the variance of one value. */
export function checkWiring(board: Board, samples: readonly Sample[], noise: number): Finding | undefined {
  // A wrong lead may move a part that the sweep meant to leave alone.
  const whole = { ...fitData(board, samples, samples.length, {}), ranges: tunablesOf(board) };
  const data = thinned(whole, SEARCHED_POINTS);
  const sound = posedAs({ data });
  const named = miswirings(data).filter(isNoOtherPart);
  const glance = weigh(sound, USUAL_MISFIT, GLANCE);
  const suspects = named
    .map((wrong) => weigh(posedAs(wrong), USUAL_MISFIT, GLANCE))
    .filter(({ cost }) => cost < glance.cost);
  if (suspects.length === 0) return undefined;

  const fitting = promising(sound, suspects, SHORT_FIT)
    .map((fault) => weigh(fault, USUAL_MISFIT, FULL_FIT, fault.estimate.x))
    .filter((fault) => meanOf(netlistErrors(fault, fault.data)) - noise < MOST_MISFIT);
  if (fitting.length === 0) return undefined;
  const fault = fitting.reduce((a, b) => (b.cost < a.cost ? b : a));
  const ways = isOnePath(whole) ? [whole, turnedRound(whole)] : [whole];
  const cost = Math.min(...ways.map((way) => costIfSound(way, noise, fault)));
  const share = shareObserved(data);
  const faults = fitting.map(({ finding, cost }) => ({ finding, cost: share * cost }));
  return likeliest<Weighed>({ cost: share * cost }, faults, named).finding;
}

/** A voltage that is smaller, or missing, looks like another varactor. */
function isNoOtherPart({ finding }: Miswiring): boolean {
  return !isOfGain(finding) && finding.code !== "dead-control";
}

/** The cost of the likeliest board, however it differs from its netlist, on a bench that is wired rightly. */
function costIfSound(data: FitData, noise: number, fault: Hypothesis & NetlistFit): number {
  const [afresh, again] = [asConnected(data, noise), soundWithFeedsOf(fault, data)];
  const { sound, plain, delays } = again.cost < afresh.plain.cost ? asConnected(data, noise, again) : afresh;
  const loose = { ...sound, prior: sound.prior.clone().div(LOOSE ** 2) };
  const likeParts = miswirings(data).flatMap((wrong) => (isNoOtherPart(wrong) ? [] : posedAs(wrong, delays)));
  const others = [
    weigh(loose, USUAL_MISFIT, FULL_FIT, plain.estimate.x),
    ...bestFitted(sound, plain, [...wrongParts(sound, delays), ...likeParts]),
  ];
  return Math.min(plain.cost, ...others.map(({ cost }) => cost));
}
