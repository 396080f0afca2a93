import type { Band } from "../../rf/bands.js";
import { BAND_NAMES_HEIGHT, bandShapes, type Limit, limitShapes, type Marker, markerShapes } from "./annotations.js";
import { across, areaIn, axes, type ColourKey, colourKey, type Drawing, gridLines, upwards } from "./frame.js";
import { colourOf, type Palette, type Stroke, strokeStyle } from "./palette.js";
import { extentOf, linearScale, logScale, padded, type Scale, type Span, timeScale } from "./scale.js";
import { clipped, path, pixel, type Shape, type Size, shape } from "./shape.js";

export interface Line extends Stroke {
  /** Rising. */
  readonly x: readonly number[];
  readonly y: readonly (number | null)[];
  /** With this, the area between it and `y` is shaded, and no line is drawn. */
  readonly lower?: readonly (number | null)[];
  /** The points that are not joined to their next. */
  readonly gaps?: readonly number[];
  readonly dots?: boolean;
}

/** Frequencies are given in Hz, and times in seconds since 1970. `whole` labels only whole numbers. */
export type XAxis = "frequency" | "time" | { readonly label: string; readonly whole?: boolean };

export interface LinePlotSpec {
  readonly lines: readonly Line[];
  readonly x: XAxis;
  /** The y axis's name, with its unit. */
  readonly y: string;
  readonly yScale?: "phase" | "degrees" | "log";
  /** The part of the x axis to show. By default all of it. */
  readonly zoom?: Span;
  /** A fixed range for the y axis. By default it fits what is shown. */
  readonly range?: Span;
  /** The range that fits the data is kept inside this, for a figure such as VSWR that has poles. */
  readonly bounds?: Span;
  readonly bands?: readonly Band[];
  readonly limits?: readonly Limit[];
  readonly markers?: readonly Marker[];
  readonly colours?: ColourKey;
}

export function drawLines(spec: LinePlotSpec, size: Size, palette: Palette): Drawing {
  const { lines, bands = [], colours } = spec;
  const area = areaIn(size, bands.length > 0 ? BAND_NAMES_HEIGHT : 8, colours !== undefined);
  const extent = extentOf(lines.flatMap(({ x }) => [x[0], x[x.length - 1]])) ?? [0, 1];
  const x = xScale(spec.x, spec.zoom ?? padded(extent, spec.x === "frequency" ? 0 : 0.03), across(area), lines[0]?.x);
  const range = spec.range ?? fittingRange(spec, x.span);
  const steps = spec.yScale === "phase" || spec.yScale === "degrees" ? [15, 30, 45, 90, 180, 360] : [];
  const y = (spec.yScale === "log" ? logScale : linearScale)(range, upwards(area), { room: 21, steps });
  const frame = { area, x, y, range };
  const drawn = lines.flatMap((line) => lineShapes(line, x, y, colourOf(palette, line.colour)));
  const shapes = [
    ...bandShapes(bands, frame, palette),
    gridLines(frame, palette),
    clipped(area, drawn),
    ...limitShapes(spec.limits ?? [], frame, palette),
    ...markerShapes(spec.markers ?? [], frame, palette),
    ...axes(frame, [xName(spec.x), spec.y], palette),
    ...(colours ? colourKey(colours, area, palette) : []),
  ];
  return { ...frame, shapes };
}

export function xName(axis: XAxis): string {
  return axis === "frequency" ? "Frequency (MHz)" : axis === "time" ? "Local time" : axis.label;
}

/** A frequency axis is logarithmic if `points` are those of a logarithmic sweep. */
export function xScale(axis: XAxis, span: Span, pixels: Span, points: readonly number[] = []): Scale {
  if (axis === "time") return timeScale(span, pixels);
  if (axis !== "frequency") {
    const scale = linearScale(span, pixels, { room: 40 });
    return { ...scale, ticks: scale.ticks.filter(({ value }) => !axis.whole || Number.isInteger(value)) };
  }
  const ratio = (point: number): number => Math.log(points[point + 1] / points[point]);
  const logarithmic = points.length > 3 && Math.abs(ratio(0) / ratio(points.length - 2) - 1) < 0.05;
  return (logarithmic ? logScale : linearScale)(span, pixels, { room: 48, unit: 1e6 });
}

function fittingRange({ lines, yScale, limits = [], bounds }: LinePlotSpec, [from, to]: Span): Span {
  if (yScale === "phase") return [-190, 190];
  const extents = lines.flatMap(({ x, y, lower = [] }) =>
    [y, lower].flatMap((values) => extentOf(values.filter((_, at) => x[at] >= from && x[at] <= to)) ?? []),
  );
  const extent = extentOf([...extents, ...limits.map(({ value }) => value)]) ?? [0, 1];
  return yScale === "log" && extent[0] > 0 ? [extent[0] / 1.2, extent[1] * 1.2] : within(padded(extent, 0.05), bounds);
}

/** The part of a span that lies inside `bounds`, or the whole span if none does. */
export function within(span: Span, bounds: Span = span): Span {
  const [low, high] = [Math.max(span[0], bounds[0]), Math.min(span[1], bounds[1])];
  return low < high ? [low, high] : span;
}

type Point = readonly [x: number, y: number];

function lineShapes(line: Line, x: Scale, y: Scale, colour: string): Shape[] {
  const pieces = piecesOf(line, line.y, x, y);
  if (line.lower) {
    const below = piecesOf(line, line.lower, x, y);
    const outlines = pieces.map(
      (piece, at) => `M${[...thinned(piece), ...thinned(below[at] ?? []).reverse()].join(" ")}z`,
    );
    return [shape("path", { d: outlines.join(""), fill: colour, stroke: colour, opacity: 0.25 })];
  }
  const dots = pieces.flatMap((piece) => (line.dots || piece.length === 1 ? piece : []));
  return [
    path(pieces.map((piece) => `M${thinned(piece).join(" ")}`).join(""), colour, strokeStyle(line)),
    path(dots.map((dot) => `M${dot}h0`).join(""), colour, {
      "stroke-width": line.dashed ? 3.5 : 5.5,
      "stroke-linecap": "round",
    }),
  ];
}

/** The stretches of a line that are in view and unbroken, in pixels. */
function piecesOf({ x: xs, gaps }: Line, values: Line["y"], x: Scale, y: Scale): Point[][] {
  const breaks = new Set(gaps);
  const pieces: Point[][] = [];
  let joined = false;
  for (const [at, value] of values.entries()) {
    const level = value === null ? Number.NaN : y.place(value);
    const shown = Number.isFinite(level) && !(xs[at + 1] < x.span[0] || xs[at - 1] > x.span[1]);
    if (shown && !joined) pieces.push([]);
    if (shown) pieces[pieces.length - 1].push([pixel(x.place(xs[at])), pixel(Math.max(-1e5, Math.min(1e5, level)))]);
    joined = shown && !breaks.has(at);
  }
  return pieces;
}

/** Keeps the highest and the lowest point of each column of pixels, so a narrow notch in a long sweep still shows. */
function thinned(points: readonly Point[]): Point[] {
  const kept: Point[] = [];
  for (let first = 0, end = 0; first < points.length; first = end) {
    let [low, high] = [first, first];
    for (; end < points.length && Math.floor(points[end][0]) === Math.floor(points[first][0]); end++) {
      if (points[end][1] < points[low][1]) low = end;
      if (points[end][1] >= points[high][1]) high = end;
    }
    kept.push(points[Math.min(low, high)]);
    if (low !== high) kept.push(points[Math.max(low, high)]);
  }
  return kept;
}
