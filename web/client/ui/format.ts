import { unitOf } from "../../../src/analysis/views/axes.js";
import type { Bias } from "../../../src/base/bias.js";
import { counted } from "../../../src/base/counted.js";
import { errorInWords } from "../../../src/base/error-size.js";
import { localTime as toTheMinute } from "../../../src/base/local-time.js";
import { brief, fixed } from "../../../src/base/numerals.js";
import { formatQuantity } from "../../../src/base/units.js";
import type { Board } from "../../../src/board/board.js";

import { dateInWords } from "../../../src/records/dates.js";

export { brief, counted, dateInWords, fixed };

export function signed(value: number | null | undefined, digits = 2): string {
  return `${Number(value?.toFixed(digits)) > 0 ? "+" : ""}${fixed(value, digits)}`;
}

/** In megahertz like the axes, up to where that gets long. */
export function hertz(hz: number, digits = 7): string {
  return hz >= 1e6 && hz < 1e11 ? `${brief(hz / 1e6, digits)} MHz` : formatQuantity(hz, "Hz", digits);
}

export function withUnit(value: number, unit: string): string {
  return `${brief(value, 5)} ${unit}`.trim();
}

export function biasText(bias: Bias, board: Board | null): string {
  return Object.entries(bias)
    .map(([name, value]) => `${name} = ${withUnit(value, unitOf(name, board))}`)
    .join(", ");
}

/** An error of S-parameters with what it means: "−60 dB (0.1 %)". */
export function errorText(db: number | null | undefined): string {
  return errorInWords(db).replace("-", "−");
}

export function localTime(instant: string, seconds = false): string {
  const date = new Date(instant);
  if (Number.isNaN(date.getTime())) return instant;
  return seconds ? `${toTheMinute(instant)}:${date.toISOString().slice(17, 19)}` : toTheMinute(instant);
}

export function duration(seconds: number): string {
  const whole = Math.max(1, Math.round(seconds));
  if (whole < 60) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor((whole % 3600) / 60)} min`;
}

export function unitName({ board, serial }: { board: string | null; serial: string | null }): string {
  return [board ?? "No board", serial].filter(Boolean).join(" · ");
}

export function splitTags(text: string): string[] {
  return [...new Set(text.split(",").map((tag) => tag.trim()))].filter(Boolean);
}
