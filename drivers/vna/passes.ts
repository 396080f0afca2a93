import type { Segment } from "../../src/bench/instruments.js";
import { linear } from "../../src/spacing.js";
import type { Analyser } from "./driver.js";

/** What to ask of one sweep of the instrument, and which of its points belong to the measurement. */
export interface PlannedPass {
  readonly segments: readonly Segment[];
  readonly skip: number;
  readonly take: number;
}

type Abilities = Pick<Analyser, "limits" | "maxSegments" | "wholeSteps">;

/** How far from a lone frequency its unwanted companion lies. */
const COMPANION_HZ = 1000;

/** Cuts and groups the segments into sweeps that the instrument can do. */
export function planPasses(
  segments: readonly Segment[],
  { limits, maxSegments, wholeSteps }: Abilities,
): PlannedPass[] {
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
    pointCount(group) === 1
      ? lonePoint(group[0].startHz, limits.maxHz)
      : { segments: group, skip: 0, take: pointCount(group) },
  );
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

/** Few analysers sweep one point, and at zero span some report time in place of frequency. */
function lonePoint(hz: number, maxHz: number): PlannedPass {
  const skip = hz + COMPANION_HZ > maxHz ? 1 : 0;
  const startHz = hz - skip * COMPANION_HZ;
  return { segments: [{ startHz, stopHz: startHz + COMPANION_HZ, points: 2 }], skip, take: 1 };
}
