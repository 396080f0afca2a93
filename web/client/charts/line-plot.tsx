import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { drawLines, type LinePlotSpec } from "../../../src/analysis/plot/lines.js";
import type { Span } from "../../../src/analysis/plot/scale.js";
import { nearestIndex } from "../../../src/base/nearest.js";
import { Button } from "../ui/button.js";
import { brief, hertz, localTime } from "../ui/format.js";
import { Figure, type FigureProps } from "./figure.js";
import type { Pointer } from "./surface.js";

export interface LinePlotProps extends LinePlotSpec, FigureProps {
  /** Without it the plot zooms by itself. */
  onZoom?(span: Span | undefined): void;
  onPick?(x: number): void;
}

/** A click picks an x, a drag zooms, and a double click shows everything again. */
export function LinePlot(props: LinePlotProps): VNode {
  const [localZoom, setLocalZoom] = useState<Span>();
  const { lines, zoom = localZoom, onZoom = setLocalZoom, onPick } = props;
  const read = ({ drawing, x }: Pointer): { position: string; values: string[] } => {
    const pointed = drawing.x.valueAt(x);
    const at = lines[0]?.x[nearestIndex(lines[0].x, pointed)] ?? pointed;
    const values = lines.map(({ label, x, y, lower }) => {
      const point = label ? nearestIndex(x, at) : 0;
      return lower ? `${brief(lower[point])} to ${brief(y[point])}` : brief(y[point]);
    });
    return { position: positionText(props, at), values };
  };
  const reset = zoom && <Button class="quiet" text="Reset zoom" onClick={() => onZoom(undefined)} />;
  return (
    <Figure
      {...props}
      tools={[reset, props.tools]}
      legend={lines}
      draw={(size, palette, range) => drawLines({ ...props, zoom, range }, size, palette)}
      read={read}
      onZoom={onZoom}
      onPoint={({ drawing, x }) => onPick?.(drawing.x.valueAt(x))}
    />
  );
}

function positionText({ x: axis, bands = [] }: LinePlotSpec, value: number): string {
  if (axis === "time") return localTime(new Date(value * 1000).toISOString());
  if (axis !== "frequency") return `${axis.label}: ${brief(value)}`;
  const inside = bands.filter(({ ranges }) =>
    ranges.some(({ startHz, stopHz }) => value >= startHz && value <= stopHz),
  );
  return [hertz(value), ...inside.map(({ name }) => name)].join(" · ");
}
