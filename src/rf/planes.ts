import { formatQuantity } from "../base/units.js";
import type { Plane } from "../records/planes.js";
import type { Provenance } from "../records/records.js";
import { terminate } from "./cascade.js";
import { definedStandard } from "./correction/standard.js";
import { transitOf } from "./interpolate-delayed.js";
import type { Network } from "./network.js";

type Measured = Pick<Provenance, "fixtures" | "setup" | "settings">;

/** Two planes that lie closer together than this, about 1 mm of track, are the same. */
const SAME_SECONDS = 5e-12;

/** Where a run's first `ports` ports were measured. */
export function planesOf({ fixtures = [], setup }: Measured, ports: number): Plane[] {
  const { portExtension, fixtureSimulator } = setup?.processing ?? {};
  return Array.from({ length: ports }, (_, port): Plane => {
    const { delaySeconds = 0, network, unsoundHz, auto } = fixtures[port] ?? {};
    return {
      removedSeconds: delaySeconds + (network ? transitOf(network) : 0),
      ...(network && { fixture: true }),
      ...(unsoundHz && { unsoundHz }),
      ...((portExtension || fixtureSimulator) && { movedByAnalyser: true }),
      ...(auto && { auto }),
    };
  });
}

/** The planes of a table that is for an antenna at the board's end of the track at port 2. */
export function withAuto(planes: readonly Plane[]): Plane[] {
  return planes.map((plane, port) => (port === 1 ? { ...plane, auto: true } : plane));
}

/** Whether the same was removed from two sets of traces, so that they can be compared. Unknown planes differ from none. */
export function sameTracePlanes(a: readonly Plane[] = [], b: readonly Plane[] = []): boolean {
  if (a.length === 0 || b.length === 0) return true;
  return a.slice(0, b.length).every((plane, port) => {
    const { removedSeconds, fixture, movedByAnalyser } = b[port];
    const isAlike = plane.fixture === fixture && plane.movedByAnalyser === movedByAnalyser;
    return isAlike && Math.abs(plane.removedSeconds - removedSeconds) < SAME_SECONDS;
  });
}

/** Whether two tables are for an antenna at the same place. */
export function sameAntennaPlane(a: readonly Plane[] | undefined, b: readonly Plane[] | undefined): boolean {
  if (!a?.[1] || !b?.[1]) return !a?.[1]?.auto && !b?.[1]?.auto;
  return sameTracePlanes([a[1]], [b[1]]) && a[1].auto === b[1].auto;
}

/**
 * The load at the measured plane of port 2 that stands for `antenna`. Where the antenna sits at the board's end of the
 * fitted track, that is the antenna behind the same line with a negative length. The line's loss stays with the board.
 */
export function atMeasuredPlane(antenna: Network, planes: readonly Plane[] | undefined): Network {
  const line = antenna.z0.length === 1 ? lineToAntenna(planes, antenna.frequencies) : undefined;
  return line ? terminate(line, antenna) : antenna;
}

/** That line of negative length, if the antenna sits at the board's end of the fitted track. */
export function lineToAntenna(planes: readonly Plane[] | undefined, frequencies: Float64Array): Network | undefined {
  const { auto, track } = planes?.[1] ?? {};
  return auto && track && definedStandard("thru", { delay: -track.delaySeconds, z0: track.ohms }, frequencies);
}

/** "port 1 at the analyser's calibration; port 2 behind a fixture of 148 ps, with 12 ps of track left" */
export function describePlanes(planes: readonly Plane[]): string {
  return planes.map((plane, port) => `port ${port + 1} ${describePlane(plane)}`).join("; ");
}

/** Where a run's `ports` ports were measured, in words. Undefined for an import that says nothing about that. */
export function planesInWords(provenance: Measured, ports: number): string | undefined {
  return provenance.setup || provenance.fixtures?.length ? describePlanes(planesOf(provenance, ports)) : undefined;
}

/** The same for an export. It is left out for a board that was measured as calibrated, but never for an antenna. */
export function planesToExport(provenance: Measured): string | undefined {
  const ports = provenance.settings?.ports ?? provenance.fixtures?.length ?? 2;
  return ports === 1 || planesOf(provenance, ports).some(isMoved) ? planesInWords(provenance, ports) : undefined;
}

/** Whether anything was removed beyond the analyser's calibration. */
export function isMoved({ removedSeconds, fixture, movedByAnalyser }: Plane): boolean {
  return removedSeconds !== 0 || Boolean(fixture || movedByAnalyser);
}

function describePlane({ removedSeconds, fixture, movedByAnalyser, track, auto }: Plane): string {
  const inPs = (seconds: number): string => formatQuantity(Math.round(seconds * 1e12) / 1e12, "s", 4);
  const steps = [
    movedByAnalyser && "what the analyser removes",
    (fixture || removedSeconds !== 0) && `a ${fixture ? "fixture" : "delay"} of ${inPs(removedSeconds)}`,
    auto && track && `${inPs(track.delaySeconds)} of fitted track`,
  ].filter(Boolean);
  const where = steps.length > 0 ? `behind ${steps.join(" and ")}` : "at the analyser's calibration";
  if (auto && !track) return `${where}, and tables remove its fitted track`;
  return track && !auto ? `${where}, ${inPs(track.delaySeconds)} from the board's parts` : where;
}
