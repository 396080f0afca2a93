import type { VNode } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import uPlot from "uplot";
import { nearestIndex } from "../../shared/nearest.js";
import { brief, hertz, localTime } from "../ui/format.js";
import { Figure, type FigureProps } from "./figure.js";
import { usePalette } from "./palette.js";
import { type PlotSpec, plotData, plotOptions, type Span } from "./plot-options.js";
import { useWidth } from "./use-width.js";

/** A click picks an x, a drag zooms, and a double click shows everything again. */
export function LinePlot(props: PlotSpec & FigureProps & { height?: number }): VNode {
  const { title, lines, x, y, yScale, height = 250 } = props;
  const [ownZoom, setOwnZoom] = useState<Span>();
  const [hovered, setHovered] = useState<number>();
  const spec = { zoom: ownZoom, onZoom: setOwnZoom, ...props };
  const latest = useRef(spec);
  latest.current = spec;
  const frame = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot | null>(null);
  const width = useWidth(frame);
  const palette = usePalette();
  const data = useMemo(() => plotData(lines), [lines]);
  const shape = JSON.stringify([x, y, yScale, lines.map(({ label, colour, dashed }) => [label, colour, dashed])]);

  useLayoutEffect(() => {
    if (width === 0) return;
    const options = {
      ...plotOptions(() => latest.current, palette),
      width,
      height,
      plugins: [pointer(latest, setHovered)],
    };
    const made = new uPlot(options, plotData(latest.current.lines), frame.current as HTMLElement);
    plot.current = made;
    return () => made.destroy();
  }, [shape, palette, width, height]);
  useLayoutEffect(() => plot.current?.setData(data), [data, props.marker, props.bands, spec.zoom?.join()]);

  const reset = spec.zoom && (
    <button type="button" class="quiet" onClick={() => spec.onZoom(undefined)}>
      Reset zoom
    </button>
  );
  const readings =
    hovered === undefined ? [] : lines.map((line) => brief(line.y[nearestIndex(line.x, hovered)] ?? Number.NaN));
  const position = hovered === undefined ? undefined : positionText(props, hovered);
  return (
    <Figure {...props} tools={[reset, props.tools]} legend={lines} readings={readings} position={position}>
      <div ref={frame} class="plot" role="img" aria-label={`${title}: ${y}`} style={{ height: `${height}px` }} />
    </Figure>
  );
}

function pointer(spec: { current: PlotSpec }, onHover: (x: number | undefined) => void): uPlot.Plugin {
  return {
    hooks: {
      setCursor: ({ cursor, data }) => onHover(typeof cursor.idx === "number" ? data[0][cursor.idx] : undefined),
      setSelect(plot) {
        const { left, width } = plot.select;
        if (width > 0) spec.current.onZoom?.([plot.posToVal(left, "x"), plot.posToVal(left + width, "x")]);
        plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
      },
      ready(plot) {
        const offset = (event: MouseEvent): number => event.clientX - plot.over.getBoundingClientRect().left;
        plot.over.addEventListener("click", (event) => spec.current.onPick?.(plot.posToVal(offset(event), "x")));
        plot.over.addEventListener("dblclick", () => spec.current.onZoom?.(undefined));
      },
    },
  };
}

function positionText({ x: axis, bands = [] }: PlotSpec, value: number): string {
  if (axis === "time") return localTime(new Date(value * 1000).toISOString());
  if (axis !== "frequency") return brief(value);
  const inside = bands.filter(({ ranges }) =>
    ranges.some(({ startHz, stopHz }) => value >= startHz && value <= stopHz),
  );
  return [hertz(value), ...inside.map(({ name }) => name)].join(" · ");
}
