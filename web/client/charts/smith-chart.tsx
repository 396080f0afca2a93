import type { VNode } from "preact";
import { useCallback } from "preact/hooks";
import { nearestIndex } from "../../shared/nearest.js";
import { Canvas, type Pointer } from "./canvas.js";
import { Figure, type FigureProps } from "./figure.js";
import { type ComplexTrace, DASH, type Stroke } from "./line.js";
import { seriesColour, usePalette } from "./palette.js";
import type { Span } from "./plot-options.js";
import { circle, type Disc, discIn, drawSmithGrid } from "./smith-grid.js";

export interface Locus extends Stroke {
  readonly frequencies: readonly number[];
  readonly trace: ComplexTrace;
  readonly gaps: readonly number[];
}

interface SmithChartProps extends FigureProps {
  readonly loci: readonly Locus[];
  readonly z0: number;
  readonly marker?: number;
  /** Only these frequencies are drawn. */
  readonly zoom?: Span;
  readonly height?: number;
  onPick?(hz: number): void;
}

export function SmithChart(props: SmithChartProps): VNode {
  const { title, loci, z0, marker, zoom, height = 250, onPick } = props;
  const palette = usePalette();
  const draw = useCallback(
    (context: CanvasRenderingContext2D, width: number) => {
      const disc = discIn(width, height);
      drawSmithGrid(context, disc, z0, palette);
      for (const locus of loci) {
        const colour = seriesColour(palette, locus.colour);
        Object.assign(context, { strokeStyle: colour, lineWidth: locus.dashed ? 1.25 : 1.75 });
        context.setLineDash(locus.dashed ? DASH : []);
        context.stroke(pathOf(locus, disc, zoom));
        const point = nearestIndex(locus.frequencies, marker ?? 0);
        const [re, im] = locus.trace.slice(2 * point, 2 * point + 2);
        if (marker === undefined || re === null || im === null) continue;
        const dot = circle(disc, re, im, 3.5 / disc.radius);
        context.setLineDash([]);
        context.fillStyle = locus.dashed ? palette.paper : colour;
        context.fill(dot);
        context.stroke(dot);
      }
    },
    [loci, z0, marker, zoom?.join(), height, palette],
  );
  const pick = ({ x, y, width }: Pointer): void => {
    const disc = discIn(width, height);
    const [re, im] = [(x - disc.x) / disc.radius, (disc.y - y) / disc.radius];
    const distances = loci.flatMap(({ frequencies, trace }) =>
      frequencies.map((_, at) => Math.hypot((trace[2 * at] ?? 9) - re, (trace[2 * at + 1] ?? 9) - im)),
    );
    if (distances.length > 0) onPick?.(loci.flatMap(({ frequencies }) => frequencies)[nearestIndex(distances, 0)]);
  };
  return (
    <Figure {...props} legend={loci}>
      <Canvas label={title} height={height} draw={draw} onPick={onPick && pick} />
    </Figure>
  );
}

function pathOf({ frequencies, trace, gaps }: Locus, { x, y, radius }: Disc, zoom: Span | undefined): Path2D {
  const path = new Path2D();
  const breaks = new Set(gaps);
  let joined = false;
  for (const [point, hz] of frequencies.entries()) {
    const [re, im] = [trace[2 * point], trace[2 * point + 1]];
    const shown = re !== null && im !== null && (!zoom || (hz >= zoom[0] && hz <= zoom[1]));
    if (shown) path[joined ? "lineTo" : "moveTo"](x + re * radius, y - im * radius);
    joined = shown && !breaks.has(point);
  }
  return path;
}
