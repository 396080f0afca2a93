import { saveFile } from "../ui/download-menu.js";
import { DASH, type Stroke } from "./line.js";
import { FONT, type Palette, seriesColour } from "./palette.js";

const MARGIN = 14;
const ROW = 18;

/** Saves a plot as a PNG file, with a heading and its legend. */
export function saveImage(plot: HTMLCanvasElement, heading: string, legend: readonly Stroke[], palette: Palette): void {
  const ratio = plot.width / plot.clientWidth;
  const canvas = document.createElement("canvas");
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  context.font = FONT;
  const headingWidth = context.measureText(heading).width;
  const cell = Math.max(1, ...legend.map(({ label }) => context.measureText(label).width + 40));
  const width = Math.max(plot.clientWidth, headingWidth, cell);
  const perRow = Math.floor(width / cell);
  const legendTop = MARGIN + ROW + plot.clientHeight + ROW / 2;
  canvas.width = ratio * (width + 2 * MARGIN);
  canvas.height = ratio * (legendTop + ROW * Math.ceil(legend.length / perRow) + MARGIN / 2);

  Object.assign(context, { font: FONT, fillStyle: palette.paper, textBaseline: "middle", lineWidth: 2.5 });
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.scale(ratio, ratio);
  context.drawImage(plot, MARGIN, MARGIN + ROW, plot.clientWidth, plot.clientHeight);
  context.fillStyle = palette.ink;
  context.fillText(heading, MARGIN, MARGIN);
  for (const [index, { label, colour, dashed }] of legend.entries()) {
    const [x, y] = [MARGIN + cell * (index % perRow), legendTop + ROW * Math.floor(index / perRow)];
    context.strokeStyle = seriesColour(palette, colour);
    context.setLineDash(dashed ? DASH : []);
    context.stroke(new Path2D(`M${x} ${y}h18`));
    context.fillText(label, x + 24, y);
  }
  const name = heading
    .replaceAll(" = ", "=")
    .replaceAll("−", "-")
    .replace(/[^\w.=-]+/g, "_");
  saveFile(canvas.toDataURL("image/png"), `${name.slice(0, 120)}.png`);
}
