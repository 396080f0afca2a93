import type { Drawing } from "./frame.js";
import { drawLines, type Line, type LinePlotSpec } from "./lines.js";
import { colourOf, PALETTES, type Palette, type Stroke, strokeStyle } from "./palette.js";
import { FONT, markup, path, type Shape, type Size, shape, text, textWidth } from "./shape.js";
import { drawSmith, type SmithSpec } from "./smith.js";

export interface Caption extends Partial<Size> {
  readonly title: string;
  /** What the plot is of, such as the run and its bias. */
  readonly subject?: string;
  /** Lines of text under the legend, such as the markers' values. */
  readonly notes?: readonly string[];
}

const MARGIN = 12;
const ROW = 17;

/** A line plot as an SVG document on white, with its title and legend. All text is escaped. */
export function plotSvg(spec: LinePlotSpec & Caption): string {
  return figureSvg(spec, spec.lines, (size, palette) => drawLines(spec, size, palette));
}

/** A Smith chart, or without `z0` a polar chart, as an SVG document like that of `plotSvg`. */
export function smithSvg(spec: SmithSpec & Caption): string {
  return figureSvg({ width: 420, ...spec }, spec.loci, (size, palette) => drawSmith(spec, size, palette));
}

/** Any drawing as an SVG document. `height` is that of the plot alone. Strokes with no label stay out of the legend. */
export function figureSvg(
  { title, subject = "", notes = [], width = 720, height = 320 }: Caption,
  legend: readonly Stroke[],
  draw: (size: Size, palette: Palette) => Drawing,
): string {
  const palette = PALETTES.light;
  const inner = width - 2 * MARGIN;
  const shapes: Shape[] = [];
  let y = MARGIN;
  const write = (words: string, fill: string, size = FONT["font-size"], weight?: number): void => {
    for (const line of wrapped(words, Math.floor(inner / textWidth("x", size)))) {
      const style = { "text-anchor": "start", "font-size": size, "font-weight": weight };
      shapes.push(text(line, MARGIN, y + ROW / 2, fill, style));
      y += ROW;
    }
  };
  write(title, palette.ink, 14, 600);
  write(subject, palette.muted);
  shapes.push(
    shape("g", { transform: `translate(${MARGIN} ${y + 4})` }, ...draw({ width: inner, height }, palette).shapes),
  );
  y += height + 6;
  let x = MARGIN;
  for (const stroke of legend.filter(({ label }) => label !== "")) {
    const room = textWidth(stroke.label) + 36;
    if (x > MARGIN && x + room > width) [x, y] = [MARGIN, y + ROW];
    shapes.push(
      swatch(stroke, x, y + ROW / 2, palette),
      text(stroke.label, x + 23, y + ROW / 2, palette.ink, { "text-anchor": "start" }),
    );
    x += room;
  }
  if (x > MARGIN) y += ROW;
  for (const note of notes) write(note, palette.muted);
  const size = { width, height: y + MARGIN };
  const root = { xmlns: "http://www.w3.org/2000/svg", ...size, viewBox: `0 0 ${width} ${size.height}`, role: "img" };
  const paper = shape("rect", { ...size, fill: palette.paper });
  return markup(shape("svg", { ...root, ...FONT }, shape("title", {}, title), paper, ...shapes));
}

/** A legend's sample of a stroke, 18 pixels long. */
export function swatch(stroke: Stroke & Pick<Line, "lower">, x: number, y: number, palette: Palette): Shape {
  const style = stroke.lower ? { "stroke-width": 8, opacity: 0.3 } : { ...strokeStyle(stroke), "stroke-width": 2.5 };
  return path(`M${x} ${y}h18`, colourOf(palette, stroke.colour), style);
}

/** Breaks text into lines of at most `columns` characters: after a clause if it can, and else at a space. */
function wrapped(words: string, columns: number): string[] {
  const line = new RegExp(`.{1,${columns}}(?:$|[;,.] )|.{1,${columns}}\\s|.{1,${columns}}`, "gu");
  return (words.match(line) ?? []).map((each) => each.trim());
}
