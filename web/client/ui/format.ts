import type { Bias } from "../../../src/model/board.js";
import { formatQuantity } from "../../../src/units.js";
import { unitOf } from "../../shared/axes.js";

const NOTHING = "–";

/** With a true minus sign, and never "−0.00". */
export function fixed(value: number | null | undefined, digits = 2): string {
  if (value === null || value === undefined || !Number.isFinite(value)) return NOTHING;
  return (Number(value.toFixed(digits)) + 0).toFixed(digits).replace("-", "−");
}

export function signed(value: number | null | undefined, digits = 2): string {
  return `${Number(value?.toFixed(digits)) > 0 ? "+" : ""}${fixed(value, digits)}`;
}

export function brief(value: number, digits = 4): string {
  return Number.isFinite(value) ? String(Number(value.toPrecision(digits))).replace(/^-/, "−") : NOTHING;
}

/** In megahertz like the axes, up to where that gets long. */
export function hertz(hz: number): string {
  return hz >= 1e6 && hz < 1e11 ? `${brief(hz / 1e6, 7)} MHz` : formatQuantity(hz, "Hz");
}

export function withUnit(value: number, unit: string): string {
  return `${brief(value, 5)} ${unit}`.trim();
}

export function biasText(bias: Bias, hasBoard = true): string {
  return Object.entries(bias)
    .map(([name, value]) => `${name} = ${withUnit(value, unitOf(name, hasBoard))}`)
    .join(", ");
}

export function localTime(instant: string, seconds = false): string {
  const date = new Date(instant);
  if (Number.isNaN(date.getTime())) return instant;
  const local = new Date(date.getTime() - date.getTimezoneOffset() * 60_000);
  return local
    .toISOString()
    .slice(0, seconds ? 19 : 16)
    .replace("T", " ");
}

export function duration(seconds: number): string {
  const whole = Math.max(1, Math.round(seconds));
  if (whole < 60) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor((whole % 3600) / 60)} min`;
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

export function unitName({ board, serial }: { board: string | null; serial: string | null }): string {
  return [board ?? "No board", serial].filter(Boolean).join(" · ");
}

export function splitTags(text: string): string[] {
  return [...new Set(text.split(",").map((tag) => tag.trim()))].filter(Boolean);
}
