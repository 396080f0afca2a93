import uPlot from "uplot";
import { brief } from "../ui/format.js";
import { type Annotations, drawBands, drawLimitsAndMarker } from "./annotations.js";
import { DASH, type Line } from "./line.js";
import { FONT, type Palette, seriesColour } from "./palette.js";

export type Span = readonly [from: number, to: number];

export interface PlotSpec extends Annotations {
  readonly lines: readonly Line[];
  /** Frequencies are given in Hz, and times in seconds since 1970. */
  readonly x: "frequency" | "time" | { readonly label: string };
  /** With its unit. */
  readonly y: string;
  readonly yScale?: "phase" | "log";
  readonly zoom?: Span;
  onZoom?(span: Span | undefined): void;
  onPick?(x: number): void;
}

const MOST_DRAWN_IN_FULL = 5000;

const DATES = [
  [86_400 * 365, "{YYYY}", null, null, null, null, null, null, 1],
  [86_400, "{MMM} {D}", "\n{YYYY}", null, null, null, null, null, 1],
  [60, "{HH}:{mm}", "\n{YYYY}-{MM}-{DD}", null, "\n{MM}-{DD}", null, null, null, 1],
  [0.001, "{HH}:{mm}:{ss}", "\n{YYYY}-{MM}-{DD}", null, "\n{MM}-{DD}", null, null, null, 1],
];

/** Options that read `spec` afresh at every draw, so a plot outlives changes of its data and its marker. */
export function plotOptions(spec: () => PlotSpec, palette: Palette): Omit<uPlot.Options, "width" | "height"> {
  const { x, y, yScale, lines } = spec();
  const axis: uPlot.Axis = {
    stroke: palette.muted,
    font: FONT,
    labelFont: FONT,
    labelSize: 16,
    gap: 3,
    grid: { stroke: palette.grid, width: 1 },
    ticks: { stroke: palette.grid, width: 1, size: 4 },
  };
  const inUnits = (unit: number) => (_: uPlot, ticks: number[]) =>
    ticks.map((tick) => (tick === null ? "" : brief(tick / unit, 9)));
  const bottom: uPlot.Axis =
    x === "time"
      ? { label: "Local time", size: 38, space: 80, values: DATES }
      : {
          label: x === "frequency" ? "Frequency (MHz)" : x.label,
          size: 22,
          values: inUnits(x === "frequency" ? 1e6 : 1),
        };
  const quarters = yScale === "phase" && { splits: [-180, -90, 0, 90, 180] };
  const labelled = (plot: uPlot, ticks: number[], ...rest: [number, number, number]) =>
    plot.axes[1].filter?.(plot, ticks, ...rest) ?? ticks;
  const sparse = yScale === "log" && { grid: { ...axis.grid, filter: labelled } };
  return {
    legend: { show: false },
    padding: [14, 14, 0, 0],
    cursor: { y: false, drag: { x: true, y: false, setScale: false, dist: 6 }, bind: { dblclick: () => () => null } },
    scales: {
      x: { time: x === "time", range: (plot) => xRange(plot.data[0], spec()) },
      y: yScale === "log" ? { distr: 3 } : { range: (_, low, high) => yRange(low, high, spec()) },
    },
    axes: [
      { ...axis, ...bottom },
      { ...axis, label: y, size: 42, space: 26, values: inUnits(1), ...quarters, ...sparse },
    ],
    series: [{}, ...lines.map((line) => seriesOf(line, palette))],
    hooks: {
      drawClear: [(plot) => drawBands(plot, spec().bands ?? [], palette)],
      draw: [(plot) => drawLimitsAndMarker(plot, spec(), palette)],
    },
  };
}

/** The lines on one x axis. A gap becomes a null between its two points. */
export function plotData(lines: readonly Line[]): uPlot.AlignedData {
  const tables = lines.map(({ x, y, gaps = [] }) => {
    const breaks = new Set(gaps);
    const table: [number[], (number | null)[]] = [[], []];
    for (let point = 0; point < x.length; point++) {
      table[0].push(x[point]);
      table[1].push(y[point]);
      if (!breaks.has(point) || point + 1 === x.length) continue;
      table[0].push((x[point] + x[point + 1]) / 2);
      table[1].push(null);
    }
    return table;
  });
  return tables.length > 0 ? uPlot.join(tables) : [[]];
}

function seriesOf({ label, colour, dashed, dots, x }: Line, palette: Palette): uPlot.Series {
  const stroke = seriesColour(palette, colour);
  return {
    label,
    stroke,
    width: dashed ? 1.25 : 1.75,
    dash: dashed ? DASH.map((length) => length * devicePixelRatio) : undefined,
    // uPlot's own path thins a long trace, but only clips its gaps, which leaves a sliver of line across each.
    ...(x.length <= MOST_DRAWN_IN_FULL && { paths: brokenPath }),
    points: { show: dots ?? x.length < 4, size: 6, fill: stroke },
  };
}

const brokenPath: uPlot.Series.PathBuilder = (plot, series, first, last) => {
  const stroke = new Path2D();
  const [xs, ys] = [plot.data[0], plot.data[series]];
  let joined = false;
  for (let point = first; point <= last; point++) {
    const y = ys[point];
    // Undefined is a point that only other lines have.
    if (y === undefined) continue;
    if (y !== null)
      stroke[joined ? "lineTo" : "moveTo"](plot.valToPos(xs[point], "x", true), plot.valToPos(y, "y", true));
    joined = y !== null;
  }
  return { stroke };
};

function xRange(xs: ArrayLike<number>, { zoom, x }: PlotSpec): uPlot.Range.MinMax {
  if (zoom) return [...zoom];
  const [first, last] = [xs[0] ?? 0, xs[xs.length - 1] ?? 1];
  const margin = x === "time" ? Math.max(5, (last - first) / 25) : first === last ? Math.abs(first) / 100 || 1 : 0;
  return [first - margin, last + margin];
}

function yRange(low: number | null, high: number | null, { yScale, limits = [] }: PlotSpec): uPlot.Range.MinMax {
  if (yScale === "phase") return [-190, 190];
  const values = [low, high, ...limits.map(({ value }) => value)].filter((value) => value !== null);
  if (values.length === 0) return [0, 1];
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const margin = (most - least) / 20 || Math.abs(most) / 20 || 1;
  return [least - margin, most + margin];
}
