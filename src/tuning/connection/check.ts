import { type Board, hasNetlist } from "../../board/board.js";
import { withAcceptance } from "../../findings/acceptance.js";
import { type Finding, finding } from "../../findings/finding.js";
import type { NetlistFit } from "../../model/circuit/netlist-fit.js";
import { fitData, withoutStates } from "../../model/fit-data.js";
import type { FittedModel, Sample } from "../../model/fitted.js";
import { Z0 } from "../../rf/network.js";
import { checkNetlist, type NetlistCheck } from "./netlist.js";
import { checkResponse } from "./response.js";
import { compareWithEarlier } from "./same-board.js";

/** What is known of the board from before. */
export interface Earlier {
  readonly model: FittedModel;
  /** True if the user made its table active although it had failed. */
  readonly overruled: boolean;
  /** Boards without a serial share one history, so a different board is no fault there. */
  readonly hasSerial: boolean;
}

export interface ConnectionCheck {
  readonly finding?: Finding;
  /** The netlist fitted to the samples, where there is one. */
  readonly netlist?: NetlistFit;
  /** What was seen, and is no reason to stop. */
  readonly remark?: Finding;
}

/** True if the netlist can be fitted to sweeps of so many ports: all of the board's, or the radio's with one element each. */
export function canFitNetlist(board: Board, ports: number): boolean {
  return hasNetlist(board) && (ports === board.ports.length || 2 * ports === board.ports.length);
}

/**
 * Decides whether the right board is connected in the right way, from complete sweeps of about eight states. A model
 * that fits well does not show that: a board that is turned round fits as well. `noise` is the variance of one value.
 */
export function checkConnection(
  board: Board,
  samples: readonly Sample[],
  noise: number,
  earlier?: Earlier,
): ConnectionCheck {
  const unresponsive = checkResponse(board, samples, noise);
  if (unresponsive) return { finding: unresponsive };
  const data = fitData(board, samples, samples.length, {});
  const usable = canFitNetlist(board, data.z0.length) && data.z0.every((ohms) => ohms === Z0);
  const {
    fit: netlist,
    finding: fault,
    outliers = [],
  }: Partial<NetlistCheck> = usable ? checkNetlist(data, noise) : {};
  if (!earlier || (fault && !(earlier.overruled && fault.blames === "board"))) return { finding: fault, netlist };

  const fit = fault?.code === "unlike-netlist" ? undefined : netlist;
  const comparison = compareWithEarlier(withoutStates(data, outliers), earlier.model, noise, fit);
  if (fault) {
    // The user has accepted this fault once, by activating the table of what is still the same board.
    const isSame = comparison && !comparison.finding;
    return isSame ? { netlist, remark: withAcceptance(fault, [fault.code]) } : { netlist, finding: fault };
  }
  if (comparison?.finding?.code === "other-board" && !earlier.hasSerial) {
    return { netlist, remark: finding("unnamed-board", {}) };
  }
  return { netlist, finding: comparison?.finding };
}
