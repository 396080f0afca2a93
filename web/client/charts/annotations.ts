import type uPlot from "uplot";
import type { Band } from "../../../src/tuning/bands.js";
import type { Limit } from "./limits.js";
import type { Palette } from "./palette.js";

export interface Annotations {
  readonly bands?: readonly Band[];
  readonly limits?: readonly Limit[];
  /** On the x axis. */
  readonly marker?: number;
}

/** Shades the bands, and names those that leave room for it above the plot. */
export function drawBands(plot: uPlot, bands: readonly Band[], palette: Palette): void {
  const { left, top, width, height } = plot.bbox;
  const across = (hz: number): number => Math.max(left, Math.min(left + width, plot.valToPos(hz, "x", true)));
  const spans = bands.map(({ name, ranges }) => ({
    name,
    parts: ranges.map(({ startHz, stopHz }) => [across(startHz), across(stopHz)]).filter(([from, to]) => to > from),
  }));
  annotate(plot, (context, ratio) => {
    // One path, so that bands which overlap are no darker than the others.
    context.beginPath();
    for (const [from, to] of spans.flatMap(({ parts }) => parts)) context.rect(from, top, to - from, height);
    context.fillStyle = palette.band;
    context.fill();
    Object.assign(context, { fillStyle: palette.muted, textAlign: "center" });
    const taken: number[][] = [];
    for (const { name, parts } of spans.filter((span) => span.parts.length > 0)) {
      const middle = (parts[0][0] + parts[0][1]) / 2;
      const half = context.measureText(name).width / 2 + 1.5 * ratio;
      if (taken.some(([from, to]) => middle + half > from && middle - half < to)) continue;
      taken.push([middle - half, middle + half]);
      context.fillText(name, middle, top - 2 * ratio);
    }
  });
}

export function drawLimitsAndMarker(plot: uPlot, { limits = [], marker }: Annotations, palette: Palette): void {
  const { left, top, width, height } = plot.bbox;
  annotate(plot, (context, ratio) => {
    Object.assign(context, { strokeStyle: palette.ink, fillStyle: palette.ink, lineWidth: ratio, textAlign: "right" });
    const x = marker === undefined ? -1 : Math.round(plot.valToPos(marker, "x", true)) + 0.5;
    if (x >= left && x <= left + width + 1) {
      context.stroke(new Path2D(`M${x} ${top}v${height}`));
      context.fill(new Path2D(`M${x} ${top + 6 * ratio}l${4 * ratio} ${-6 * ratio}h${-8 * ratio}z`));
    }
    context.setLineDash([2 * ratio, 3 * ratio]);
    for (const { value, label } of limits) {
      const y = Math.round(plot.valToPos(value, "y", true)) + 0.5;
      if (y < top || y > top + height) continue;
      context.stroke(new Path2D(`M${left} ${y}h${width}`));
      const [end, foot] = [left + width - 3 * ratio, y < top + 14 * ratio ? y + 14 * ratio : y - 2 * ratio];
      const room = context.measureText(label).width + 4 * ratio;
      context.fillStyle = `${palette.paper}d0`;
      context.fillRect(end + 2 * ratio - room, foot - 11 * ratio, room, 11 * ratio);
      context.fillStyle = palette.ink;
      context.fillText(label, end, foot);
    }
  });
}

function annotate(plot: uPlot, draw: (context: CanvasRenderingContext2D, ratio: number) => void): void {
  plot.ctx.save();
  plot.ctx.setLineDash([]);
  Object.assign(plot.ctx, { font: `${10 * devicePixelRatio}px system-ui, sans-serif`, textBaseline: "bottom" });
  draw(plot.ctx, devicePixelRatio);
  plot.ctx.restore();
}
