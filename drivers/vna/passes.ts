import { linear } from "../../src/base/spacing.js";
import type { Segment } from "../../src/records/setup.js";
import type { Analyser } from "./driver.js";

/** What to ask of one sweep of the instrument. */
export interface PlannedPass {
  readonly segments: readonly Segment[];
  /** The indices of its points that belong to the measurement, in the order of their frequencies. */
  readonly picks: readonly number[];
}

type Abilities = Pick<Analyser, "limits" | "maxSegments" | "wholeSteps" | "minPoints" | "pointCounts">;

/** A single frequency is swept together with two more, in steps of this size, which are then dropped. */
const COMPANION_HZ = 1000;

/**
 * Cuts and groups the segments into sweeps that the instrument can do. No extra point is put above `calibratedToHz`,
 * where some analysers would switch their correction off.
 */
export function planPasses(segments: readonly Segment[], abilities: Abilities, calibratedToHz = 0): PlannedPass[] {
  return cutAndGroup(segments, abilities, calibratedToHz).map((pass) => withAtLeast(pass, abilities.minPoints));
}

function cutAndGroup(segments: readonly Segment[], abilities: Abilities, calibratedToHz: number): PlannedPass[] {
  const { limits, maxSegments = 1, wholeSteps, pointCounts } = abilities;
  const lone = (hz: number): PlannedPass => lonePoint(hz, hz <= calibratedToHz ? calibratedToHz : limits.maxHz);
  if (pointCounts) {
    return segments.flatMap((each) => (each.points === 1 ? [lone(each.startHz)] : withPointCounts(each, pointCounts)));
  }
  const pieces = segments
    .flatMap((segment) => (wholeSteps ? withWholeSteps(segment) : [segment]))
    .flatMap((segment) => split(segment, limits.maxPoints));
  const groups: Segment[][] = [];
  for (const piece of pieces) {
    const last = groups.at(-1);
    if (last && last.length < maxSegments && pointCount(last) + piece.points <= limits.maxPoints) last.push(piece);
    else groups.push([piece]);
  }
  return groups.map((group) =>
    pointCount(group) === 1 ? lone(group[0].startHz) : { segments: group, picks: indices(0, pointCount(group)) },
  );
}

/** Each frequency once, rising. A user's segments may share their edges or overlap, and a span may be zero. */
export function risingPicks(frequencies: Float64Array): number[] {
  const sorted = indices(0, frequencies.length).sort((a, b) => frequencies[a] - frequencies[b]);
  return sorted.filter((point, at) => at === 0 || frequencies[point] > frequencies[sorted[at - 1]]);
}

export function picked(frequencies: Float64Array, picks: readonly number[]): Float64Array {
  return Float64Array.from(picks, (point) => frequencies[point]);
}

export function pointCount(segments: readonly Segment[]): number {
  return segments.reduce((total, { points }) => total + points, 0);
}

export function frequenciesOf(segments: readonly Segment[]): Float64Array {
  return Float64Array.from(segments.flatMap(({ startHz, stopHz, points }) => linear(startHz, stopHz, points)));
}

/** Nearly equal parts, on the segment's own grid. */
function split(segment: Segment, maxPoints: number): Segment[] {
  const parts = Math.ceil(segment.points / maxPoints);
  if (parts === 1) return [segment];
  const grid = frequenciesOf([segment]);
  return Array.from({ length: parts }, (_, part) => {
    const [first, end] = [part, part + 1].map((edge) => Math.floor((edge * segment.points) / parts));
    return { startHz: grid[first], stopHz: grid[end - 1], points: end - first };
  });
}

/** A rounded step would miss the stop frequency, which is often a band's edge, so that point is measured by itself. */
function withWholeSteps({ points, ...edges }: Segment): Segment[] {
  const [startHz, stopHz] = [Math.round(edges.startHz), Math.round(edges.stopHz)];
  const step = (stopHz - startHz) / (points - 1);
  if (points === 1 || Number.isInteger(step)) return [{ startHz, stopHz, points }];
  return [
    { startHz, stopHz: startHz + Math.floor(step) * (points - 2), points: points - 1 },
    { startHz: stopHz, stopHz, points: 1 },
  ];
}

/** Sweeps of an allowed length on the segment's own grid. The last one overlaps the one before it. */
function withPointCounts(segment: Segment, counts: readonly number[]): PlannedPass[] {
  const points = counts.findLast((count) => count <= segment.points) ?? segment.points;
  const grid = frequenciesOf([segment]);
  return indices(0, Math.ceil(segment.points / points)).map((part) => {
    const first = Math.min(part * points, segment.points - points);
    const segments = [{ startHz: grid[first], stopHz: grid[first + points - 1], points }];
    return { segments, picks: indices(part * points - first, points) };
  });
}

/** A sweep that is too short gets more points between its own, which are then dropped. */
function withAtLeast({ segments, picks }: PlannedPass, minPoints = 2): PlannedPass {
  const [segment] = segments;
  if (pointCount(segments) >= minPoints) return { segments, picks };
  const factor = Math.ceil((minPoints - 1) / (segment.points - 1));
  const points = factor * (segment.points - 1) + 1;
  return { segments: [{ ...segment, points }], picks: picks.map((point) => factor * point) };
}

/** Few analysers sweep fewer than three points, and at zero span some report time in place of frequency. */
function lonePoint(hz: number, highestHz: number): PlannedPass {
  const pick = hz + 2 * COMPANION_HZ > highestHz ? 2 : 0;
  const startHz = hz - pick * COMPANION_HZ;
  return { segments: [{ startHz, stopHz: startHz + 2 * COMPANION_HZ, points: 3 }], picks: [pick] };
}

function indices(first: number, end: number): number[] {
  return Array.from({ length: end - first }, (_, offset) => first + offset);
}
