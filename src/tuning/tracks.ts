import { type Finding, finding } from "../findings/finding.js";
import { fitNetlist, fitNetlistAfresh, type NetlistFit } from "../model/circuit/netlist-fit.js";
import { poseCircuit } from "../model/circuit/problem.js";
import { fittedValues } from "../model/circuit/values.js";
import { type FitData, spread, subset } from "../model/fit-data.js";
import { scattered } from "../model/state-space.js";
import { meanOf } from "../numerics/mean.js";
import type { Plane, Track } from "../records/planes.js";
import { Z0 } from "../rf/network.js";
import { isMoved } from "../rf/planes.js";
import { canFitNetlist } from "./connection/check.js";
import { MOST_MISFIT } from "./connection/netlist.js";

// The line that is left between each reference plane and the board's parts, as a fit of the netlist finds it.

/** About 2 mm of track. A plane at a part's pads lies only this well defined, since the part has a length of its own. */
const PAD_SECONDS = 12e-12;
/** A delay is negative if it lies this many standard deviations below that, which chance does once in 700 fits. */
const DEVIATIONS = 3;
/** A fit is as good as another if it leaves less than this many times its mean squared error. */
const AS_GOOD = 2;
/** What is enough to find the tracks. */
const PROBE = { states: 12, points: 101 };

/** The planes, each with its track if the `netlist` fits well enough to tell. */
export function withTracks(planes: readonly Plane[], netlist: NetlistFit | undefined): readonly Plane[] {
  const tracks = netlist && netlist.misfit < MOST_MISFIT ? unambiguousTracks(netlist) : undefined;
  return tracks ? planes.map((plane, port) => ({ ...plane, track: tracks[port] })) : planes;
}

/** The same, for data to which no netlist has been fitted yet. */
export function withFittedTracks(planes: readonly Plane[], data: FitData): readonly Plane[] {
  const { board, z0, frequencies, parameters, across } = data;
  const isWhole = parameters.length === z0.length ** 2 && z0.every((ohms) => ohms === Z0);
  const canFit = canFitNetlist(board, z0.length) && (isWhole || z0.length === board.ports.length);
  if (!canFit || frequencies.length < 2) return planes;
  const probe = subset(data, spread(frequencies.length, PROBE.points), scattered(across, PROBE.states));
  return withTracks(planes, fitNetlistAfresh(probe));
}

/** The finding, if more was removed from a port than there is. */
export function negativeDelay(planes: readonly Plane[]): Finding | undefined {
  const ports = planes.flatMap(({ track, removedSeconds }, port) =>
    track && isNegative(track) ? { port: port + 1, delaySeconds: track.delaySeconds, removedSeconds } : [],
  );
  return ports.length > 0 ? finding("negative-delay", { ports }) : undefined;
}

/**
 * Chooses between a negative delay and a `fault` of the connection. Removing too much also bends the parts' values, so
 * where something was removed, that is named first.
 */
export function faultOrNegativeDelay(planes: readonly Plane[], fault: Finding | undefined): Finding | undefined {
  return planes.some(isMoved) && fault?.blames === "board"
    ? (negativeDelay(planes) ?? fault)
    : (fault ?? negativeDelay(planes));
}

function isNegative({ delaySeconds, errorSeconds }: Track): boolean {
  return delaySeconds + DEVIATIONS * errorSeconds < -PAD_SECONDS;
}

function tracksIn({ posed, estimate, part }: NetlistFit): Track[] {
  const values = new Map(fittedValues(posed.unknowns, estimate).map((value) => [value.name, value]));
  return part.z0.flatMap((_, port) => {
    const [delay, impedance] = ["delay", "impedance"].map((what) => values.get(`feed ${port + 1} ${what}`));
    return delay && impedance
      ? { delaySeconds: delay.fitted, errorSeconds: delay.uncertainty, ohms: impedance.fitted }
      : [];
  });
}

/**
 * In a narrow sweep, half a wavelength more on every port, or a whole one on any, fits about as well. So a negative delay
 * stands only if no such longer line does.
 */
function unambiguousTracks(fit: NetlistFit): Track[] {
  const tracks = tracksIn(fit);
  if (!tracks.some(isNegative)) return tracks;
  const period = 1 / meanOf(fit.part.frequencies);
  const rivals = [0, period / 2].map((shift) => {
    const shifted = tracks.map(({ delaySeconds }) => delaySeconds + shift);
    const delays = shifted.map((delay) => delay + period * Math.max(0, Math.ceil((-PAD_SECONDS - delay) / period)));
    const start = fit.posed.unknowns.map(({ unit, linear }, at) => (unit === "s" && linear ? 0 : fit.estimate.x[at]));
    return fitNetlist(fit.part, { posed: poseCircuit(fit.part, delays), start, steps: 8 });
  });
  const possible = rivals.filter((rival) => rival.misfit < AS_GOOD * fit.misfit && !tracksIn(rival).some(isNegative));
  return possible.length > 0 ? tracksIn(possible.reduce((a, b) => (b.misfit < a.misfit ? b : a))) : tracks;
}
