import { withAcceptance } from "../../src/findings/acceptance.js";
import { type Finding, objects } from "../../src/findings/finding.js";
import { type ConnectionCheck, checkConnection, type Known } from "../../src/tuning/connection/check.js";
import { checkResponse } from "../../src/tuning/connection/response.js";
import { checkChanged } from "../../src/tuning/connection/same-board.js";
import { faultOrNegativeDelay, withTracks } from "../../src/tuning/tracks.js";
import type { Measurements } from "./measurements.js";
import { checkNoise } from "./noise.js";
import type { Context, Task } from "./settings.js";

/** What the sweeps so far say about the board and its connection, and whether the run must stop for it. */
export class Diagnosis {
  readonly faults: Finding[] = [];

  constructor(
    private readonly context: Context,
    private readonly task: Task,
    private readonly measured: Measurements,
  ) {}

  /** Looks for what shows after a few states: a hopeless noise, a thru, an open, or a board that was not changed. */
  stopsAtFirstLook(): boolean {
    const { samples, noise } = this.measured;
    const response = checkResponse(this.context.board, samples, noise);
    // With no netlist, three states may happen to be alike, so only a thru or an open is certain.
    const certain = response?.code === "no-response" ? undefined : response;
    const unchanged = response ? undefined : checkChanged(samples, noise, this.task.before, this.task.earlier?.model);
    return this.stopsFor(checkNoise(noise)) || this.stopsFor(certain) || this.stopsForMismatch(unchanged);
  }

  /** Holds the board against its `lot` if that is given, and else against its netlist and every miswiring. */
  connection(against: Pick<Known, "lot" | "fit">): ConnectionCheck {
    const { earlier, twoPort, planes, isDistorted } = this.task;
    const { samples, noise } = this.measured;
    const seen = checkConnection(this.context.board, samples, noise, { earlier, twoPort, ...against });
    const tracks = withTracks(planes, isDistorted ? undefined : seen.netlist);
    return { ...seen, finding: faultOrNegativeDelay(tracks, seen.finding) };
  }

  /** Notes a finding, and says whether the run must end for it. */
  stopsFor(found: Finding | undefined): boolean {
    if (!found || this.faults.some(({ code }) => code === found.code)) return false;
    const marked = withAcceptance(found, this.context.accepted);
    this.faults.push(marked);
    return objects(marked);
  }

  /** The same for a wrong board, which the user may have said to go on with. Distorted traces look like one, too. */
  stopsForMismatch(found: Finding | undefined): boolean {
    const continues = this.context.parameters.mismatch === "continue" || this.task.isDistorted;
    return this.stopsFor(found) && (!continues || found?.code === "no-response" || found?.code === "negative-delay");
  }
}
