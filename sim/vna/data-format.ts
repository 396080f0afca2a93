import { signedReal } from "../scpi/replies.js";

export interface DataFormat {
  /** 0 for text. */
  bits: 0 | 32 | 64;
  littleEndian: boolean;
}

/** SCPI's "not a number". */
export const NOT_A_NUMBER = 9.91e37;

/** Comma-separated text, or a definite block whose byte count has at least `countDigits` digits. */
export function encodeValues(values: Float64Array, format: DataFormat, countDigits = 0): string | Uint8Array {
  if (format.bits === 0) return Array.from(values, signedReal).join(",");
  const bytes = Buffer.from((format.bits === 64 ? values.slice() : Float32Array.from(values)).buffer);
  if (!format.littleEndian) bytes[format.bits === 64 ? "swap64" : "swap32"]();
  const count = `${bytes.length}`.padStart(countDigits, "0");
  return Buffer.concat([Buffer.from(`#${count.length}${count}`), bytes]);
}
