import type { HeatCell, HeatMap } from "../../server/api/heat-map.js";
import { brief, fixed } from "../ui/format.js";
import { type Palette, rampColour } from "./palette.js";

const MARGIN = { left: 48, right: 68, top: 10, bottom: 38 };
const DOT = 9;

/** Where one voltage goes on the canvas. */
interface Scale {
  readonly ticks: readonly number[];
  /** The middle of a value's cell, and its size. */
  place(volts: number): readonly [centre: number, size: number];
}

export interface HeatLayout {
  readonly x: Scale;
  readonly y: Scale;
  readonly right: number;
  readonly bottom: number;
}

/** States on a grid get a cell each, evenly spaced whatever their voltages. Scattered ones are dots on linear axes. */
export function layOut({ cells, held }: HeatMap, width: number, height: number): HeatLayout {
  const [xs, ys] = (["x", "y"] as const).map((key) =>
    [...new Set(cells.map((cell) => cell[key]))].sort((a, b) => a - b),
  );
  const scale = held !== null && cells.length >= 0.25 * xs.length * ys.length ? cellScale : dotScale;
  const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
  return { x: scale(xs, MARGIN.left, right, 38), y: scale(ys, bottom, MARGIN.top, 18), right, bottom };
}

export function cellNear({ cells }: HeatMap, layout: HeatLayout, x: number, y: number): HeatCell | undefined {
  let [found, least]: [HeatCell | undefined, number] = [undefined, Number.POSITIVE_INFINITY];
  for (const cell of cells) {
    const [[across, wide], [up, high]] = [layout.x.place(cell.x), layout.y.place(cell.y)];
    const [dx, dy] = [Math.abs(across - x), Math.abs(up - y)];
    const inside = dx <= Math.max(wide / 2, DOT) && dy <= Math.max(high / 2, DOT);
    if (inside && dx + dy < least) [found, least] = [cell, dx + dy];
  }
  return found;
}

export function drawHeatMap(
  context: CanvasRenderingContext2D,
  map: HeatMap,
  layout: HeatLayout,
  chosen: number,
  palette: Palette,
): void {
  const values = map.cells.flatMap(({ db }) => db ?? []).sort((a, b) => a - b);
  const colours = colourRange(values);
  const { low, high } = colours;
  const box = (cell: HeatCell): [number, number, number, number] => {
    const [[x, wide], [y, tall]] = [layout.x.place(cell.x), layout.y.place(cell.y)];
    // Whole pixels, so that no seam shows between neighbours.
    const [left, top] = [Math.round(x - wide / 2), Math.round(y - tall / 2)];
    return [left, top, Math.max(1, Math.round(x + wide / 2) - left), Math.max(1, Math.round(y + tall / 2) - top)];
  };
  context.strokeStyle = palette.grid;
  context.strokeRect(
    MARGIN.left - 0.5,
    MARGIN.top - 0.5,
    layout.right - MARGIN.left + 1,
    layout.bottom - MARGIN.top + 1,
  );
  for (const cell of map.cells) {
    context.fillStyle = cell.db === null ? palette.grid : rampColour(high > low ? (cell.db - low) / (high - low) : 0.5);
    context.fillRect(...box(cell));
  }
  const selected = map.cells.find(({ state }) => state === chosen);
  for (const [strokeStyle, lineWidth] of [
    ["#000", 4],
    ["#fff", 2],
  ]) {
    Object.assign(context, { strokeStyle, lineWidth });
    if (selected) context.strokeRect(...box(selected));
  }
  context.fillStyle = palette.muted;
  drawAxes(context, map, layout);
  if (values.length > 0) drawKey(context, layout, colours);
}

interface ColourRange {
  readonly low: number;
  readonly high: number;
  readonly clipped: boolean;
}

/** In decibels a few deep values would leave all the others one colour, so a long lower tail shares the darkest. */
function colourRange(rising: readonly number[]): ColourRange {
  const [least, high] = [rising[0] ?? 0, rising.at(-1) ?? 0];
  const knee = rising[Math.floor(0.2 * rising.length)] ?? 0;
  const clipped = high > knee && knee - least > 2 * (high - knee);
  return { low: clipped ? knee : least, high, clipped };
}

function drawAxes(context: CanvasRenderingContext2D, map: HeatMap, { x, y, right, bottom }: HeatLayout): void {
  const [across, up] = [map.x, map.y].map((name, at) => (map.units[at] ? `${name} (${map.units[at]})` : String(name)));
  for (const tick of x.ticks) context.fillText(brief(tick, 3), x.place(tick)[0], bottom + 11);
  context.fillText(across, (MARGIN.left + right) / 2, bottom + 29);
  if (map.y === null) return;
  upright(context, up, 7, (MARGIN.top + bottom) / 2);
  context.textAlign = "right";
  for (const tick of y.ticks) context.fillText(brief(tick, 3), MARGIN.left - 5, y.place(tick)[0]);
}

function drawKey(
  context: CanvasRenderingContext2D,
  { right, bottom }: HeatLayout,
  { low, high, clipped }: ColourRange,
): void {
  const span = bottom - MARGIN.top;
  context.textAlign = "left";
  const digits = high - low < 1 ? 2 : 1;
  for (const share of [0, 0.25, 0.5, 0.75, 1]) {
    const text = `${clipped && share === 0 ? "≤" : ""}${fixed(low + share * (high - low), digits)}`;
    context.fillText(text, right + 23, bottom - 4 - share * (span - 8));
  }
  context.fillText("dB", right + 8, bottom + 11);
  for (let row = 0; row < span; row++) {
    context.fillStyle = rampColour(1 - row / span);
    context.fillRect(right + 9, MARGIN.top + row, 10, 1.5);
  }
}

function upright(context: CanvasRenderingContext2D, text: string, x: number, y: number): void {
  context.save();
  context.translate(x, y);
  context.rotate(-Math.PI / 2);
  context.fillText(text, 0, 0);
  context.restore();
}

function cellScale(values: readonly number[], from: number, to: number, tickRoom: number): Scale {
  const step = (to - from) / values.length;
  const places = new Map(values.map((value, index) => [value, index]));
  const stride = Math.ceil(tickRoom / Math.abs(step));
  return {
    ticks: values.filter((_, index) => index % stride === 0),
    place: (volts) => [from + ((places.get(volts) ?? 0) + 0.5) * step, Math.abs(step)],
  };
}

function dotScale(values: readonly number[], from: number, to: number): Scale {
  const [low, span] = [values[0], values[values.length - 1] - values[0] || 1];
  const inset = Math.sign(to - from) * DOT;
  const decade = 10 ** Math.floor(Math.log10(span / 5));
  const step = decade * ([1, 2, 5].find((factor) => span / (factor * decade) <= 7) ?? 10);
  const first = Math.ceil(low / step);
  return {
    ticks: Array.from({ length: Math.floor((low + span) / step) - first + 1 }, (_, index) => (first + index) * step),
    place: (volts) => [from + inset + ((volts - low) / span) * (to - from - 2 * inset), DOT],
  };
}
