import type { Band } from "../../rf/bands.js";
import type { Frame } from "./frame.js";
import type { Palette } from "./palette.js";
import { halo, path, pixel, type Shape, shape, text, textWidth } from "./shape.js";

/** A level that a plot marks with a dotted line. */
export interface Limit {
  readonly value: number;
  readonly label: string;
}

export interface Marker {
  /** On the x axis. */
  readonly at: number;
  readonly label?: string;
  /** The marker that a click moves. The others are drawn fainter. */
  readonly active?: boolean;
  /** The edge of a bandwidth, which is only a dashed line. */
  readonly edge?: boolean;
}

/** The height above a plot that the bands' names take. */
export const BAND_NAMES_HEIGHT = 25;

/** Shades the bands and names them in two rows. A name with no room in either row is left out until one zooms in. */
export function bandShapes(bands: readonly Band[], { area, x }: Frame, { muted }: Palette): Shape[] {
  const inside = (hz: number): number => pixel(x.place(Math.max(x.span[0], Math.min(x.span[1], hz))));
  const shown = bands
    .map(({ name, ranges }) => ({
      name,
      parts: ranges.map(({ startHz, stopHz }) => [inside(startHz), inside(stopHz)]).filter(([from, to]) => to > from),
    }))
    .filter(({ parts }) => parts.length > 0)
    .sort((a, b) => a.parts[0][0] - b.parts[0][0]);
  // One path, so that bands which overlap are no darker than the others.
  const shade = shown.flatMap(({ parts }) =>
    parts.map(([from, to]) => `M${from} ${area.top}H${to}v${area.height}H${from}z`),
  );
  const rowEnds = [0, 0];
  const names = shown.flatMap(({ name, parts: [[from, to]] }) => {
    const [middle, half] = [(from + to) / 2, textWidth(name, 10) / 2 + 4];
    const row = rowEnds.findIndex((end) => middle - half >= end);
    if (row < 0) return [];
    rowEnds[row] = middle + half;
    return text(name, middle, area.top - 7 - 11 * row, muted, { "font-size": 10 });
  });
  return [shape("path", { d: shade.join(""), fill: muted, opacity: 0.11 }), ...names];
}

export function limitShapes(limits: readonly Limit[], { area, y }: Frame, { ink, paper }: Palette): Shape[] {
  return limits
    .filter(({ value }) => value >= y.span[0] && value <= y.span[1])
    .flatMap(({ value, label }) => {
      const level = Math.round(y.place(value)) + 0.5;
      const style = { ...halo(paper), "font-size": 10, "text-anchor": "end" };
      return [
        path(`M${area.left} ${level}h${area.width}`, ink, { "stroke-dasharray": "2 3" }),
        text(label, area.left + area.width - 3, level + (level < area.top + 14 ? 8 : -7), ink, style),
      ];
    });
}

export function markerShapes(markers: readonly Marker[], { area, x }: Frame, { ink, muted, paper }: Palette): Shape[] {
  return markers
    .filter(({ at }) => at >= x.span[0] && at <= x.span[1])
    .flatMap(({ at, label = "", active, edge }) => {
      const [place, colour] = [Math.round(x.place(at)) + 0.5, active ? ink : muted];
      if (edge) return path(`M${place} ${area.top}v${area.height}`, ink, { "stroke-dasharray": "4 3" });
      return [
        path(`M${place} ${area.top}v${area.height}`, colour, { opacity: active ? 1 : 0.6 }),
        shape("path", { d: `M${place} ${area.top + 7}l4.5-7h-9z`, fill: colour }),
        text(label, place + 6, area.top + 8, colour, { ...halo(paper), "text-anchor": "start", "font-weight": 600 }),
      ];
    });
}
