import { type Board, hasNetlist } from "../../board/board.js";
import type { NetlistFit } from "../../model/circuit/netlist-fit.js";
import { fitData, withoutStates } from "../../model/fit-data.js";
import type { FittedModel, Sample } from "../../model/fitted.js";
import { Z0 } from "../../rf/network.js";
import { type Finding, isOfBoard } from "./finding.js";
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
  /** The RMS difference from the earlier model, where the two could be compared. */
  readonly differenceDb?: number;
  readonly warnings: readonly string[];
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
  if (unresponsive) return { finding: unresponsive, warnings: [] };
  const data = fitData(board, samples, samples.length, {});
  const usable = canFitNetlist(board, data.z0.length) && data.z0.every((ohms) => ohms === Z0);
  const { fit: netlist, finding, outliers = [] }: Partial<NetlistCheck> = usable ? checkNetlist(data, noise) : {};
  if (!earlier || (finding && !(earlier.overruled && isOfBoard(finding)))) return { finding, netlist, warnings: [] };

  const comparison = compareWithEarlier(
    withoutStates(data, outliers),
    earlier.model,
    noise,
    finding?.cause === "unlike netlist" ? undefined : netlist,
  );
  const checked = { netlist, differenceDb: comparison?.differenceDb };
  if (finding) {
    if (!comparison || comparison.finding) return { ...checked, finding, warnings: [] };
    return {
      ...checked,
      warnings: [`${finding.message} The active table was accepted with this, so the run goes on.`],
    };
  }
  if (comparison?.finding?.cause === "other board" && !earlier.hasSerial) {
    const warning =
      "This seems to be another board than that of the active table. Give each board its --serial, so that each has its own table.";
    return { ...checked, warnings: [warning] };
  }
  return { ...checked, finding: comparison?.finding, warnings: [] };
}
