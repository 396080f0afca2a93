import { type Palette, rampColour } from "./palette.js";
import { linearScale, type Scale, type Span } from "./scale.js";
import { type Box, path, pixel, type Shape, type Size, shape, text } from "./shape.js";

/** A plot's shapes, and the scales by which a pointer's position is read. */
export interface Drawing {
  readonly shapes: readonly Shape[];
  readonly area: Box;
  readonly x: Scale;
  readonly y: Scale;
  /** The range of the plotted values that is shown: that of the y axis, or of a map's colours. */
  readonly range?: Span;
}

export type Frame = Omit<Drawing, "shapes">;

/** What the colour ramp stands for. */
export interface ColourKey {
  readonly label: string;
  readonly span: Span;
  /** True where only whole numbers are labelled. */
  readonly whole?: boolean;
}

export const KEY_WIDTH = 66;

/** The part of a plot that lies inside its axes. */
export function areaIn({ width, height }: Size, top: number, hasKey: boolean): Box {
  const left = 58;
  const right = hasKey ? KEY_WIDTH : 16;
  return { left, top, width: Math.max(10, width - left - right), height: Math.max(10, height - top - 36) };
}

export const across = ({ left, width }: Box): Span => [left, left + width];
export const upwards = ({ top, height }: Box): Span => [top + height, top];

export function gridLines({ area, x, y }: Frame, { grid }: Palette): Shape {
  const lines = [
    ...x.ticks.map(({ value }) => `M${Math.round(x.place(value)) + 0.5} ${area.top}v${area.height}`),
    ...y.ticks.map(({ value }) => `M${area.left} ${Math.round(y.place(value)) + 0.5}h${area.width}`),
  ];
  return path(lines.join(""), grid);
}

/** The border, the numbers and the names of both axes. */
export function axes({ area, x, y }: Frame, names: readonly string[], palette: Palette): Shape[] {
  const { left, top, width, height } = area;
  const { muted } = palette;
  return [
    path(`M${left - 0.5} ${top - 0.5}h${width + 1}v${height + 1}h${-width - 1}z`, muted, { opacity: 0.45 }),
    ...x.ticks.map(({ value, label }) => text(label, x.place(value), top + height + 11, muted)),
    ...y.ticks.map(({ value, label }) => text(label, left - 5, y.place(value), muted, { "text-anchor": "end" })),
    text(names[0], left + width / 2, top + height + 27, muted),
    upright(names[1], 8, top + height / 2, muted),
  ];
}

/** A bar of the ramp's colours to the right of `area`. */
export function colourKey({ label, span, whole }: ColourKey, area: Box, { muted }: Palette): Shape[] {
  const left = area.left + area.width + 8;
  const scale = linearScale(span, upwards(area), { room: 26 });
  const steps = 48;
  const bar = Array.from({ length: steps }, (_, step) =>
    shape("rect", {
      x: left,
      y: pixel(area.top + (area.height * step) / steps),
      width: 9,
      height: pixel(area.height / steps + 0.6),
      fill: rampColour(1 - step / (steps - 1)),
    }),
  );
  return [
    ...bar,
    ...scale.ticks
      .filter(({ value }) => !whole || Number.isInteger(value))
      .map((tick) => text(tick.label, left + 12, scale.place(tick.value), muted, { "text-anchor": "start" })),
    upright(label, left + KEY_WIDTH - 15, area.top + area.height / 2, muted),
  ];
}

/** The ramp's colour for a value of a key's span. */
export function keyColour({ span: [low, high] }: ColourKey, value: number): string {
  return rampColour((value - low) / (high - low));
}

function upright(words: string, x: number, y: number, colour: string): Shape {
  return text(words, x, y, colour, { transform: `rotate(-90 ${pixel(x)} ${pixel(y)})` });
}
