// Numbers for pages and plots. They have a true minus sign, and a dash stands for a missing value.

const MISSING = "–";

/** With a fixed number of decimals, and never "−0.00". */
export function fixed(value: number | null | undefined, decimals = 2): string {
  if (value === null || value === undefined || !Number.isFinite(value)) return MISSING;
  return (Number(value.toFixed(decimals)) + 0).toFixed(decimals).replace("-", "−");
}

/** With at most this many significant digits. */
export function brief(value: number | null | undefined, digits = 4): string {
  if (value === null || value === undefined || !Number.isFinite(value)) return MISSING;
  return String(Number(value.toPrecision(digits))).replace(/^-/, "−");
}
