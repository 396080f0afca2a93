import { nearestIndex } from "../../base/nearest.js";
import { brief } from "../../base/numerals.js";
import type { Complex } from "../../rf/complex.js";
import { MATCHED_DB } from "../../rf/merit.js";
import { type ComplexTrace, pointOf } from "../../rf/trace-formats.js";
import type { Marker } from "./annotations.js";
import { across, type ColourKey, colourKey, type Drawing, KEY_WIDTH, upwards } from "./frame.js";
import { colourOf, type Palette, type Stroke, strokeStyle } from "./palette.js";
import { extentOf, linearScale, type Span } from "./scale.js";
import { halo, path, pixel, type Shape, type Size, shape, text } from "./shape.js";

export interface Locus extends Stroke {
  /** What varies along the locus, per point: usually the frequency. */
  readonly frequencies: readonly number[];
  readonly trace: ComplexTrace;
  readonly gaps?: readonly number[];
  /** A colour per point, to draw each as a dot. */
  readonly dots?: readonly Stroke["colour"][];
}

export interface SmithSpec {
  readonly loci: readonly Locus[];
  /** The reference impedance. Without one the grid is polar, as suits a transmission. */
  readonly z0?: number;
  /** Only the points in this range are drawn. */
  readonly zoom?: Span;
  readonly markers?: readonly Marker[];
  /** Regions that are made of square cells `step` wide. Each is drawn stronger than the one before, unless it is `solid`. */
  readonly regions?: readonly (Stroke & {
    readonly cells: readonly Complex[];
    readonly step: number;
    readonly solid?: boolean;
  })[];
  readonly colours?: ColourKey;
}

/** Normalised resistances and reactances. */
const STEPS = [0.2, 0.5, 1, 2, 5];

/** The unit circle, in pixels. */
interface Disc {
  readonly radius: number;
  at(point: Complex): Complex;
}

export function drawSmith(spec: SmithSpec, { width, height }: Size, palette: Palette): Drawing {
  const room = width - (spec.colours ? KEY_WIDTH : 0);
  const radius = Math.max(10, Math.min(room / 2 - 36, height / 2 - 16));
  const area = { left: room / 2 - radius, top: height / 2 - radius, width: 2 * radius, height: 2 * radius };
  const rim = spec.z0 === undefined ? polarRim(spec) : 1;
  const [x, y] = [across(area), upwards(area)].map((pixels) => linearScale([-rim, rim], pixels, { room: 50 }));
  const discOf = (unit: number): Disc => ({
    radius,
    at: ([re, im]) => [pixel(x.place(re * unit)), pixel(y.place(im * unit))],
  });
  const disc = discOf(rim);
  const regions = (spec.regions ?? []).map(({ cells, step, colour, solid }, index) => {
    const side = pixel(step * radius + (solid ? 0.8 : 0.2));
    const squares = cells.map(([re, im]) => `M${disc.at([re - step / 2, im + step / 2])}h${side}v${side}h${-side}z`);
    return shape("path", {
      d: squares.join(""),
      fill: colourOf(palette, colour),
      opacity: solid ? 1 : 0.3 * (index + 1),
    });
  });
  const grid = spec.z0 === undefined ? polarGrid(disc, rim, palette) : smithGrid(disc, spec.z0, palette);
  const note = spec.z0 === undefined ? `Rim: |S| = ${brief(rim)}` : `Ω; Z₀ = ${brief(spec.z0)} Ω`;
  const shapes = [
    ...regions,
    shape("g", { "font-size": 9.5 }, ...grid),
    circle(disc, [0, 0], 1, { stroke: palette.muted }),
    text(note, 0, height - 6, palette.muted, { "text-anchor": "start", "font-size": 9.5 }),
    ...spec.loci
      .toSorted((a, b) => Number(!a.dashed) - Number(!b.dashed))
      .flatMap((locus) => locusShapes(locus, spec, discOf(1), palette)),
    ...(spec.colours ? colourKey(spec.colours, { ...area, left: 0, width: room }, palette) : []),
  ];
  return { shapes, area, x, y };
}

function circle(disc: Disc, centre: Complex, size: number, style: Shape["attributes"]): Shape {
  const [cx, cy] = disc.at(centre);
  return shape("circle", { cx, cy, r: pixel(size * disc.radius), fill: "none", ...style });
}

function rimLabel(disc: Disc, words: string, angle: number, colour: string): Shape {
  const [x, y] = disc.at([Math.cos(angle), Math.sin(angle)]);
  return text(words, x + 17 * Math.cos(angle), y - 8 * Math.sin(angle), colour);
}

/** Circles of constant resistance and reactance, named in ohms, and the circle inside which a load is matched. */
function smithGrid(disc: Disc, z0: number, { muted, ink, paper }: Palette): Shape[] {
  const faint = { stroke: muted, opacity: 0.3 };
  const resistances = STEPS.flatMap((r) => {
    const [x, y] = disc.at([(r - 1) / (r + 1), 0]);
    return [circle(disc, [r / (1 + r), 0], 1 / (1 + r), faint), text(brief(r * z0), x, y + 7, muted)];
  });
  const reactances = STEPS.flatMap((step) => [step, -step]).flatMap((reactance) => {
    const angle = Math.PI - 2 * Math.atan(reactance);
    const size = pixel(disc.radius / Math.abs(reactance));
    const end = disc.at([Math.cos(angle), Math.sin(angle)]);
    return [
      path(`M${disc.at([1, 0])}A${size} ${size} 0 0 ${reactance > 0 ? 1 : 0} ${end}`, muted, faint),
      rimLabel(disc, `${reactance > 0 ? "" : "−"}j${brief(Math.abs(reactance) * z0)}`, angle, muted),
    ];
  });
  const matched = 10 ** (MATCHED_DB / 20);
  const [x, y] = disc.at([0, matched]);
  return [
    path(`M${disc.at([-1, 0])}h${2 * disc.radius}`, muted, faint),
    ...resistances,
    ...reactances,
    circle(disc, [0, 0], matched, { stroke: ink, "stroke-dasharray": "2 3" }),
    text(`${brief(MATCHED_DB)} dB`, x, y - 6, ink, halo(paper)),
  ];
}

/** A round magnitude that holds all points, so that a lossy line or an amplifier fills the chart too. */
function polarRim({ loci }: SmithSpec): number {
  const sizes = loci.flatMap(({ frequencies, trace }) =>
    frequencies.map((_, at) => Math.hypot(...(pointOf(trace, at) ?? []))),
  );
  // Noise may take a lossless trace just past 1.
  const largest = 0.98 * (extentOf(sizes)?.[1] || 1);
  const decade = 10 ** Math.floor(Math.log10(largest));
  return decade * ([1, 2, 4].find((factor) => factor * decade >= largest) ?? 10);
}

function polarGrid(disc: Disc, rim: number, { muted }: Palette): Shape[] {
  const faint = { stroke: muted, opacity: 0.3 };
  const rings = [0.25, 0.5, 0.75].flatMap((size) => {
    const [x, y] = disc.at([size, 0]);
    return [circle(disc, [0, 0], size, faint), text(brief(size * rim), x, y + 7, muted)];
  });
  const spokes = [-135, -90, -45, 0, 45, 90, 135, 180].flatMap((degrees) => {
    const angle = (degrees * Math.PI) / 180;
    const spoke = `M${disc.at([0, 0])} ${disc.at([Math.cos(angle), Math.sin(angle)])}`;
    return [path(spoke, muted, faint), rimLabel(disc, `${brief(degrees)}°`, angle, muted)];
  });
  return [...rings, ...spokes];
}

function locusShapes(locus: Locus, { zoom, markers = [] }: SmithSpec, disc: Disc, palette: Palette): Shape[] {
  const { frequencies, trace, dots, dashed } = locus;
  const colour = colourOf(palette, locus.colour);
  const points = frequencies.map((hz, at) => (zoom && (hz < zoom[0] || hz > zoom[1]) ? undefined : pointOf(trace, at)));
  const breaks = new Set(locus.gaps);
  const steps = points.map((point, at) =>
    point ? `${points[at - 1] && !breaks.has(at - 1) ? "L" : "M"}${disc.at(point)}` : "",
  );
  const dot = (point: Complex, pixels: number, style: Shape["attributes"]): Shape =>
    circle(disc, point, pixels / disc.radius, style);
  const marked = markers.flatMap(({ at, label = "" }) => {
    const point = points[nearestIndex(frequencies, at)];
    if (!point) return [];
    if (dashed) return [dot(point, 3.5, { stroke: colour, fill: palette.paper })];
    const [x, y] = disc.at(point);
    return [
      dots ? dot(point, 6.5, { stroke: palette.ink, "stroke-width": 1.5 }) : dot(point, 4, { fill: colour }),
      text(label, x + 8, y - 8, palette.ink, { ...halo(palette.paper), "font-weight": 600 }),
    ];
  });
  return [
    path(steps.join(""), colour, strokeStyle(locus)),
    ...points.flatMap((point, at) =>
      point && dots
        ? dot(point, 3.5, { fill: colourOf(palette, dots[at]), stroke: palette.muted, "stroke-width": 0.5 })
        : [],
    ),
    ...marked,
  ];
}
