import { decodeNarrow } from "./text.js";

/**
 * Whether a file stops inside its last number, which would turn 1.25E-03 into 1.25 unnoticed. That shows only where
 * the last line has no line end, and the lines before it all end in numbers of one longer shape.
 */
export function endsInsideNumber(bytes: Uint8Array): boolean {
  if (bytes[bytes.length - 1] <= 0x20) return false;
  const lines = decodeNarrow(bytes.subarray(-4000)).split(/[\r\n]+/);
  const shapes = lines.slice(1).map((line) => {
    const last = line.trimEnd().split(line.includes(".") ? /[\s,;]/ : /[\s;]/);
    return /^[+-]?\d*([.,]\d*(?:e[+-]?\d*)?)?$/i.exec(last[last.length - 1])?.[1]?.replace(/[\d+-]/g, "0") ?? "";
  });
  if (!/[\d.]$/.test(lines[lines.length - 1]) || lines[lines.length - 1].includes("!")) return false;
  const [last, ...before] = shapes.reverse().slice(0, 9);
  const usual = before[0] ?? "";
  const enough = before.length >= (/e/i.test(usual) ? 2 : 8) && usual.length > 3;
  return enough && before.every((shape) => shape === usual) && last.length < usual.length;
}
