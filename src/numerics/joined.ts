/** Lists of one length, laid end to end. */
export function joined(parts: readonly Float64Array[]): Float64Array {
  const all = new Float64Array(parts.length * (parts[0]?.length ?? 0));
  for (const [at, part] of parts.entries()) all.set(part, at * part.length);
  return all;
}
