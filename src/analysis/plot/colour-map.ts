import { brief } from "../../base/numerals.js";
import { type Marker, markerShapes } from "./annotations.js";
import { across, areaIn, axes, type ColourKey, colourKey, type Drawing, upwards } from "./frame.js";
import { xName, xScale } from "./lines.js";
import { type Palette, rampColour } from "./palette.js";
import { extentOf, linearScale, padded, type Scale, type Span } from "./scale.js";
import { clipped, path, type Shape, type Size, shape } from "./shape.js";

export interface Cell {
  readonly x: number;
  readonly y: number;
  readonly value: number | null;
}

export interface ColourMapSpec {
  readonly cells: readonly Cell[];
  readonly x: "frequency" | { readonly label: string };
  readonly y: string;
  readonly colours: ColourKey;
  /**
   * "even" gives every value that occurs a row or column of the same size. "true" keeps both axes to scale, and each
   * cell reaches half-way to its neighbours. "dots" is for cells that form no grid.
   */
  readonly layout: "even" | "true" | "dots";
  /** The values of x after which nothing was measured up to the next. */
  readonly gapsAfter?: readonly number[];
  /** The cell that is outlined. Without an x, a pointer marks its row. */
  readonly chosen?: { readonly x?: number; readonly y: number };
  /** The cell that is marked as the best. */
  readonly best?: Cell;
  readonly markers?: readonly Marker[];
}

/** Cells of one shade share a path, which keeps a map of many thousands quick to draw. */
const SHADES = 96;
const DOT = 9;

interface CellAxis {
  readonly scale: Scale;
  /** The pixels that a value's cell covers. They are whole, so that no seam shows between neighbours. */
  edges(value: number): Span;
}

export function drawColourMap(spec: ColourMapSpec, size: Size, palette: Palette): Drawing {
  const { cells, colours, chosen, best, layout } = spec;
  const area = areaIn(size, 8, true);
  const [xs, ys] = (["x", "y"] as const).map((key) =>
    [...new Set(cells.map((cell) => cell[key]))].sort((a, b) => a - b),
  );
  const x =
    layout === "even"
      ? evenAxis(xs, across(area), 38)
      : trueAxis(xs, layout, (span) => xScale(spec.x, span, across(area), xs), spec.gapsAfter);
  const y =
    layout === "even"
      ? evenAxis(ys, upwards(area), 18)
      : trueAxis(ys, layout, (span) => linearScale(span, upwards(area), { room: 26 }));
  const outline = (at: number, up: number): string => {
    const [[left, right], [top, bottom]] = [x.edges(at), y.edges(up)];
    return left === right || top === bottom ? "" : `M${left} ${top}H${right}V${bottom}H${left}z`;
  };
  const [low, high] = colours.span;
  const shades = new Map<number, string>();
  for (const cell of cells) {
    const share = cell.value === null ? -1 : Math.max(0, Math.min(1, (cell.value - low) / (high - low)));
    const shade = Math.round(share * SHADES);
    shades.set(shade, (shades.get(shade) ?? "") + outline(cell.x, cell.y));
  }
  const twice = (d: string): Shape[] => [
    path(d, "#000", { "stroke-width": 3.5 }),
    path(d, "#fff", { "stroke-width": 1.5 }),
  ];
  const frame = { area, x: x.scale, y: { ...y.scale, ticks: spec.y ? y.scale.ticks : [] }, range: colours.span };
  const patches = [...shades].map(([shade, d]) =>
    shape("path", { d, fill: shade < 0 ? palette.grid : rampColour(shade / SHADES), "shape-rendering": "crispEdges" }),
  );
  const shapes = [
    clipped(area, patches),
    ...axes(frame, [xName(spec.x), spec.y], palette),
    ...colourKey(colours, area, palette),
    ...markerShapes(spec.markers ?? [], frame, palette),
    ...(best ? twice(`M${x.scale.place(best.x) - 4} ${y.scale.place(best.y)}h8m-4-4v8`) : []),
    ...(chosen?.x === undefined ? [] : twice(outline(chosen.x, chosen.y))),
    ...(chosen && chosen.x === undefined ? twice(`M${area.left + 1} ${y.scale.place(chosen.y) - 4}l6 4-6 4z`) : []),
  ];
  return { ...frame, shapes };
}

/** The cell nearest to a position in a drawing of them, in pixels. */
export function cellNear<Kind extends Cell>(cells: readonly Kind[], { x, y }: Drawing, at: number, up: number): Kind {
  const distance = (cell: Cell): number => Math.abs(x.place(cell.x) - at) + Math.abs(y.place(cell.y) - up);
  return cells.reduce((nearest, cell) => (distance(cell) < distance(nearest) ? cell : nearest));
}

function evenAxis(values: readonly number[], [from, to]: Span, tickRoom: number): CellAxis {
  const step = (to - from) / values.length;
  const indices = new Map(values.map((value, index) => [value, index]));
  const place = (value: number): number => from + ((indices.get(value) ?? 0) + 0.5) * step;
  const stride = Math.ceil(tickRoom / Math.abs(step));
  return {
    scale: {
      span: extentOf(values) ?? [0, 1],
      ticks: values.filter((_, index) => index % stride === 0).map((value) => ({ value, label: brief(value, 3) })),
      place,
      valueAt: (pixel) => values[Math.max(0, Math.min(values.length - 1, Math.floor((pixel - from) / step)))],
    },
    edges: (value) => [Math.round(place(value) - step / 2), Math.round(place(value) + step / 2)],
  };
}

function trueAxis(
  values: readonly number[],
  layout: "true" | "dots",
  scaleOf: (span: Span) => Scale,
  gapsAfter: readonly number[] = [],
): CellAxis {
  const halfStep = (at: number): number =>
    gapsAfter.includes(values[at]) ? 0 : (values[at + 1] - values[at]) / 2 || 0;
  // At an end or a gap, a cell reaches no further than the narrowest does, so as not to seem to cover unmeasured values.
  const least = extentOf(values.map((_, at) => halfStep(at) || null))?.[0] ?? 0;
  const reaches = values.map(
    (value, at): Span => [value - (halfStep(at - 1) || least), value + (halfStep(at) || least)],
  );
  const extent = extentOf(layout === "dots" ? values : reaches.flat()) ?? [0, 1];
  const scale = scaleOf(padded(extent, layout === "dots" ? 0.04 : 0));
  const edges = new Map(
    values.map((value, at): [number, Span] => {
      const [from, to] =
        layout === "dots" || reaches[at][0] === reaches[at][1]
          ? [scale.place(value) - DOT / 2, scale.place(value) + DOT / 2]
          : reaches[at].map(scale.place);
      return [value, [Math.round(from), Math.round(to)]];
    }),
  );
  return { scale, edges: (value) => edges.get(value) ?? [0, 0] };
}
