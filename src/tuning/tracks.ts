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
/** A sweep is narrow if half a wavelength of line turns by less than this across it: it spans under 30 % of its centre. */
const NARROW_TURNS = 0.15;
const MOST_MOVES = 4;
/** What is enough to find the tracks. */
const PROBE = { states: 12, points: 101 };

/** The planes, each with its track if the `netlist` fits well enough to tell. */
export function withTracks(planes: readonly Plane[], netlist: NetlistFit | undefined): readonly Plane[] {
  // With the antenna on, a fit looks for no negative delay by itself. A whole 2x-thru for each half leaves this one.
  const delays = planes.map(({ removedSeconds }) => -removedSeconds / 2);
  const isLost = netlist && netlist.misfit >= MOST_MISFIT && delays.some((delay) => delay < 0);
  const fit = isLost ? fitNetlist(netlist.part, { posed: poseCircuit(netlist.part, delays) }) : netlist;
  const tracks = fit && fit.misfit < MOST_MISFIT ? unambiguousTracks(fit) : undefined;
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

/** The same netlist, fitted again from other delays. */
function refitted({ part, posed, estimate }: NetlistFit, delays: readonly number[]): NetlistFit {
  const start = posed.unknowns.map(({ unit, linear }, at) => (unit === "s" && linear ? 0 : estimate.x[at]));
  return fitNetlist(part, { posed: poseCircuit(part, delays), start, steps: 4 });
}

/**
 * In a narrow sweep, half a wavelength more or less on every port fits about as well, and the search for the delays may
 * have ended at any of these. So this walks from one to the next while the fit improves. Of all that fit about as well
 * as the best, it takes the shortest that is not negative.
 */
function unambiguousTracks(first: NetlistFit): Track[] {
  const { frequencies } = first.part;
  const halfPeriod = 1 / (2 * meanOf(frequencies));
  const isNarrow = (frequencies[frequencies.length - 1] - frequencies[0]) * halfPeriod < NARROW_TURNS;
  const found = tracksIn(first);
  const isDoubtful = (track: Track): boolean => isNegative(track) || (isNarrow && track.delaySeconds > halfPeriod / 2);
  if (!found.some(isDoubtful)) return found;
  const tried = [{ fit: first, tracks: found }];
  const attempt = (from: NetlistFit, delays: readonly number[]): void => {
    const fit = refitted(from, delays);
    tried.push({ fit, tracks: tracksIn(fit) });
  };
  const bestSoFar = () => tried.reduce((a, b) => (b.fit.misfit < a.fit.misfit ? b : a));
  const shortestLike = (seconds: number): number =>
    seconds - 2 * halfPeriod * Math.floor((seconds + PAD_SECONDS) / (2 * halfPeriod));
  for (const shift of [0, halfPeriod])
    attempt(
      first,
      found.map(({ delaySeconds }) => shortestLike(delaySeconds + shift)),
    );
  const moves = found.reduce<number[][]>((all) => all.flatMap((move) => [-1, 1].map((way) => [...move, way])), [[]]);
  for (
    let round = 0, misfit = Infinity;
    isNarrow && round < MOST_MOVES && AS_GOOD * bestSoFar().fit.misfit < misfit;
    round++
  ) {
    const { fit, tracks } = bestSoFar();
    misfit = fit.misfit;
    for (const move of moves)
      attempt(
        fit,
        tracks.map(({ delaySeconds }, port) => delaySeconds + move[port] * halfPeriod),
      );
  }
  const best = bestSoFar();
  const lengthOf = (tracks: readonly Track[]): number => meanOf(tracks.map(({ delaySeconds }) => delaySeconds));
  const possible = tried.filter(
    ({ fit, tracks }) => fit.misfit < AS_GOOD * best.fit.misfit && !tracks.some(isNegative),
  );
  return possible.map(({ tracks }) => tracks).sort((a, b) => lengthOf(a) - lengthOf(b))[0] ?? best.tracks;
}
