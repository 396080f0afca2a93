/** target += factor · source */
export function addRow(target: Float64Array, source: Float64Array, factor: number): void {
  for (let at = 0; at < target.length; at++) target[at] += factor * source[at];
}

/** Zeroed rows that are views of one list. */
export function blankRows(count: number, length: number): { all: Float64Array; rows: Float64Array[] } {
  const all = new Float64Array(new ArrayBuffer(8 * count * length));
  const rows: Float64Array[] = [];
  for (let row = 0; row < count; row++) rows.push(new Float64Array(all.buffer, 8 * row * length, length));
  return { all, rows };
}

/** Rows of one length, laid end to end. */
export function joined(parts: readonly Float64Array[]): Float64Array {
  const all = new Float64Array(parts.length * (parts[0]?.length ?? 0));
  for (const [at, part] of parts.entries()) all.set(part, at * part.length);
  return all;
}
