import { brief } from "../ui/format.js";
import { MATCH_LIMIT } from "./limits.js";
import type { Palette } from "./palette.js";

/** Normalised resistances and reactances. */
const STEPS = [0.2, 0.5, 1, 2, 5];

/** Where the unit circle of Γ lies on a canvas. */
export interface Disc {
  readonly x: number;
  readonly y: number;
  readonly radius: number;
}

export function discIn(width: number, height: number): Disc {
  return { x: width / 2, y: height / 2, radius: Math.max(10, Math.min(width / 2 - 34, height / 2 - 16)) };
}

export function circle({ x, y, radius }: Disc, re: number, im: number, size: number): Path2D {
  const path = new Path2D();
  path.arc(x + re * radius, y - im * radius, size * radius, 0, 2 * Math.PI);
  return path;
}

/** Circles of constant resistance and reactance, named in ohms, and the circle inside which a load is matched. */
export function drawSmithGrid(context: CanvasRenderingContext2D, disc: Disc, z0: number, palette: Palette): void {
  const { x, y, radius } = disc;
  const reactances = STEPS.flatMap((step) => [step, -step]);
  context.save();
  Object.assign(context, { strokeStyle: palette.muted, fillStyle: palette.muted, lineWidth: 1, globalAlpha: 0.3 });
  context.save();
  context.clip(circle(disc, 0, 0, 1));
  context.stroke(new Path2D(`M${x - radius} ${y}h${2 * radius}`));
  for (const r of STEPS) context.stroke(circle(disc, r / (1 + r), 0, 1 / (1 + r)));
  for (const reactance of reactances) context.stroke(circle(disc, 1, 1 / reactance, 1 / Math.abs(reactance)));
  context.restore();
  context.globalAlpha = 1;
  context.stroke(circle(disc, 0, 0, 1));

  context.font = "9.5px system-ui, sans-serif";
  for (const r of STEPS) context.fillText(brief(r * z0), x + (radius * (r - 1)) / (r + 1), y + 7);
  for (const reactance of reactances) {
    const angle = Math.PI - 2 * Math.atan(reactance);
    const text = `${reactance > 0 ? "" : "−"}j${brief(Math.abs(reactance) * z0)}`;
    context.fillText(text, x + (radius + 16) * Math.cos(angle), y - (radius + 8) * Math.sin(angle));
  }
  context.textAlign = "left";
  context.fillText(`Ω; Z₀ = ${brief(z0)} Ω`, 0, 2 * y - 6);

  const matched = 10 ** (MATCH_LIMIT.value / 20);
  Object.assign(context, { strokeStyle: palette.ink, fillStyle: palette.ink, textAlign: "center" });
  context.setLineDash([2, 3]);
  context.stroke(circle(disc, 0, 0, matched));
  context.fillText(MATCH_LIMIT.label, x, y - matched * radius - 6);
  context.restore();
}
