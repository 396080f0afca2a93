/**
 * Whether a file stops inside its last number, which would turn 1.25E-03 into 1.25 unnoticed. That shows only where
 * the last line has no line end, and the lines before it all end in numbers of one fixed, longer form.
 */
export function endsInsideNumber(text: string): boolean {
  if (/\s/.test(text.slice(-1))) return false;
  const lines = text
    .slice(-4000)
    .split(/[\r\n]+/)
    .slice(1)
    .reverse();
  if (!/^[^!]*[\d.]$/.test(lines[0] ?? "")) return false;
  const rows = lines.slice(0, 9).map((line) => line.trim().split(line.includes(".") ? /[\s,;]+/ : /[\s;]+/));
  const [last, ...before] = rows.map((row) => shapeOf(row[row.length - 1]));
  const usual = before[0] ?? "";
  if (usual.length < 4 || last.length >= usual.length || before.some((shape) => shape !== usual)) return false;
  // A writer that drops trailing zeros ends in a shorter number now and then; one that keeps them never does.
  const padded = rows
    .slice(1)
    .some((row) => row.some((word) => shapeOf(word) === usual && /[.,]\d*0(?:e|$)/i.test(word)));
  return before.length >= 2 && padded;
}

/** ".000e000" for -1.253e-03: all that follows the whole part. */
function shapeOf(word: string): string {
  return /^[+-]?\d*([.,]\d*(?:e[+-]?\d*)?)?$/i.exec(word)?.[1]?.replace(/[\d+-]/g, "0") ?? "";
}
