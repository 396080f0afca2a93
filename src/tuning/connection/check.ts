import { type Board, hasNetlist } from "../../board/board.js";
import { withAcceptance } from "../../findings/acceptance.js";
import { type Finding, finding } from "../../findings/finding.js";
import type { Lot } from "../../model/circuit/lot.js";
import { fitNetlistAfresh, type NetlistFit, netlistErrors, POINTS } from "../../model/circuit/netlist-fit.js";
import { type FitData, fitData, thinned } from "../../model/fit-data.js";
import { type FittedModel, hasAntennaOn, type Sample } from "../../model/fitted.js";
import { isComplete, Z0 } from "../../rf/network.js";
import { compareWithEarlier } from "./ageing.js";
import { checkAntennaBehind, checkAntennaPort } from "./antenna-port.js";
import { checkNetlist, GOOD_MISFIT } from "./netlist.js";
import { checkResponse, tuningOf } from "./response.js";
import { compareWithLot } from "./unlike-lot.js";

/** What is known of the board from before. */
export interface Known {
  readonly earlier?: {
    readonly model: FittedModel;
    /** True if the user made its table active although it had failed. */
    readonly overruled: boolean;
    /** Boards without a serial share one history, so a different board is no fault there. */
    readonly hasSerial: boolean;
  };
  /** A model of the board without its antenna. */
  readonly twoPort?: FittedModel;
  /** The earlier boards of its lot. The board is then held against those, in place of its netlist. */
  readonly lot?: Lot;
  /** What `fitAsConnected` gave for the same samples. */
  readonly fit?: NetlistFit;
}

export interface ConnectionCheck {
  readonly finding?: Finding;
  /** The netlist fitted to the samples, where there is one. */
  readonly netlist?: NetlistFit;
  /** The sample that it fits worst. One bad trace spoils a fit as a wrong connection does. */
  readonly suspect?: Sample;
  /** What was seen, and is no reason to stop. */
  readonly remark?: Finding;
  /** Set if the board is unlike its lot. That may be any fault or none, and takes a check without the lot to tell. */
  readonly unlike?: Finding;
}

/** True if the netlist can be fitted to sweeps of so many ports: all of the board's, or the radio's with one element each. */
export function canFitNetlist(board: Board, ports: number): boolean {
  return hasNetlist(board) && (ports === board.ports.length || 2 * ports === board.ports.length);
}

function isUsable({ board, z0 }: FitData): boolean {
  return canFitNetlist(board, z0.length) && z0.every((ohms) => ohms === Z0);
}

/**
 * The first and shorter part of `checkConnection`. A board is plausible if all its ports are measured, and its netlist
 * fits them about as well as usual.
 */
export function fitAsConnected(
  board: Board,
  samples: readonly Sample[],
  noise: number,
): { fit?: NetlistFit; isPlausible: boolean } {
  if (checkResponse(board, samples, noise) || !isComplete(samples[0].network)) return { isPlausible: false };
  const data = fitData(board, samples, samples.length, {});
  const fit = isUsable(data) ? fitNetlistAfresh(data) : undefined;
  const isWhole = data.z0.length === board.ports.length;
  return { fit, isPlausible: fit !== undefined && isWhole && fit.misfit - noise < GOOD_MISFIT };
}

/**
 * Decides whether the right board is connected in the right way, from about eight states, or fewer in a lot. A model that fits well does
 * not show that: a board that is turned round fits as well. `noise` is the variance of one value.
 */
export function checkConnection(
  board: Board,
  samples: readonly Sample[],
  noise: number,
  { earlier, twoPort, lot, fit: start }: Known = {},
): ConnectionCheck {
  const unresponsive = checkResponse(board, samples, noise);
  if (unresponsive || !isComplete(samples[0].network)) return { finding: unresponsive };
  const data = fitData(board, samples, samples.length, {});
  const usable = isUsable(data);
  const ofLot = usable && lot ? compareWithLot(data, lot, noise) : undefined;
  if (ofLot?.unlike) return { unlike: ofLot.unlike };
  const { fit: netlist, finding: fault }: Partial<ReturnType<typeof checkNetlist>> =
    ofLot ?? (usable ? checkNetlist(data, noise, start) : {});
  const errors = netlist ? [...netlistErrors(netlist, thinned(data, POINTS))] : [];
  const seen = { netlist, suspect: samples[errors.indexOf(Math.max(...errors))] };
  if (fault && !(earlier?.overruled && fault.blames === "board")) return { ...seen, finding: fault };

  const fit = fault?.code === "unlike-netlist" ? undefined : netlist;
  if (hasAntennaOn(board, data.z0.length)) {
    const noAntenna = (twoPort && checkAntennaBehind(twoPort, samples)) ?? (fit && checkAntennaPort(data, fit));
    if (noAntenna) return { netlist, finding: noAntenna };
  }
  const comparison = earlier && compareWithEarlier(data, earlier.model, { noise, tuning: tuningOf(samples) }, fit);
  if (fault) {
    // The user has accepted this fault once, by activating the table of what is still the same board.
    const isSame = comparison && !comparison.finding;
    return isSame ? { netlist, remark: withAcceptance(fault, [fault.code]) } : { ...seen, finding: fault };
  }
  if (comparison?.finding?.code === "other-board" && !earlier?.hasSerial) {
    return { netlist, remark: finding("unnamed-board", {}) };
  }
  return { ...seen, finding: comparison?.finding };
}
