/** JSON that also carries `Float64Array`s, bytes and numbers that are not finite, exactly. */
export function encodeJson(value: unknown): string {
  return JSON.stringify(value ?? null, function (this: Record<string, unknown>, key, item: unknown) {
    const original = this[key]; // a Buffer has been through its own toJSON by now
    if (original instanceof Float64Array) return { $float64: bytesOf(original).toString("base64") };
    if (original instanceof Uint8Array) return { $bytes: bytesOf(original).toString("base64") };
    if (typeof item === "number" && !Number.isFinite(item)) return { $number: String(item) };
    return item;
  });
}

export function decodeJson(text: string): unknown {
  if (!text.includes('"$')) return JSON.parse(text);
  return JSON.parse(text, (_, item: { $float64?: unknown; $bytes?: unknown; $number?: unknown } | null) => {
    if (typeof item?.$float64 === "string") return floatsOf(Buffer.from(item.$float64, "base64"));
    if (typeof item?.$bytes === "string") return new Uint8Array(Buffer.from(item.$bytes, "base64"));
    if (typeof item?.$number === "string") return Number(item.$number);
    return item;
  });
}

/** A view of the array's memory, which is little-endian on every system that the package supports. */
export function bytesOf(array: Float64Array | Uint8Array): Buffer {
  return Buffer.from(array.buffer, array.byteOffset, array.byteLength);
}

/** Reads little-endian float64 bytes. Bytes that are part of a larger buffer are copied first, to align them. */
export function floatsOf(bytes: Uint8Array): Float64Array {
  const whole = bytes.byteOffset === 0 && bytes.byteLength === bytes.buffer.byteLength;
  return new Float64Array((whole ? bytes : new Uint8Array(bytes)).buffer);
}
